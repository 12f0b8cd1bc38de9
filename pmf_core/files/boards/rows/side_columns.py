"""A BOM with a designator column for each side, turned into one with a side column."""

from collections.abc import Sequence

from pmf_core.files.boards.marks import is_placeholder
from pmf_core.files.boards.sides import Side, parse_side
from pmf_core.files.sheets.headings import SIDE_WORD, meanings
from pmf_core.files.sheets.sheet import SheetRow


def unfolded(header: SheetRow, rows: list[SheetRow]) -> tuple[SheetRow, list[SheetRow]]:
    """Gives each side of a row a row of its own. Any other table comes back as it is."""
    sided = _sided_columns(header.cells)
    if len(sided) < 2:
        return header, rows
    # Quantities are for both sides or for one, and so no longer match either half.
    dropped = {i for i, cell in enumerate(header.cells) if _is_quantity(cell)} | {*sided.values()}

    def rest(row: SheetRow) -> list[str]:
        return [row.shown_at(i) for i in range(len(header.cells)) if i not in dropped]

    halves = []
    for row in rows:
        lists = [[row.at(i), side] for side, i in sided.items() if not is_placeholder(row.at(i))]
        extra = row.cells[len(header.cells) :]
        halves += [
            SheetRow(row.number, [*half, *rest(row), *extra]) for half in lists or [["", ""]]
        ]
    return SheetRow(header.number, [header.cells[sided["top"]], "Side", *rest(header)]), halves


def _sided_columns(headings: Sequence[str]) -> dict[Side, int]:
    found: dict[Side, int] = {}
    for column, heading in enumerate(headings):
        word = SIDE_WORD.search(heading)
        if word and "designator" in meanings(heading) and (side := parse_side(word[0])):
            found.setdefault(side, column)
    return found


def _is_quantity(heading: str) -> bool:
    return "quantity" in meanings(SIDE_WORD.sub("", heading))
