"""A workbook's real size, measured before its reader allocates anything."""

import copy
import io
import re
import struct
import zipfile
from collections.abc import Iterable, Iterator
from functools import cache

from pmf_core.errors import InputError
from pmf_core.files.sheets.limits import MEGABYTE, Limits

Extent = tuple[int, int]

_XLSX_TAG = re.compile(rb"<(?:\w+:)?(?:row\b([^>]*)|c\b([^>]*))>")
_XLSX_PLACE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{0,7})(\d{1,12})""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["'](\d{1,18})""")
# The BIFF records that hold a value: formula, text, number, flag, and the two packed numbers.
_XLS_CELLS = frozenset({0x0006, 0x00FD, 0x0204, 0x00D6, 0x0203, 0x0205, 0x027E, 0x00BD})
_XLS_START, _XLS_DIMENSIONS = 0x0809, 0x0200


def check_zipped(data: bytes, place: str, limits: Limits) -> str:
    """Refuses an oversized .xlsx or .ods, and says which of the two it is."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        form = "ods" if "content.xml" in names else "xlsx"
        if form == "xlsx" and not any(name.lower().endswith("workbook.xml") for name in names):
            raise InputError(
                f"{place}: this is a zip archive, but no .xlsx or .ods workbook. "
                "Unpack it, or save the table as .xlsx or CSV."
            )
        if sum(entry.file_size for entry in archive.infolist()) > limits.unpacked_bytes:
            raise InputError(
                f"{place}: the workbook unpacks to more than the limit of "
                f"{limits.unpacked_bytes // MEGABYTE:,} MB. Save the sheet you need as CSV."
            )
        measure = _ods_extents if form == "ods" else _xlsx_extents
        extents = [e for entry in archive.infolist() for e in measure(_pieces(archive, entry))]
    _check_extents(extents, place, limits)
    return form


def check_xls(data: bytes, place: str, limits: Limits) -> None:
    import olefile  # Only .xls files need it.

    with olefile.OleFileIO(io.BytesIO(data)) as container:
        name = next((name for name in ("Workbook", "Book") if container.exists(name)), None)
        if name is None:
            raise InputError(
                f"{place}: this Office file has a password or holds no workbook. "
                "Save the table as .xlsx without a password."
            )
        _check_extents(_xls_extents(container.openstream(name).read()), place, limits)


def _check_extents(extents: Iterable[Extent], place: str, limits: Limits) -> None:
    cells = 0
    for rows, columns in extents:
        cells += rows * columns
        if cells > limits.cells or rows > limits.rows:
            raise InputError(
                f"{place}: a sheet spans {rows:,} rows and {columns:,} columns, which takes the "
                f"workbook past the limit of {limits.rows:,} rows or {limits.cells:,} cells. "
                "Delete stray cells far from the table, or save the sheet as CSV."
            )


def _pieces(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """An entry's bytes, in pieces that never part a tag."""
    # The workbook's reader goes by the data and not by the stated size, so this must too.
    endless = copy.copy(entry)
    endless.file_size = 2**62
    size, rest = 0, b""
    with archive.open(endless) as stream:
        while piece := stream.read(4 * MEGABYTE):
            size += len(piece)
            if size > entry.file_size:
                raise zipfile.BadZipFile(f"{entry.filename} is larger than it claims")
            whole, mark, rest = (rest + piece).rpartition(b">")
            rest = rest[-MEGABYTE:]
            yield whole + mark


def _xlsx_extents(pieces: Iterable[bytes]) -> Iterator[Extent]:
    rows = columns = row = column = 0
    is_sheet = False
    for piece in pieces:
        is_sheet = is_sheet or b"sheetData" in piece
        for row_tag, cell_tag in (m.groups() for m in _XLSX_TAG.finditer(piece) if is_sheet):
            given = _XLSX_PLACE.search(row_tag or cell_tag or b"")
            if cell_tag is None:
                row, column = int(given[2]) if given else row + 1, 0
                continue
            row, column = (int(given[2]), _column_number(given[1])) if given else (row, column + 1)
            if not cell_tag.endswith(b"/"):
                rows, columns = max(rows, row), max(columns, column)
    yield rows, columns


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def _ods_extents(pieces: Iterable[bytes]) -> Iterator[Extent]:
    rows = columns = row = column = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            repeat = int(given[1]) if (given := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                yield rows, columns
                rows = columns = row = 0
            elif tag == b"table-row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if b"value" in attributes or b"formula" in attributes:
                    rows, columns = row, max(columns, column)
    yield rows, columns


def _xls_extents(stream: bytes) -> Iterator[Extent]:
    rows = columns = offset = 0
    while offset + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, offset)
        if kind == _XLS_START:
            yield rows, columns
            rows = columns = 0
        elif kind in _XLS_CELLS:
            row, column = struct.unpack_from("<HH", stream, offset + 4)
            packed = (length - 6) // 6 if kind == 0x00BD else 1
            rows, columns = max(rows, row + 1), max(columns, column + packed)
        elif kind == _XLS_DIMENSIONS and length == 14:
            # The reader reserves room by this claim, which the format caps at 65,536 by 256.
            _, last_row, _, last_column = struct.unpack_from("<IIHH", stream, offset + 4)
            if last_row * last_column > 2**25:
                yield last_row, last_column
        offset += 4 + length
    yield rows, columns
