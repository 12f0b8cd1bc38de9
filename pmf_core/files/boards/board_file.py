"""The components of one file, each listed once."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from pmf_core.errors import InputError
from pmf_core.files.board import Component, Outline, Source
from pmf_core.files.boards.bom_line import BomLine
from pmf_core.files.boards.columns import ROLES, BoardHeadings
from pmf_core.files.boards.components import components_of
from pmf_core.files.boards.cross_checks import check_quantities, check_repeats
from pmf_core.files.boards.fitting.alternates import without_alternates
from pmf_core.files.boards.fitting.doubts import (
    check_ticks,
    check_unread_answers,
    check_unread_marks,
    check_values,
)
from pmf_core.files.boards.fitting.titles import is_dnp_section, section_side
from pmf_core.files.boards.fitting.variants import with_variant
from pmf_core.files.boards.positions import check_panel, located, unit_of
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.boards.rows.levels import multiplied
from pmf_core.files.boards.rows.sections import read_lines
from pmf_core.files.boards.rows.unheaded import guess_header
from pmf_core.files.boards.sides import Side, parse_side
from pmf_core.files.designs.reading import read_design
from pmf_core.files.sheets.detection import EmptyFileError, NoHeaderError, find_sheets
from pmf_core.files.sheets.headings import meanings
from pmf_core.files.sheets.limits import BOARD_LIMITS
from pmf_core.files.sheets.sheet import Sheet
from pmf_core.wording import listed

EAGLE_SIDES: dict[str, Side] = {".mnt": "top", ".mnb": "bottom"}
_TITLE_SIDE = re.compile(r"\W*(?:board )?(?:side|layer)\s*[:=][\s,;]*(.*?)[\s,;]*", re.IGNORECASE)
_NAME_SIDE = re.compile(
    r"(?<![a-z])(?:top|front|f[._]cu|bottom|bot|back|b[._]cu)(?![a-z])|[顶底]层"
)


class Listing(NamedTuple):
    source: Source
    components: list[Component]
    has_sides: bool
    warnings: list[str]
    variants: Sequence[str] = ()
    outline: Outline = ()
    sheet: Sheet | None = None
    # The millimetres in a placement file's unit. With None, its positions are still as written.
    unit: float | None = None


class Choices(NamedTuple):
    """What the user said of how to read the files."""

    headings: BoardHeadings
    sheets: Sequence[str]
    variant: str | None
    encoding: str | None
    unit: float | None
    # Not the user's word but another file's: the R1 of each R1-2 that it places by that name.
    placed_copies: frozenset[str] = frozenset()


def read_listings(path: Path, choices: Choices) -> list[Listing]:
    """One listing, or several where a workbook has a sheet for each side, or several are chosen."""
    if design := read_design(path, choices.variant, choices.encoding):
        (source,), variants, outline = design.sources, design.variants, design.outline
        components, warnings = list(design.components), list(design.warnings)
        return [Listing(source, components, design.has_sides, warnings, variants, outline)]
    headings = choices.headings
    try:
        sheets = find_sheets(
            path, headings, BOARD_LIMITS, choices.sheets, choices.encoding, guess=guess_header
        )
    except EmptyFileError:
        # EAGLE writes no header, so its file for a bare side is empty.
        if path.suffix.lower() not in EAGLE_SIDES:
            raise
        return [Listing(Source(path, "empty", "positions", None, {}), [], True, [])]
    except NoHeaderError as error:
        raise InputError(
            f"{error}: found no header with a designator or a quantity column. "
            "Name one with --column designator=HEADER or --column quantity=HEADER."
        ) from None

    sheets = [replace(found, rows=list(found.rows)) for found in sheets]
    sided = [found for found in sheets if side_in_name(found.name)]
    if len(sided) == len(sheets) == len({side_in_name(found.name) for found in sided}) == 2:
        return [_listing(path, found, choices, side_in_name(found.name)) for found in sided]
    if sheets[0].is_chosen:
        return [_listing(path, found, choices, None) for found in sheets]
    chosen = max(sheets, key=lambda found: _merit(found, headings))
    listing = _listing(path, chosen, choices, None)
    if others := [found.name for found in sheets if found is not chosen]:
        listing.warnings.append(
            f"{chosen.place} was read, and not {listed(others, most=8)}. "
            "Choose another with --sheet."
        )
    return [listing]


def side_in_name(name: str) -> Side | None:
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower()
    sides = {parse_side(word) for word in _NAME_SIDE.findall(words)}
    return sides.pop() if len(sides) == 1 else None


def _merit(sheet: Sheet, headings: BoardHeadings) -> tuple[bool, bool, bool, int]:
    """Prefers a sheet of components to a cover or a change log; of equals, the first wins."""
    roles = {r for cell in sheet.header.cells for r in headings.roles_of(cell) or meanings(cell)}
    return (
        any(any(row.cells) for row in sheet.rows) and not is_dnp_section(sheet.name),
        "designator" in roles,
        "package" in roles,
        len(roles & {"quantity", "x"}) + bool(roles & {"value", "part", "label"}),
    )


def _listing(path: Path, sheet: Sheet, choices: Choices, side: Side | None) -> Listing:
    remarks = Remarks(sheet.place)
    columns, lines = read_lines(sheet, choices.headings, remarks, choices.placed_copies)
    lines, variants = with_variant(lines, choices.variant, choices.headings.named, remarks)
    is_placed = {"x", "y"} <= columns.keys() or {"designator", "rotation"} <= columns.keys()
    has_sides = bool(columns.keys() & {"side", "mirror"})
    if not has_sides:
        side = side or _file_side(path, sheet, lines, is_placed, remarks)

    also_dnp: set[str] = set()
    if not is_placed:
        lines = without_alternates(lines, remarks)
    if "level" in columns:
        lines = multiplied(lines, sheet.place, remarks)
    if not is_placed and not any(line.parent for line in lines):
        lines, also_dnp = _listed_once(lines, remarks)
    groups = [list(components_of(line, None if has_sides else side, remarks)) for line in lines]
    unit = choices.unit or unit_of(lines, sheet)
    if is_placed:
        check_panel(sheet.titles, remarks)
        groups = list(located(lines, groups, unit or 1, sheet, remarks))
    components = [
        replace(component, dnp=True) if component.designator in also_dnp else component
        for group in groups
        for component in group
    ]
    check_quantities(lines, groups, remarks)
    check_repeats(lines, is_placed, remarks)
    check_ticks(lines, remarks)
    fitted = [x for x, group in zip(lines, groups, strict=True) if not all(c.dnp for c in group)]
    check_values(fitted, remarks)
    # A user who names the column has chosen among them.
    if not choices.headings.named.keys() & {"dnp", "fitted"}:
        check_unread_answers(lines, remarks)
        check_unread_marks(fitted, remarks)
    source = Source(
        path,
        sheet.form,
        "positions" if is_placed else "bom",
        sheet.header.number or None,
        {role: sheet.header.cells[columns[role][0]] for role in ROLES if role in columns},
    )
    has_sides = has_sides or bool(side) or any(component.side for component in components)
    warnings = [*sheet.warnings, *remarks.warnings()]
    return Listing(
        source, components, has_sides, warnings, variants, (), replace(sheet, rows=()), unit
    )


def _file_side(
    path: Path, sheet: Sheet, lines: Sequence[BomLine], is_placed: bool, remarks: Remarks
) -> Side | None:
    """The side of a whole file that has no column for it."""
    for title in sheet.titles:
        if (stated := _TITLE_SIDE.fullmatch(title[:200])) and parse_side(stated[1]):
            return parse_side(stated[1])
    if not is_placed or any(section_side(line.section) for line in lines):
        return None
    if path.suffix.lower() in EAGLE_SIDES:
        return EAGLE_SIDES[path.suffix.lower()]
    if side := side_in_name(path.stem):
        remarks.add(None, "only the file's name gives a side", f"It was read as the {side}.")
    return side


def _listed_once(lines: list[BomLine], remarks: Remarks) -> tuple[list[BomLine], set[str]]:
    """Drops a BOM's second listing. Also gives the designators that a DNP section repeats."""
    kept: list[BomLine] = []
    seen: set[str] = set()
    also_dnp: set[str] = set()
    for block in _blocks(lines):
        names = {name for line in block for name in line.designators}
        if is_dnp_section(block[0].section):
            also_dnp |= names & seen
        elif 2 * len(names & seen) <= len(names) or section_side(block[0].section):
            kept += block
            seen |= names
            continue
        elif names & seen:
            remarks.add(
                block[0].row.number,
                "the components are listed again from here",
                "Each counts once.",
            )
        for line in block:
            new = [name for name in line.designators if name not in seen]
            if new == line.designators:
                kept.append(line)
            elif new:
                kept.append(replace(line, designators=new, quantity=None))
        seen |= names
    return kept, also_dnp


def _blocks(lines: list[BomLine]) -> list[list[BomLine]]:
    """Parts the lines at titles and headers, and where a collated list follows without either."""
    seen: set[str] = set()
    for index, line in enumerate(lines):
        if line.designators and line.designators[0] in seen:
            again = [name for later in lines[index:] for name in later.designators]
            if len(lines) - index < index and set(again) == seen:
                return [lines[:index], lines[index:]]
            break
        seen.update(line.designators)
    return [list(block) for _, block in groupby(lines, key=lambda line: line.block)]
