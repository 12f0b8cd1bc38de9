"""Writes tables as an Excel workbook with typed cells."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from io import BytesIO
from itertools import chain, count, islice
from tempfile import TemporaryDirectory
from typing import Any

from pmf_core.reports.table import Column, Table

# Excel's limits; the header takes one more row.
MAX_ROWS = 1_048_575
MAX_CHARACTERS = 32_767

_NUMBER_FORMATS = {
    "name": "@",
    "text": "@",
    "sentence": "@",
    "count": "#,##0",
    "amount": "General",
    "share": "0%",
    "estimate": "#,##0.0",
    "time": "yyyy-mm-dd hh:mm",
}
_ESTIMATE = "Times are estimates from the machine's timings. Only programs count head travel."


def workbook(facts: Sequence[tuple[str, Any]], tables: Iterable[Table], heading: str = "") -> bytes:
    """A sheet of facts, then one a table. A table past Excel's row limit goes on in more sheets.

    A fact that is None is left out. `heading` is printed on every page.
    """
    # Imported here, as a run's own report is a page.
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    # Packed in memory, since a zip file that fails to write complains again when it is collected.
    packed = BytesIO()
    with TemporaryDirectory() as scratch:
        options = {"constant_memory": True, "remove_timezone": True, "nan_inf_to_errors": True}
        book = xlsxwriter.Workbook(packed, options | {"tmpdir": scratch, "use_zip64": True})
        summary, notes = book.add_worksheet("Summary"), []
        for table in tables:
            if any(column.kind == "estimate" for column in table.columns_in("workbook")):
                notes.append(_ESTIMATE)
            if len(names := _write_table(book, table)) > 1:
                notes.append(f"{table.title} passes Excel's row limit, and goes on to {names[-1]}.")
        _write_facts(book, summary, [*facts, *(("Note", note) for note in dict.fromkeys(notes))])
        # Excel takes 255 characters here, and & begins a command.
        printed = "".join(filter(str.isprintable, heading))[:120].replace("&", "&&")
        for sheet in book.worksheets() if printed else ():
            sheet.set_header(f"&L{printed}")
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
    return packed.getvalue()


def _write_facts(book: Any, sheet: Any, facts: Sequence[tuple[str, Any]]) -> None:
    label = book.add_format({"bold": True, "valign": "top"})
    plain = book.add_format({"align": "left", "text_wrap": True})
    time = book.add_format({"align": "left", "num_format": _NUMBER_FORMATS["time"]})
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, 1, 100)
    for row, (name, value) in enumerate(fact for fact in facts if fact[1] is not None):
        _write_cell(sheet, row, 0, name, label)
        _write_cell(sheet, row, 1, value, time if isinstance(value, datetime) else plain)


def _write_table(book: Any, table: Table) -> list[str]:
    """Return the names of the sheets that it took."""
    columns = table.columns_in("workbook")
    getters = [column.getter for column in columns]
    rows = ([get(row) for get in getters] for row in table.rows)
    names: list[str] = []
    for number in count(1):
        sample = list(islice(rows, min(200, MAX_ROWS)))
        if names and not sample:
            break
        names.append(f"{table.title} {number}" if names else table.title)
        sheet = book.add_worksheet(names[-1])
        formats = _write_header(book, sheet, columns, sample)
        row = 0
        for row, values in enumerate(islice(chain(sample, rows), MAX_ROWS), start=1):
            for index, value in enumerate(values):
                _write_cell(sheet, row, index, value, formats[index])
        sheet.autofilter(0, 0, row, len(columns) - 1)
    return names


def _write_header(
    book: Any, sheet: Any, columns: Sequence[Column], sample: Sequence[Sequence[Any]]
) -> list[Any]:
    """Return the format of each column's cells."""
    header = book.add_format(
        {"bold": True, "bg_color": "#E8ECF1", "bottom": 1, "text_wrap": True, "valign": "top"}
    )
    sheet.freeze_panes(1, 1)
    sheet.set_row(0, 32)
    sheet.set_paper(9)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    for index, column in enumerate(columns):
        longest = max((len(str(row[index] or "")) for row in sample), default=0)
        width = max(len(column.title) // 2 + 7, 12 if column.is_number else min(longest + 2, 80))
        sheet.set_column(index, index, width)
        sheet.write_string(0, index, column.title, header)
    return [book.add_format({"num_format": _NUMBER_FORMATS[column.kind]}) for column in columns]


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    """Never by `sheet.write`, which takes some text for a formula, a link or a number."""
    if isinstance(value, str):
        if len(value) > MAX_CHARACTERS:
            mark = f"… (cut at Excel's limit, from {len(value):,} characters)"
            value = value[: MAX_CHARACTERS - len(mark)] + mark
        value = value.encode(errors="replace").decode()
        if value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would copy this into the sheet as XML. In pieces, it is escaped.
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
        else:
            sheet.write_string(row, column, value, style)
    elif isinstance(value, datetime):
        sheet.write_datetime(row, column, value, style)
    elif value is not None:
        sheet.write_number(row, column, value, style)
