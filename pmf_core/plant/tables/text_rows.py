"""Plant tables as rows of text."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow as pa

TextRow = tuple[str | None, ...]
Tables = Mapping[str, pa.Table]


def rows_by_id(table: pa.Table | pa.RecordBatch, key: str) -> dict[Any, list[TextRow]]:
    """The table's other columns by `key`, without repeats and whatever the order of the rows."""
    found: dict[Any, set[TextRow]] = defaultdict(set)
    others = [table[name].to_pylist() for name in table.column_names if name != key]
    for name, row in zip(table[key].to_pylist(), zip(*others, strict=True), strict=True):
        found[name].add(row)
    return {
        name: [*rows] if len(rows) == 1 else sorted(rows, key=str) for name, rows in found.items()
    }


def rows_of(table: pa.Table, *names: str) -> Iterable[TextRow]:
    return zip(*(table[name].to_pylist() for name in names), strict=True)
