"""Which column of a board's file plays which role."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from pmf_core.errors import InputError
from pmf_core.files.boards.marks import is_placeholder, parse_mounting
from pmf_core.files.boards.sides import parse_side
from pmf_core.files.sheets.headings import is_aside, key, may_name_variant, meanings, qualified
from pmf_core.files.sheets.numbers import is_coordinate, parse_flag
from pmf_core.files.sheets.package_cells import is_recognized, package_text
from pmf_core.files.sheets.sheet import SheetRow, is_rule

ROLES = (
    *("designator", "quantity", "part", "value", "package", "side", "dnp", "fitted", "mirror"),
    *("mounting", "description", "note", "x", "y", "rotation", "level", "variant"),
)
_SAMPLE_ROWS = 300
_DESIGNATOR = re.compile(r"\d{0,2}[^\W\d]{1,8}[$_-]?(?:\d{1,5}[A-Za-z]?|[?*]+)(?![^\W_])")
# M3 alone may be a motor's designator, but M3*6 and M2.5 are screws.
SCREW = re.compile(r"M\d(?:\.[56](?!\d)|(?:,[56])? ?[x×*] ?\d)", re.IGNORECASE)
COMMON_DESIGNATOR = re.compile(
    rf"(?!{SCREW.pattern})(?:[A-Z]{{1,3}}|U\$)(?!0[2468]0\d)\d{{1,4}}(?![^\W_])", re.IGNORECASE
)
_LEVEL = re.compile(r"(?:L|Level ?)?[\d.．,…*+>|_ -]+", re.IGNORECASE)
EAGLE_ROTATION = re.compile(r"S?(M?)S?R\d[\d.]*")

# Each role's columns, the best first: where one has an empty cell, the next may fill in.
Columns = dict[str, list[int]]


def looks_like_designators(cell: str) -> bool:
    """Whether a cell starts as R1, U$3 or REF** do. Names such as POWER need more evidence."""
    return _DESIGNATOR.match(cell) is not None


@dataclass(frozen=True)
class BoardHeadings:
    """`given` maps a role to the heading that the user gave it, or to "" to switch it off."""

    given: Mapping[str, str]

    @cached_property
    def named(self) -> dict[str, str]:
        return {role: name for role, name in self.given.items() if name.strip()}

    def __post_init__(self) -> None:
        for role in self.given:
            if role not in ROLES:
                raise InputError(
                    f"--column names the role {role!r}, which does not exist. "
                    f"Use one of: {', '.join(ROLES)}."
                )

    def roles_of(self, heading: str) -> list[str]:
        return [role for role, name in self.named.items() if _same(name, heading)]

    def knows(self, heading: str) -> bool:
        return bool(meanings(heading) or self.roles_of(heading))

    def score(self, cells: Sequence[str]) -> int:
        known = [set(self.roles_of(cell) or meanings(cell)) for cell in dict.fromkeys(cells)]
        known = [roles for roles in known if roles]
        known += [{"quantity"}] * (len(_variant_quantities(cells)) > 1 and bool(known))
        roles = set().union(*known)
        if not roles & {"designator", "maybe_designator", "quantity"}:
            return 0
        # A title block's "Quantity: 5" and a row of data have numbers where a header has words.
        numbers = sum(map(is_coordinate, cells))
        is_alone = len(known) == 1 and not any(map(self.roles_of, cells))
        if numbers >= len(known) or (is_alone and not roles & {"designator", "quantity"}):
            return 0
        labels = sum(cell.endswith(":") for cell in cells)
        return max(2 * len(known) + 3 * ("designator" in roles) + ("quantity" in roles) - labels, 1)


def assign_columns(header: SheetRow, rows: Sequence[SheetRow], headings: BoardHeadings) -> Columns:
    """Goes by the headings, and by the cells where a heading has several meanings."""
    sample = [row for row in rows[:_SAMPLE_ROWS] if len(row.filled) > 1]
    sample = [row for row in sample if not is_rule(row.cells) and row.cells != header.cells]
    columns: Columns = {}
    for column, heading in enumerate(header.cells):
        for role in headings.roles_of(heading):
            columns.setdefault(role, [column])
    named = set(columns)
    taken = {found[0] for found in columns.values()}

    def share(column: int, test: Callable[[str], object]) -> float:
        cells = [row.at(column) for row in sample if not is_placeholder(row.at(column))]
        return sum(bool(test(cell)) for cell in cells) / len(cells) if cells else 0

    def free(meaning: str) -> list[int]:
        ranked = [
            (meanings(heading)[meaning], column)
            for column, heading in enumerate(header.cells)
            if meaning in meanings(heading) and column not in taken
        ]
        return [column for _, column in sorted(ranked)]

    def give(role: str, found: list[int]) -> None:
        if found and role not in named:
            # What a role that is switched off would take must not fall to another, or to a variant.
            columns.setdefault("unwanted" if role in headings.given else role, []).extend(found)
            taken.update(found)

    def is_filled(column: int) -> bool:
        return not sample or any(not is_placeholder(row.at(column)) for row in sample)

    for role in ("x", "y"):
        give(role, [c for c in free(role) if not sample or share(c, is_coordinate)][:1])
    give("designator", _designator_columns(header, free, share, is_filled, "x" in columns, sample))
    if "designator" not in columns:
        unread = [c for c in range(len(header.cells)) if c not in taken]
        counted = columns.get("quantity", free("quantity"))[:1]
        give("designator", [c for c in unread for q in counted if _tallies(c, q, sample)][:1])
    # In French and Spanish, a "reference" beside the designators is the part number.
    references = [c for c in free("designator") if key(header.cells[c]).startswith("ref")]
    give("quantity", list(filter(is_filled, free("quantity")))[:1] or free("quantity")[:1])
    each = [] if "designator" in columns else _variant_quantities(header.cells)
    if len(each) > 1 and set(columns.get("quantity", ())) <= set(each):
        columns["quantity"] = each
    outlines = [c for c in free("outline") if _is_outline([row.at(c) for row in sample])]
    give("level", ([c for c in free("level") if _holds_levels(c, sample)] or outlines)[:1])
    if not columns.keys() & {"level", "x"} and "quantity" in columns:
        for package in columns.get("package", free("package"))[:1]:
            leading = [c for c in range(3) if c not in taken and not is_aside(header.at(c))]
            give("level", [c for c in leading if _indents(c, package, sample)][:1])
    sides = list(filter(is_filled, free("side")))
    give("side", sorted(sides, key=lambda column: -share(column, parse_side))[:1])
    if "side" not in columns:
        give("mirror", free("mirror")[:1])
    give("mounting", [c for c in free("mounting") if _holds_mountings(header, c, share)][:1])
    if not named & {"dnp", "fitted"}:
        give("dnp", free("dnp"))
        give("fitted", free("fitted"))
    # An empty package column must not hide the packages that other columns name.
    packages = free("package")
    if not sample or any(not is_placeholder(row.at(c)) for c in packages for row in rows):
        give("package", packages)
    for role in ("rotation", "part", "value", "description", "note"):
        give(role, free(role))
    if "designator" in columns:
        give("part", [c for c in references if share(c, COMMON_DESIGNATOR.match) < 0.5])
    if "package" not in columns:
        unread = [c for c in range(len(header.cells)) if c not in taken]
        unread += columns.get("description", [])
        give("package", [c for c in unread if _holds_packages(c, sample)][:1])
    give("value", [c for c in free("label") if not _counts_rows(c, sample)])
    return columns


def _designator_columns(
    header: SheetRow,
    free: Callable[[str], list[int]],
    share: Callable[[int, Callable[[str], object]], float],
    is_filled: Callable[[int], bool],
    has_coordinates: bool,
    sample: Sequence[SheetRow],
) -> list[int]:
    sure = list(filter(is_filled, free("designator")))
    unsure = free("maybe_designator")
    if not sample:
        return (sure or unsure)[:1]
    fits = {column: share(column, COMMON_DESIGNATOR.match) for column in sure + unsure}
    if good := [column for column in sure if fits[column] >= 0.5]:
        return [max(good, key=lambda column: fits[column])]
    likely = [column for column in unsure if fits[column] >= 0.5 and _are_names(column, sample)]
    # A cart's reference may be the project's name, the same on every row.
    likely = [c for c in likely if len({row.at(c) for row in sample}) > 1 or len(sample) == 1]
    if likely:
        return [max(likely, key=lambda column: fits[column])]
    # Designators need not be numbered, but a "reference" full of part numbers is no designator.
    has_quantity = bool(free("quantity"))
    return [
        column
        for column in sure or (unsure if has_coordinates else [])
        if fits[column]
        or not (has_quantity and key(header.cells[column]).startswith("ref"))
        or share(column, lambda cell: not any(map(str.isdigit, cell))) >= 0.5
    ][:1]


def _variant_quantities(headings: Sequence[str]) -> list[int]:
    """Columns such as "Qty Lite" and "Qty Pro"."""
    return [
        column
        for column, heading in enumerate(headings)
        if (found := qualified(heading))
        and found[0] == "quantity"
        and may_name_variant(found[1], found[0])
    ]


def _holds_levels(column: int, sample: Sequence[SheetRow]) -> bool:
    cells = [row.at(column) for row in sample if row.at(column)]
    return 2 * sum(bool(_LEVEL.fullmatch(cell)) for cell in cells) > len(cells)


def _is_outline(cells: Sequence[str]) -> bool:
    """Whether item numbers run 1, 1.1, 1.2, as against being measures."""
    heads = [found[1] for cell in cells if (found := re.fullmatch(r"([\d.]+)\.[1-9]\d*", cell))]
    return bool(heads) and set(heads) <= {cell.removesuffix(".0") for cell in cells}


def _indents(column: int, package: int, sample: Sequence[SheetRow]) -> bool:
    """Whether a column goes one level down below rows with no package, and below no others."""
    cells = [row.at(column) for row in sample]
    if _is_outline(cells):
        depths = [cell.count(".") for cell in cells]
    elif all(re.fullmatch(r"\.*[0-9]", cell) for cell in cells) and len(set(cells)) < len(cells):
        depths = [int(cell[-1]) for cell in cells]
    else:
        return False
    heads = [i for i in range(len(cells) - 1) if depths[i + 1] > depths[i]]
    return any(sample[i + 1].at(package) for i in heads) and all(
        depths[i + 1] == depths[i] + 1 and is_placeholder(sample[i].at(package)) for i in heads
    )


def _are_names(column: int, sample: Sequence[SheetRow]) -> bool:
    """NE555 and BC547 are shaped like designators, but some designator is numbered below 100."""
    return any(re.match(r"[A-Z$]{1,3}\d0?\d?\b|[RC]\d+\b", row.at(column), re.I) for row in sample)


def _tallies(column: int, quantity: int, sample: Sequence[SheetRow]) -> bool:
    """Whether a column lists as many names as the quantities say, as only designators do."""
    pairs = [(row.at(column), row.at(quantity)) for row in sample if row.at(column)]
    agreed = [n for cell, n in pairs if str(len(cell.replace(",", " ").split())) == n]
    return (
        5 * len(agreed) >= 4 * len(pairs)
        and any(count != "1" for count in agreed)
        and any(COMMON_DESIGNATOR.match(cell) for cell, _ in pairs)
    )


def _counts_rows(column: int, sample: Sequence[SheetRow]) -> bool:
    """KiBoM's "Component" is an item number, not a name."""
    return column == 0 and bool(sample) and sample[0].at(0).isdecimal()


def _holds_mountings(
    header: SheetRow, column: int, share: Callable[[int, Callable[[str], object]], float]
) -> bool:
    if is_coded_mounting(header, column):
        return bool(share(column, lambda cell: parse_flag(cell) is not None or cell == "2")) or (
            share(column, parse_mounting) >= 0.5
        )
    # An Assembly column of SMD, THT and DNP is read for its marks.
    is_also_fitted = "fitted" in meanings(header.cells[column])
    return share(column, parse_mounting) >= (1 if is_also_fitted else 0.5)


def is_coded_mounting(header: SheetRow, column: int) -> bool:
    """EasyEDA answers "SMD" with yes or no, and XYRS gives its "Type" as 1 or 2."""
    heading = key(header.cells[column])
    return heading in ("smd", "smt") or (heading == "type" and "xloc" in map(key, header.cells))


def _holds_packages(column: int, sample: Sequence[SheetRow]) -> bool:
    """Whether a column under some other heading is mostly bare package names."""
    cells = [row.at(column) for row in sample]
    known = sum(" " not in cell and is_recognized(package_text(cell)) for cell in cells)
    return 2 * known > len(cells)


def _same(given: str, heading: str) -> bool:
    return bool(heading) and (key(given) or given) == (key(heading) or heading)
