"""The rows of a plant table as Arrow columns of text, without rules, totals and footers."""

import re
from array import array
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from pmf_core.errors import InputError
from pmf_core.files.sheets.headings import key
from pmf_core.files.sheets.limits import MEGABYTE
from pmf_core.files.sheets.sheet import TOTAL_WORDS, Sheet, SheetRow, clean, is_rule, is_total
from pmf_core.files.sheets.units import is_units_row
from pmf_core.files.tables.fields import Field
from pmf_core.files.tables.groups import DITTO_MARKS, carried_down
from pmf_core.wording import listed

BULK_BYTES = MEGABYTE // 4
_BATCH_ROWS = 20_000
_FOOTER_ROWS = 20
_UNTIDY = r'[^ -~]|^ | $|  |^="'
# A cheap net for the first cell of any row that may not be data; Python then looks closer.
_SUSPECT = rf"(?i)^$|^[^\pL\pN]|:$|^(?:{TOTAL_WORDS})"


@dataclass(frozen=True)
class Records:
    """Each field's text and stated unit, and each row's number in the file."""

    texts: Mapping[str, pa.ChunkedArray]
    units: Mapping[str, str]
    rows: Sequence[int]
    warnings: Sequence[str]


def read_records(sheet: Sheet, columns: Mapping[str, int], fields: Sequence[Field]) -> Records:
    warnings: list[str] = []
    required = [columns[field.name] for field in fields if field.required]
    groups = {f.name: columns[f.name] for f in fields if f.groups and f.name in columns}
    grid, numbers = _in_bulk(sheet) or _row_by_row(sheet, groups.values(), warnings)
    units: dict[str, str] = {}
    if (
        grid.num_rows
        and is_units_row(first := _cells(grid, 0))
        and _lacks_a_record(first, required)
    ):
        units = {name: first[column] for name, column in columns.items()}
        grid, numbers = grid.slice(1), pa.concat_arrays([numbers.slice(1)])
    if dropped := _furniture(grid, numbers, sheet, columns, required, groups.values(), warnings):
        every = pa.arange(0, grid.num_rows)
        kept = pc.invert(pc.is_in(every, pa.array(dropped, pa.int64())))
        grid, numbers = grid.filter(kept), numbers.filter(kept)
    texts = {name: grid.column(column) for name, column in columns.items()}
    for name in groups:
        texts, numbers, told = carried_down(texts, numbers, name, sheet.place)
        warnings += told
    rows = array("q", numbers.buffers()[1].to_pybytes()[: 8 * len(numbers)] if numbers else b"")
    return Records(texts, units, rows, warnings)


def _cells(grid: pa.Table, index: int) -> list[str]:
    return [column[index].as_py() for column in grid.columns]


def _lacks_a_record(cells: Sequence[str], required: Sequence[int]) -> bool:
    """A module may be called MM or IN, so such a name alone is no row of units."""
    filled = [column for column, cell in enumerate(cells) if cell]
    return len(filled) > 1 or filled[0] not in required


def _heads_a_group(grid: pa.Table, index: int, groups: Collection[int]) -> bool:
    """Whether a row has an id alone, and the next row none."""
    if index + 1 == grid.num_rows:
        return False
    cells, below = _cells(grid, index), _cells(grid, index + 1)
    return any(cells[c] and below[c] in DITTO_MARKS and any(below) for c in groups)


def _in_bulk(sheet: Sheet) -> tuple[pa.Table, pa.Array] | None:
    """Arrow's reading of a large file, if that is sure to equal the reading row by row."""
    body = sheet.body
    if body is None or len(body) < BULK_BYTES or re.search(rb' "[^\n,;\t]', body):
        return None
    names = [str(column) for column in range(len(sheet.header.cells))]
    try:
        grid = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(body)),
            pyarrow.csv.ReadOptions(column_names=names, block_size=8 * MEGABYTE),
            pyarrow.csv.ParseOptions(delimiter=sheet.separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    # A line break in a cell may be an unclosed quotation, and upsets the row numbers.
    if any(pc.any(pc.match_substring(column, "\n")).as_py() for column in grid.columns):
        return None
    tidy = [pa.chunked_array(map(_tidied, column.chunks), pa.string()) for column in grid.columns]
    first = sheet.header.number + 1
    return pa.table(tidy, names), pa.arange(first, first + grid.num_rows)


def _tidied(cells: pa.Array) -> pa.Array:
    if not pc.any(pc.match_substring_regex(cells, _UNTIDY)).as_py():
        return cells
    coded = cells.dictionary_encode()
    return pa.array(map(clean, coded.dictionary.to_pylist()), pa.string()).take(coded.indices)


def _row_by_row(
    sheet: Sheet, groups: Collection[int], warnings: list[str]
) -> tuple[pa.Table, pa.Array]:
    width = len(sheet.header.cells)
    named = max(column for column, cell in enumerate(sheet.header.cells) if cell) + 1
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    numbers = array("q")
    short: list[str] = []
    rows = iter(sheet.rows)
    while batch := list(islice(rows, _BATCH_ROWS)):
        for row in batch:
            if sheet.separator and len(row.cells) != width and _has_several_cells(row):
                if any(row.cells[width:]):
                    raise InputError(
                        f"{sheet.place} row {row.number}: there are {len(row.cells)} cells under "
                        f"{width} headings, in {', '.join(row.cells[:12])!r}. Put quotation marks "
                        "around any cell that holds the separator."
                    )
                if len(row.cells) < named:
                    short.append(str(row.number))
        numbers.extend(row.number for row in batch)
        for column, chunk in enumerate(chunks):
            # A group's merged id is carried down later, which tells of it.
            cell = SheetRow.at if column in groups else SheetRow.shown_at
            chunk.append(pa.array([cell(row, column) for row in batch], pa.string()))
    if short:
        warnings.append(
            f"{sheet.place} row {listed(short, most=8)}: there are fewer cells than headings, "
            "so the last columns were read as empty. Check that no cell is missing before them."
        )
    columns = {str(i): pa.chunked_array(chunk, pa.string()) for i, chunk in enumerate(chunks)}
    return pa.table(columns), pa.array(numbers, pa.int64())


def _has_several_cells(row: SheetRow) -> bool:
    return len(row.filled) > 1 and not is_rule(row.cells) and row.at(0)[:2] != "# "


def _furniture(
    grid: pa.Table,
    numbers: pa.Array,
    sheet: Sheet,
    columns: Mapping[str, int],
    required: Sequence[int],
    groups: Collection[int],
    warnings: list[str],
) -> list[int]:
    """The indices of the rows that hold no record."""
    if not grid.num_rows:
        return []
    first = grid.column(0)
    for column in grid.columns[1:]:
        if pc.any(is_empty := pc.equal(first, "")).as_py():
            first = pc.if_else(is_empty, column, first)
    header = [key(cell) for cell in sheet.header.cells]
    heading = sheet.header.filled[0]
    suspect = pc.or_(pc.match_substring_regex(first, _SUSPECT), pc.equal(first, heading))
    # Where a record needs several cells, a phrase on its own is a title or a footer.
    needs_several = len(required) > 1
    for column in required if needs_several else ():
        lacks = pc.equal(grid.column(column), "")
        suspect = pc.or_(suspect, pc.and_(lacks, pc.match_substring(first, " ")))

    noted = _footer(grid)
    dropped = set(noted)
    indices = pc.indices_nonzero(suspect.combine_chunks())
    for index, record in zip(indices.to_pylist(), grid.take(indices).to_pylist(), strict=True):
        cells = list(record.values())
        filled = [cell for cell in cells if cell]
        if is_rule(cells) or [key(cell) for cell in cells] == header:
            dropped.add(index)
        elif index not in dropped and (
            not any(cells[column] for column in columns.values())
            or cells[0].startswith("# ")
            or (
                len(filled) == 1
                and (filled[0].endswith(":") or (needs_several and " " in filled[0]))
                and not _heads_a_group(grid, index, groups)
            )
            or (is_total(filled[0]) and _is_total_row(filled, index, grid.num_rows))
        ):
            dropped.add(index)
            noted.append(index)
    if noted:
        rows = listed([numbers[index] for index in sorted(noted)], most=8)
        warnings.append(
            f"{sheet.place} row {rows}: left out as a note or a total, such as "
            f"{first[min(noted)].as_py()[:40]!r}. Complete the row if it is data."
        )
    return sorted(dropped)


def _is_total_row(filled: Sequence[str], index: int, rows: int) -> bool:
    """A module may be called "Sum amplifier": a total has the bare word, and only numbers."""
    is_bare = " " not in filled[0] or filled[0].endswith(":") or filled[0].lower() == "grand total"
    has_only_numbers = not any(letter.isalpha() for cell in filled[1:] for letter in cell)
    return is_bare and has_only_numbers and (len(filled) > 1 or index >= rows - _FOOTER_ROWS)


def _footer(grid: pa.Table) -> list[int]:
    """Lines of prose that an empty row parts from the end of a table of several columns."""
    found: list[int] = []
    footer: list[int] = []
    start = max(grid.num_rows - _FOOTER_ROWS, 0)
    for index, record in reversed(list(enumerate(grid.slice(start).to_pylist(), start))):
        filled = [cell for cell in record.values() if cell]
        if is_rule(filled):
            footer = list(found)
        elif (len(filled) == 1 and " " in filled[0]) or filled[0].endswith(":"):
            found.append(index)
        else:
            return footer if grid.num_columns > 1 else []
    return []
