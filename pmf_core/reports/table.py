"""A table, declared once for the desk, the page and the workbook."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Literal

Kind = Literal["name", "text", "sentence", "count", "amount", "share", "estimate", "time"]
Medium = Literal["page", "workbook"]


@dataclass(frozen=True)
class Column:
    """`source` is an attribute of a row, or a function of it."""

    title: str
    kind: Kind
    source: str | Callable[[Any], Any]
    only: Medium | None = None
    # Whether the page offers its values as a filter.
    is_filter: bool = False
    # Whether it is left out where it has no value, as an estimate always is.
    is_optional: bool = False
    # What its cells name, if that has a page on the desk.
    link: Literal["module", "setup", "line", "run", "board"] | None = None
    # The column of a query that stands for a function, in sorting.
    by: str | None = None

    @property
    def getter(self) -> Callable[[Any], Any]:
        return attrgetter(self.source) if isinstance(self.source, str) else self.source

    @property
    def key(self) -> str | None:
        return self.by or (self.source if isinstance(self.source, str) else None)

    @property
    def is_number(self) -> bool:
        return self.kind in ("count", "amount", "share", "estimate")


@dataclass(frozen=True)
class Table:
    """`rows` may be a stream, unless a column may be left out."""

    title: str
    columns: Sequence[Column]
    rows: Iterable[Any]

    def columns_in(self, medium: Medium) -> list[Column]:
        return [c for c in self.columns if c.only in (None, medium) and self._is_needed(c)]

    def _is_needed(self, column: Column) -> bool:
        may_go = column.is_optional or column.kind == "estimate"
        return not may_go or any(value not in (None, "") for value in map(column.getter, self.rows))
