"""A header for a BOM that has none that we know, where its cells show what each column is."""

import re
from collections.abc import Callable, Sequence
from itertools import permutations

from pmf_core.files.boards import dnp
from pmf_core.files.boards.bom_line import parse_quantity
from pmf_core.files.boards.columns import COMMON_DESIGNATOR
from pmf_core.files.boards.designators import parse_designators
from pmf_core.files.boards.sides import parse_side
from pmf_core.files.sheets.numbers import is_coordinate
from pmf_core.files.sheets.package_cells import is_recognized, package_text
from pmf_core.files.sheets.sheet import SheetRow

_SAMPLE_ROWS = 100
# Below headings that we do not know, fewer rows than this prove too little.
_ROWS_TO_OVERRULE = 3
_USUAL_LETTERS = re.compile(r"(?:[RCLDUQJ]|IC|LED|FB|SW)\d{1,4}(?![^\W_])")
_AMOUNT = re.compile(r"\d[\d.,]* ?(?:[kmrunpµμ]\d*|[kmunpµμ]?(?:[fhΩ]|ohms?))(?![^\W\d])", re.I)
_DIGIT = re.compile(r"\d")
_PART_NUMBER = re.compile(r"(?=.*\d)[A-Z\d][\w./#+,-]{4,}")


def guess_header(rows: Sequence[SheetRow]) -> tuple[SheetRow, int] | None:
    """The header, and the index of the first row of data. None unless count and part are plain."""
    wide = [row for row in rows[:_SAMPLE_ROWS] if len(row.filled) > 1]
    width = max((len(row.cells) for row in wide), default=0)
    named = max(range(width), key=lambda column: _names_in(wide, column), default=0)
    sample = [row for row in wide if COMMON_DESIGNATOR.match(row.at(named))]
    if not sample or not _names_in(sample, named):
        return _counted_header(rows, wide)
    start = rows.index(sample[0])
    above = [row for row in wide if row.number < sample[0].number]
    if 5 * len(sample) < 3 * (len(wide) - len(above)) or (
        above and len(sample) < _ROWS_TO_OVERRULE
    ):
        return None
    headings = _headings(sample, named, width)
    if headings is None:
        return None
    written = (
        above[-1] if above and len(above[-1].cells) == len(sample[0].cells) else SheetRow(0, [])
    )
    if any(is_recognized(cell) or cell.isdecimal() for cell in written.cells):
        # That is a row of data, whose designator has no number.
        written, start = SheetRow(0, []), rows.index(written)
    cells = [headings.get(c) or written.at(c) or f"Column {c + 1}" for c in range(width)]
    return SheetRow(0, cells), start


def _counted_header(
    rows: Sequence[SheetRow], wide: Sequence[SheetRow]
) -> tuple[SheetRow, int] | None:
    """With no designators: just a quantity, a value and a package, in any order."""
    if len(wide) < _ROWS_TO_OVERRULE or any(len(row.cells) != 3 for row in wide):
        return None
    columns = [[row.cells[column] for row in wide] for column in range(3)]
    for counts, values, packages in permutations(columns):
        numbers = [int(cell) for cell in counts if re.fullmatch(r"[1-9]\d{0,2}", cell)]
        if (
            len(numbers) == len(wide)
            # Numbers that only rise may be item numbers.
            and numbers != sorted(set(numbers))
            and any(map(_AMOUNT.match, values))
            and 2 * sum(is_recognized(package_text(cell)) for cell in packages) > len(wide)
        ):
            cells = [
                "Quantity" if c is counts else "Value" if c is values else "Package"
                for c in columns
            ]
            return SheetRow(0, cells), rows.index(wide[0])
    return None


def _names_in(rows: Sequence[SheetRow], column: int) -> int:
    """Distinct cells that start as usual designators do; packages and order codes repeat."""
    cells = {row.at(column) for row in rows if COMMON_DESIGNATOR.match(row.at(column))}
    low = [cell for cell in cells if _USUAL_LETTERS.match(cell) and not is_recognized(cell)]
    return len(low) and len(cells) + len(low)


def _headings(sample: Sequence[SheetRow], named: int, width: int) -> dict[int, str] | None:
    headings = {named: "Designator"}

    def share(column: int, test: Callable[[str], object]) -> float:
        cells = [row.at(column) for row in sample if row.at(column)]
        return sum(bool(test(cell)) for cell in cells) / max(len(cells), len(sample) / 2)

    def give(heading: str, merit: Callable[[int], float], least: float) -> None:
        free = [column for column in range(width) if column not in headings]
        if free and merit(best := max(free, key=merit)) >= least:
            headings[best] = heading

    counts = [len(parse_designators(row.at(named))) for row in sample]

    def tallies(column: int) -> float:
        pairs = zip(sample, counts, strict=True)
        return sum(parse_quantity(row.at(column)) == count for row, count in pairs) / len(sample)

    def amounts(column: int) -> float:
        found = share(column, _AMOUNT.match)
        return found and share(column, lambda cell: _AMOUNT.match(cell) or dnp.is_dnp_word(cell))

    give("Quantity", tallies, 0.7)
    give("Package", lambda c: share(c, lambda cell: is_recognized(package_text(cell))), 0.4)
    give("Side", lambda c: share(c, lambda cell: not is_coordinate(cell) and parse_side(cell)), 0.9)
    numbers = [c for c in range(width) if c not in headings and share(c, is_coordinate) > 0.9]
    # Beside an item number, these would be coordinates, in a layout that must not be guessed at.
    if (
        len(numbers) > 2
        or sum(share(c, lambda cell: not cell.isdecimal()) > 0 for c in numbers) > 1
    ):
        return None
    give("Value", amounts, 0.15)
    give("MPN", lambda c: share(c, _PART_NUMBER.fullmatch) * (c not in numbers), 0.8)
    give("Description", lambda c: share(c, lambda cell: " " in cell), 0.6)
    if not {"Value", "MPN", "Description"} & set(headings.values()):
        give("Value", lambda c: share(c, _DIGIT.search) * (c not in numbers or c > named), 0.5)
    said = set(headings.values())
    is_whole = "Package" in said and len(headings) == width
    return headings if is_whole or {"Value", "MPN", "Description"} & said else None
