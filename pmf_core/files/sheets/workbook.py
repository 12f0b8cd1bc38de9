"""The sheets of an .xlsx, .xls or .ods file, as text."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pmf_core.errors import InputError
from pmf_core.files.sheets.limits import Limits
from pmf_core.files.sheets.sheet import ZIP_MARK, Grid, SheetRow, clean
from pmf_core.files.sheets.workbook_size import check_xls, check_zipped

_ERROR = re.compile(rb'(<c [^>]*?)t="e"')
_UNCALCULATED = re.compile(rb'(<c r="\w+"(?: s="\d+")?)><f>[^<]*</f>(?:<v ?/>|<v></v>)?(?=</c>)')
_DECIMAL = re.compile(r"[-+]?[\d ]*[.,][\d., ]+")


def read_workbook(data: bytes, place: str, limits: Limits) -> tuple[str, list[Grid]]:
    """The workbook's format and its sheets."""
    with _damage_explained(place):
        if data.startswith(ZIP_MARK):
            form = check_zipped(data, place, limits)
        else:
            form = "xls"
            check_xls(data, place, limits)
        if form == "xlsx":
            data = _with_faults_as_text(data)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            return form, [
                _grid(book.get_sheet_by_name(sheet.name), sheet.visible != SheetVisibleEnum.Visible)
                for sheet in book.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet
            ]


def _with_faults_as_text(data: bytes) -> bytes:
    """Calamine reads #REF! and a formula that was never calculated as empty, which hides them."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        shown = {}
        for name in archive.namelist():
            if "worksheets/" in name:
                xml, errors = _ERROR.subn(rb'\1t="str"', archive.read(name))
                xml, formulas = _UNCALCULATED.subn(rb'\1 t="str"><v>#FORMULA!</v>', xml)
                if errors or formulas:
                    shown[name] = xml
        if not shown:
            return data
        mended = io.BytesIO()
        with zipfile.ZipFile(mended, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, shown.get(name) or archive.read(name))
    return mended.getvalue()


@contextmanager
def _damage_explained(place: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # Three libraries fail in many ways on damaged bytes, and a Rust panic is no Exception.
        is_damage = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if isinstance(error, InputError) or not is_damage:
            raise
        raise InputError(
            f"{place}: the workbook is damaged or has a password ({error}). "
            "Open it in a spreadsheet program and save it again as .xlsx or CSV."
        ) from error


def _grid(sheet: CalamineSheet, is_hidden: bool) -> Grid:
    values = sheet.to_python(skip_empty_area=False)
    texts = {cell for cells in values for cell in cells if isinstance(cell, str)}
    grid = [[_text(cell) for cell in cells] for cells in values]
    merged: dict[int, dict[int, str]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if top < len(grid) and left < len(grid[top]):
            for row in range(top + 1, min(bottom + 1, len(grid))):
                merged.setdefault(row, {})[left] = grid[top][left]
    rows = [SheetRow(index + 1, cells, merged.get(index)) for index, cells in enumerate(grid)]
    return Grid(
        sheet.name, rows, is_hidden, frozenset(filter(_DECIMAL.fullmatch, map(clean, texts)))
    )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # Spreadsheets keep 15 digits; any beyond them are the noise of binary fractions.
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    return clean(str(cell))
