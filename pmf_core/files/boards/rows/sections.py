"""Tells a board file's lines of components from its titles, sections, totals and footers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence, Set

from pmf_core.errors import InputError
from pmf_core.files.boards.bom_line import DESCRIBING, PLAIN_LIST, BomLine, parse_quantity
from pmf_core.files.boards.columns import (
    BoardHeadings,
    Columns,
    assign_columns,
    looks_like_designators,
)
from pmf_core.files.boards.designators import copied_names
from pmf_core.files.boards.dnp import is_dnp_word, named_as_dnp
from pmf_core.files.boards.fitting.alternates import is_alternate, is_alternate_word
from pmf_core.files.boards.fitting.titles import (
    is_dnp_section,
    leaves_doubt,
    names_designators,
    points_down,
)
from pmf_core.files.boards.marks import is_hardware
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.boards.rows.levels import mark_levels
from pmf_core.files.boards.rows.names import add_designators, is_no_place, is_phrase
from pmf_core.files.boards.rows.shifted_rows import (
    check_shift,
    designators_slipped,
    is_unsplit_row,
    mended,
    shifted,
)
from pmf_core.files.boards.rows.side_columns import unfolded
from pmf_core.files.sheets.limits import MAX_COMPONENTS
from pmf_core.files.sheets.numbers import is_ambiguous, is_coordinate
from pmf_core.files.sheets.sheet import Sheet, SheetRow, is_rule, is_total
from pmf_core.files.sheets.units import is_units_row
from pmf_core.wording import listed

_REMARK = re.compile(r"[(*]|(?:notes?|n\.?b|see)\b", re.IGNORECASE)
# Paste, glue and wire are measured out, or used "as required".
_BY_MEASURE = re.compile(
    r"a/?r|as (?:req|need)\w*\.?|ref|[km]?g|m?l|[cm]?m|ft|oz|lb", re.IGNORECASE
)
_MAX_SENTENCES = 50


def read_lines(
    sheet: Sheet, headings: BoardHeadings, remarks: Remarks, placed_copies: Set[str]
) -> tuple[Columns, list[BomLine]]:
    """The first header's columns, and the lines under that and any later header.

    R1-2 is one name if R1 is among the `placed_copies`, or if the file itself shows that.
    """
    lines: list[BomLine] = []
    first: Columns = {}
    block, section, total = 0, sheet.titles[-1].strip(" ,;\t\n") if sheet.titles else "", 0
    if is_dnp_section(section) and not points_down(section):
        section = ""
    sentences: list[tuple[int, str]] = []
    for header, rows in _tables(sheet, headings):
        header, rows = unfolded(header, rows)
        columns = assign_columns(header, rows, headings)
        if not columns.keys() & {"designator", "quantity"}:
            names = listed([repr(cell) for cell in header.filled], most=12)
            raise InputError(
                f"{sheet.place} row {header.number}: none of the columns {names} holds "
                "designators or quantities. "
                "Name one with --column designator=HEADER or --column quantity=HEADER."
            )
        first = first or columns
        block += 1
        widths = Counter(len(row.cells) for row in rows if len(row.filled) > 1)
        after_gap = False
        if rows and is_units_row(rows[0].cells):
            rows = rows[1:]
        table = [
            BomLine(mended(row, header, columns, sheet, remarks), header, columns) for row in rows
        ]
        if "level" in columns:
            mark_levels([line for line in table if len(line.row.filled) > 1], remarks)
        copied = copied_names(line.cell("designator") for line in table) | placed_copies
        for line in table:
            row, line.block, line.section = line.row, block, section
            if is_rule(row.cells):
                after_gap = bool(lines)
                continue
            previous = lines[-1] if lines and lines[-1].block == block else None
            if line.is_source:
                remarks.add(row.number, "the row is indented below a part", "It was not counted.")
            elif _continues(line, previous) and previous:
                total += add_designators(previous, line.cell("designator"), copied, sheet, remarks)
            elif line.is_assembly or _is_component(line, after_gap, sheet, remarks):
                line.quantity = parse_quantity(line.cell("quantity"))
                total += add_designators(line, line.cell("designator"), copied, sheet, remarks)
                total += 0 if line.designators else line.quantity or 0
                if not line.is_assembly:
                    check_shift(line, widths, sheet, remarks)
                lines.append(line)
                after_gap = False
            elif title := _title(line):
                sentences.append((row.number, title))
                # A remark among the rows of a DNP section does not end it.
                if not (is_dnp_section(section) and _REMARK.match(title)):
                    block, section = block + 1, title
            if total > MAX_COMPONENTS:
                raise InputError(
                    f"{sheet.place} row {row.number}: the file lists more than the limit of "
                    f"{MAX_COMPONENTS:,} components. Correct its ranges and quantities."
                )
    _heed(sentences, lines, remarks)
    return first, lines


def _title(line: BomLine) -> str:
    """A row of one cell, or a sentence on DNP that a separator or an item number has cut up."""
    if len(filled := line.row.filled) == 1:
        return filled[0]
    words = " ".join(dict.fromkeys(cell for cell in filled if not is_coordinate(cell)))
    is_row = parse_quantity(line.cell("quantity")) or line.has_package
    return words if not is_row and len(words.split()) > 2 and leaves_doubt(words) else ""


def _heed(sentences: Sequence[tuple[int, str]], lines: Sequence[BomLine], remarks: Remarks) -> None:
    """Sentences on DNP that open no section: "Do not fit R5", or one that we cannot follow."""
    for number, text in [s for s in sentences if leaves_doubt(s[1])][:_MAX_SENTENCES]:
        is_bare = len(text.split()) < 4
        if is_dnp_section(text) and (is_bare or any(line.section == text for line in lines)):
            continue
        outcome = "No row was left out for it; mark the rows that it means."
        if names_designators(text):
            every = [name for line in lines for name in line.designators]
            if named := named_as_dnp(text, every):
                outcome = f"{listed(sorted(named), most=8)} counted as DNP."
                for line in lines:
                    line.tagged_dnp |= named.intersection(line.designators)
        remarks.add(number, f"a note says {text[:80]!r}", outcome)


def _tables(sheet: Sheet, headings: BoardHeadings) -> Iterator[tuple[SheetRow, list[SheetRow]]]:
    header, rows = sheet.header, list[SheetRow]()
    least = max(headings.score(header.cells) // 2, 5)
    for row in sheet.rows:
        # Nearly every row of data has a number, or starts with cells that are no headings.
        is_repeated = row.cells == header.cells
        is_worded = is_repeated or not any(map(is_coordinate, row.cells))
        start = row.filled[:4] if is_worded else []
        if 2 * sum(map(headings.knows, start)) >= len(start) > 0 and (
            is_repeated or headings.score(row.cells) >= least
        ):
            yield header, rows
            header, rows = row, []
        else:
            rows.append(row)
    yield header, rows


def _continues(line: BomLine, previous: BomLine | None) -> bool:
    """Whether the row only carries on the list above it, as OrCAD wraps long ones."""
    cell = line.cell("designator")
    if previous is None or not cell or line.cell("quantity") or line.has_place:
        return False
    is_short = len(previous.designators) < (previous.quantity or 0)
    if len(line.row.filled) == 1:
        is_open = previous.cell("designator").endswith(",")
        return (is_short or is_open) if looks_like_designators(cell) else is_short and is_open
    differs = any(line.cell(role) not in ("", previous.cell(role)) for role in DESCRIBING[:3])
    return is_short and looks_like_designators(cell) and not differs


def _is_component(line: BomLine, after_gap: bool, sheet: Sheet, remarks: Remarks) -> bool:
    cell, number, filled = line.cell("designator"), line.row.number, line.row.filled
    if filled[0].startswith(("# ", "##", "//")) or cell.startswith("#"):
        if line.has_place or line.has_package:
            remarks.add(number, "the row is commented out", "It was not counted.")
        return False
    if line.has_place and (cell or line.is_described):
        return line.is_described or not is_total(cell)
    if len(filled) == 1:
        return _is_lone_designator(line, filled[0], sheet, remarks)

    has_quantity = parse_quantity(line.cell("quantity")) is not None
    has_package, has_total = line.has_package, any(map(is_total, filled[:3]))
    if filled[0].endswith(":") and not has_package:
        return False
    if is_alternate_word(cell, parse_quantity(line.cell("quantity"))):
        remarks.add(number, "the row is an alternate", "It was not counted.")
        return False
    is_unnamed = "designator" in line.columns and not looks_like_designators(cell)
    if is_unnamed and (has_package or not has_total) and designators_slipped(line):
        raise shifted(line, sheet, f"{cell!r} stands where the designators belong")
    if is_no_place(line) or (cell and not has_package and is_phrase(line)):
        if (has_quantity or not after_gap) and not has_total and not _title(line):
            remarks.add(number, f"{cell[:40]!r} is no designator", "The row was not counted.")
        return False
    # Below the table, "Rev1" and "Note2" start footers more often than rows.
    is_footer = after_gap and not (has_quantity or line.cell("package") or PLAIN_LIST.match(cell))
    if looks_like_designators(cell) and not is_footer:
        return True
    if has_total and not has_package:
        return False
    if "designator" not in line.columns:
        return _has_own_quantity(line, sheet, remarks)
    if not cell:
        if line.is_described and (has_quantity or has_package) and not is_alternate(line):
            remarks.add(number, "there is no designator", "The row was not counted; give it one.")
        return False
    is_name = not after_gap and len(cell.split()) <= 2 and "x" not in line.columns
    if has_package or (line.is_described and (has_quantity or is_name)):
        return True
    if line.cell("package") or not after_gap or looks_like_designators(cell):
        remarks.add(number, f"{cell[:40]!r} is no designator", "The row was not counted.")
    return False


def _is_lone_designator(line: BomLine, text: str, sheet: Sheet, remarks: Remarks) -> bool:
    """A row of one cell is nearly always a title or a note."""
    if sheet.separator and is_unsplit_row(line, text):
        raise shifted(line, sheet, "its cells are not parted as the header's are")
    cell = line.cell("designator")
    if len(line.header.filled) == 1:
        return looks_like_designators(cell)
    if not PLAIN_LIST.fullmatch(cell):
        return False
    remarks.add(line.row.number, f"{cell[:40]!r} stands alone", "It was counted; check the row.")
    return True


def _has_own_quantity(line: BomLine, sheet: Sheet, remarks: Remarks) -> bool:
    """In a file without designators, everything rests on the quantity."""
    written, number = line.cell("quantity"), line.row.number
    if not line.is_described:
        if parse_quantity(written):
            remarks.add(
                number,
                "there is no part, value or package",
                "The row was not counted; name its column with --column value=HEADER.",
            )
        return False
    if not written:
        remarks.add(number, "there is no quantity", "The row was not counted; give it one.")
        return False
    if parse_quantity(written) is None and not is_dnp_word(written):
        is_material = any(map(_BY_MEASURE.fullmatch, line.row.cells)) and not line.has_package
        if is_material or any(is_hardware(line.cell(role)) for role in DESCRIBING):
            remarks.add(number, f"this is {written[:20]} of some material", "It was not counted.")
            return False
        raise InputError(
            f"{sheet.place} row {number}: the quantity {written[:40]!r} is not a plain whole "
            "number, and there are no designators to count. Correct the cell."
        )
    if is_ambiguous(written):
        remarks.add(number, "the quantity ends in 000", "That was read as decimals, not thousands.")
    return True
