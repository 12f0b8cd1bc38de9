"""A plant row as values by column name, each checked against its column's declaration."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from pmf_core.files.tables.fields import Field
from pmf_core.plant.tables import PLANT_TABLES
from pmf_core.plant.tables.text_rows import Tables, rows_by_id
from pmf_core.plant.values import MAX_COUNT, amount, flag, shown, whole


class Fault(NamedTuple):
    """A cell that its column does not allow."""

    column: Field
    written: str | None

    def sentence(self, of: str = "", outcome: str = "") -> str:
        """`of` is what the row describes, and `outcome` what became of the value."""
        column = self.column
        wanted = "yes or no"
        if column.kind != "flag":
            limit = f" to {column.most:,.10g}" if column.most < MAX_COUNT else ""
            kind = "whole number" if column.kind == "integer" else "number"
            wanted = f"a {kind} from {column.least:,.10g}{limit}"
        what = f"{column.name} of {of}" if of else column.name
        return f"{what} is {shown(self.written)}{outcome}. Give {wanted}."


class Record(dict[str, Any]):
    """An empty cell has its column's default. One with a fault is None, and is among `faults`.

    >>> record = Record("machines", [("positions", "4"), ("max_changes", "two")])
    >>> record["positions"], record["max_changes"], record["seconds_per_panel"]
    (4, None, 0.0)
    >>> record.faults["max_changes"].sentence("machine M")
    "max_changes of machine M is 'two'. Give a whole number from 0."
    """

    def __init__(
        self, table: str, cells: Iterable[tuple[str, str | None]], without: str = ""
    ) -> None:
        texts = dict(cells)
        self.faults: dict[str, Fault] = {}
        for column in (c for c in PLANT_TABLES[table].columns if c.name != without):
            text = texts.get(column.name)
            if column.kind in ("text", "package"):
                self[column.name] = text
            elif text is None and not column.required:
                self[column.name] = column.default
            elif self.setdefault(column.name, _value(column, text)) is None:
                self.faults[column.name] = Fault(column, text)


def records_by(tables: Tables, table: str, key: str) -> dict[Any, list[Record]]:
    """The table's rows by their `key`, without repeats and whatever order they came in."""
    names = [name for name in tables[table].column_names if name != key]
    # Many rows are alike but for their key.
    record = cache(lambda row: Record(table, zip(names, row, strict=True), without=key))
    return {name: list(map(record, rows)) for name, rows in rows_by_id(tables[table], key).items()}


def _value(column: Field, text: str | None) -> Any:
    if column.kind == "flag":
        return flag(text)
    return (whole if column.kind == "integer" else amount)(text, column.least, column.most)
