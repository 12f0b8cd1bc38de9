"""Rows whose cells have slid under the wrong headings."""

import re
from collections import Counter

from pmf_core.errors import InputError
from pmf_core.files.boards.bom_line import PLAIN_LIST, BomLine, parse_quantity
from pmf_core.files.boards.columns import Columns, looks_like_designators
from pmf_core.files.boards.dnp import is_dnp_word
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.boards.sides import parse_side
from pmf_core.files.sheets.numbers import is_coordinate
from pmf_core.files.sheets.package_cells import is_recognized, package_text
from pmf_core.files.sheets.sheet import Sheet, SheetRow

# Words, as against a code or the end of a value.
_REMARK = re.compile(r"(?:^| )\W*[^\W\d_]{3,}\W*(?: |$)|[\u3040-\ud7ff]{2}|^https?:")
_PART_NUMBER = re.compile(r"(?=.*\d)(?=.*[A-Z])[A-Z\d][A-Z\d./#+-]{4,}")
_ESSENTIAL = ("designator", "quantity", "part", "value", "package", "side", "mirror", "dnp")


def is_unsplit_row(line: BomLine, text: str) -> bool:
    """A row of data with another separator, which must not pass for a section's title."""
    pieces = re.split(r"[,; ]", text)
    return (
        len(pieces) >= len(line.header.cells) > 2
        and PLAIN_LIST.fullmatch(pieces[line.columns.get("designator", [0])[0]]) is not None
        # Neither a wrapped list of designators nor a sentence has a bare number in it.
        and any(map(is_coordinate, pieces))
    )


def designators_slipped(line: BomLine) -> bool:
    """Whether the designators stand in a neighbouring column, and more is out of place."""
    row, column, cell = line.row, line.columns["designator"][0], line.cell("designator")
    if not any(PLAIN_LIST.fullmatch(row.at(i)) for i in (column - 1, column + 1) if i >= 0):
        return False
    named = max(i for i, heading in enumerate(line.header.cells) if heading) + 1
    has_quantity = parse_quantity(line.cell("quantity")) is not None
    if not cell:
        return any(row.cells[named:]) or (not has_quantity and len(row.filled) > 2)
    return cell[0].isdigit() or (not has_quantity and "quantity" in line.columns)


def check_shift(line: BomLine, widths: Counter[int], sheet: Sheet, remarks: Remarks) -> None:
    """Refuses a row whose cells stand under the wrong headings."""
    row, columns = line.row, line.columns
    for role in ("x", "y"):
        if line.cell(role) and not is_coordinate(line.cell(role)):
            raise shifted(line, sheet, f"{line.cell(role)!r} stands where a coordinate belongs")
    if line.has_place and is_coordinate(line.cell("side")) and not parse_side(line.cell("side")):
        raise shifted(line, sheet, f"{line.cell('side')!r} stands where the side belongs")
    written, count = line.cell("quantity"), len(line.designators)
    if written and line.quantity != count and count and not is_dnp_word(written, short=True):
        column = columns["quantity"][0]
        is_foreign = is_recognized(written) or looks_like_designators(written)
        is_beside = str(count) in (row.at(column + 1), row.at(max(column - 1, 0)))
        if (line.quantity is None and is_foreign) or (
            is_beside and (is_foreign or (line.quantity is None and column > 1))
        ):
            raise shifted(line, sheet, f"{written!r} stands where the quantity belongs")

    width = len(line.header.cells)
    essential = max(columns[role][0] for role in _ESSENTIAL if role in columns)
    is_long = any(row.cells[width:])
    usual = max(widths, key=lambda cells: (widths[cells], cells), default=0)
    is_short = 1 < len(row.cells) <= essential and len(row.cells) < usual
    if not sheet.separator or not (is_long or is_short):
        return
    proofs = {
        "quantity": line.quantity == count,
        "y": line.has_place,
        "side": parse_side(line.cell("side")) is not None,
        "package": line.has_package,
    }
    proven = max(
        (columns[r][0] for r, holds in proofs.items() if holds and r in columns), default=-1
    )
    if is_short:
        cells = [cell for cell in row.cells[proven + 1 :] if cell != line.cell("designator")]
        strays = [c for c in cells if is_recognized(c) or (c.isalpha() and parse_side(c))]
        if strays or (columns.get("quantity", [-1])[0] > proven and cells[-1:] == [str(count)]):
            raise shifted(line, sheet, f"it has {len(row.cells)} cells under {width} headings")
        if cells:
            remarks.add(row.number, "there are fewer cells than headings", "Check for a gap.")
    elif proven < essential:
        is_usual = len(widths) == 1 and widths.total() >= 3 and proven >= 0
        if not is_usual and not _ends_in_a_remark(line):
            raise shifted(line, sheet, f"it has {len(row.cells)} cells under {width} headings")
        remarks.add(
            row.number, "there are more cells than headings", "The last were taken as a note."
        )


def _ends_in_a_remark(line: BomLine) -> bool:
    """Whether what stands past the last column is a note, and the rest is in place."""
    cells, width = line.row.cells, len(line.header.cells)
    is_apart = not cells[width] or not cells[width - 1]
    # Had the row been pushed along, the end of the cell before would stand here.
    is_apart |= width - 1 in line.columns.get("part", ()) and bool(
        _PART_NUMBER.fullmatch(cells[width - 1])
    )
    return (is_apart or _is_remark(cells[width])) and not _is_torn(line, width)


def _is_remark(cell: str) -> bool:
    return _REMARK.search(cell[:200]) is not None or is_dnp_word(cell, short=True)


def _is_torn(line: BomLine, end: int) -> bool:
    """Whether a separator inside a cell before column `end` has pushed the rest along."""
    row, columns = line.row, line.columns
    for role, test in (("package", lambda c: is_recognized(package_text(c))), ("side", parse_side)):
        for column in columns.get(role, ())[:1]:
            if not test(row.at(column)) and any(map(test, row.cells[column + 1 : column + 3])):
                return True
    for column in columns.get("designator", ())[:1]:
        letters = re.match(r"\D*", row.at(column))
        if letters and re.fullmatch(rf"{re.escape(letters[0])}\d{{1,3}}", row.at(column + 1)):
            return True
    # 4,7uF
    return any(
        row.at(column).isdecimal() and re.fullmatch(r"\d{1,2} ?[^\W\d]+\b.*", row.at(column + 1))
        for column in columns.get("value", ())
        if column + 1 < end
    )


def mended(
    row: SheetRow, header: SheetRow, columns: Columns, sheet: Sheet, remarks: Remarks
) -> SheetRow:
    """A row whose last cell, a value such as 4,7uF, was torn by the separator, made whole."""
    last = len(header.cells) - 1
    if not sheet.separator or not row.at(last + 1) or not row.at(last):
        return row
    line = BomLine(row, header, columns)
    if last not in (*columns.get("value", ()), *columns.get("part", ())):
        return row
    # Any other text before it might be the torn one.
    is_sure = {
        "designator": looks_like_designators(line.cell("designator")),
        "quantity": parse_quantity(line.cell("quantity")) is not None,
        "package": line.has_package,
    }
    proven = max((columns[role][0] for role, holds in is_sure.items() if holds), default=-1)
    if proven != last - 1 or _is_remark(row.at(last + 1)) or _is_torn(line, last):
        return row
    whole = ("," if sheet.separator == "," else " ").join(filter(None, row.cells[last:]))
    remarks.add(row.number, "there are more cells than headings", "The last ones were read as one.")
    return SheetRow(row.number, [*row.cells[:last], whole])


def shifted(line: BomLine, sheet: Sheet, cause: str) -> InputError:
    return InputError(
        f"{sheet.place} row {line.row.number}: the row seems shifted: {cause}. Put each cell under "
        "its heading, with quotation marks around any that holds the separator."
    )
