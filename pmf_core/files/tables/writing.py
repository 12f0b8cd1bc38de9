"""Files that a spreadsheet will open, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import pyarrow as pa
import pyarrow.compute as pc

# A spreadsheet would take a text that begins so for a formula; a ' before it keeps it text.
_FORMULA = r"'*\s*[=+\-@]"


def csv_file(
    header: Sequence[str], rows: Iterable[Iterable[Any]], encoding: str = "utf-8"
) -> bytes:
    """With utf-8-sig, Excel sees that it is UTF-8, but a machine may stumble over the mark."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow(header)
    for row in rows:
        writer.writerow(f"'{c}" if isinstance(c, str) and re.match(_FORMULA, c) else c for c in row)
    return text.getvalue().encode(encoding, errors="replace")


def unguarded(table: pa.Table) -> pa.Table:
    """A table that was read from such a file, with its texts as they were."""
    for index, column in enumerate(table.schema):
        if column.type == pa.string() and pc.any(pc.starts_with(table[index], "'")).as_py():
            plain = pc.replace_substring_regex(table[index], f"^'({_FORMULA})", r"\1")
            table = table.set_column(index, column, plain)
    return table


def zipped(files: Mapping[str, bytes]) -> bytes:
    with ZipFile(packed := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()
