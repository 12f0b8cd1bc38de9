"""A table whose rows are in the store, which searches, filters, sorts and pages them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from types import SimpleNamespace
from typing import Any

import sqlalchemy as sa

from pmf_core.database.bulk import in_chunks, read_rows
from pmf_core.reports.page_table import cell_rows
from pmf_core.reports.table import Column, Table

Select = sa.Select[*tuple[Any, ...]]
# Its attributes are several times quicker to read than those of SQLAlchemy's rows.
Record = SimpleNamespace

# A list of more values than this is no help in choosing; the search finds them.
MAX_CHOICES = 300
MAX_WORDS = 10
# Laying out more rows than this at once would stall the page.
MAX_SHOWN = 1000
# With both a letter and a digit, it is neither a figure nor a word beside one.
_is_code = re.compile(r"(?=.*[a-z])(?=.*\d)[!-~]+").fullmatch


@dataclass(frozen=True)
class Choice:
    """What a reader asks of a table. `sort` is a column's key, after a minus if it descends."""

    search: str = ""
    filters: tuple[tuple[str, str], ...] = ()
    sort: str = ""
    # None asks for all the rows, if there are few enough.
    page: int | None = 1


@dataclass(frozen=True)
class Found:
    """One page of the `count` rows that match, of `total`. `choices` are those of each filter."""

    table: Table
    page: int
    first: int
    count: int
    total: int
    choices: dict[str, list[str]]


@dataclass(frozen=True)
class Query:
    """`order` has keys as `Choice.sort` does, enough of them to leave no tie."""

    name: str
    title: str
    columns: Sequence[Column]
    select: Select
    order: Sequence[str]
    page_rows: int = 10
    # Adds to the rows that were read what would be too costly for all. A search also finds a row
    # by its `untold` texts, which a cell had no room for.
    complete: Callable[[sa.Connection, list[Record]], None] | None = None

    @property
    def keys(self) -> dict[str, Column]:
        """The page's columns that the database knows."""
        names = self.select.selected_columns.keys()
        return {c.key: c for c in self.columns if c.key in names and c.only != "workbook"}

    def read(self, connection: sa.Connection, limit: int | None = None) -> Table:
        rows = self.select.subquery()
        order = _order(connection, rows, self.order)
        return self._table(connection, rows.select().order_by(*order).limit(limit))

    def find(self, connection: sa.Connection, choice: Choice) -> Found:
        rows, keys = self.select.subquery(), self.keys
        filters = [key for key, column in keys.items() if column.is_filter]
        wanted = [rows.c[key] == value for key, value in choice.filters if key in filters]
        sort = [choice.sort] if choice.sort.removeprefix("-") in keys else []
        order = _order(connection, rows, [*sort, *self.order])
        query = rows.select().where(*wanted).order_by(*order)

        counting = sa.select(sa.func.count()).select_from(rows)
        # One pass gives the total and the values of every filter.
        by = [rows.c[key] for key in filters]
        groups = connection.execute(counting.add_columns(*by).group_by(*by)).all()
        total = sum(group[0] for group in groups)
        if words := choice.search.casefold().split()[:MAX_WORDS]:
            count = len(matches := self._holding(connection, query, words))
        else:
            count = connection.execute(counting.where(*wanted)).scalar_one() if wanted else total
        choices = {
            key: sorted({group[index] for group in groups} - {None})
            for index, key in enumerate(filters, start=1)
        }

        size = MAX_SHOWN if choice.page is None and count <= MAX_SHOWN else self.page_rows
        page = max(1, min(choice.page or 1, -(-count // size)))
        first = (page - 1) * size
        if words:
            table = Table(self.title, self.columns, matches[first : first + size])
        else:
            table = self._table(connection, query.limit(size).offset(first))
        choices = {key: values for key, values in choices.items() if 1 < len(values) <= MAX_CHOICES}
        return Found(table, page, first, count, total, choices)

    def _holding(self, connection: sa.Connection, query: Select, words: list[str]) -> list[Record]:
        """By the cells as the page writes them, many of which the database does not have.

        A figure counts only whole, or a name such as 100 would be lost among them.
        """
        columns = [column for column in self.columns if column.only != "workbook"]
        texts = [query.selected_columns.get(str(c.source)) for c in columns if not c.is_number]
        stored = [text for text in texts if text is not None and isinstance(text.type, sa.String)]
        # Most searches are for a module, and the database is several times quicker at those.
        for word in filter(_is_code, words) if len(stored) == len(texts) else ():
            query = query.where(sa.or_(*(t.icontains(word, autoescape=True) for t in stored)))
        found, are_figures = [], [column.is_number for column in columns]
        are_texts = [not is_figure for is_figure in are_figures]
        for rows in in_chunks(records(connection, query)):
            if self.complete:
                self.complete(connection, list(rows))
            for row, cells in zip(rows, cell_rows(columns, rows), strict=True):
                text = "\n".join([*compress(cells, are_texts), *getattr(row, "untold", ())])
                figures = " ".join(compress(cells, are_figures)).replace(",", "")
                text, whole = text.casefold(), re.findall("[^ ()]+", figures)
                if all(word in text or word.replace(",", "") in whole for word in words):
                    found.append(row)
        return found

    def _table(self, connection: sa.Connection, query: Select) -> Table:
        rows = records(connection, query)
        if self.complete and rows:
            self.complete(connection, rows)
        return Table(self.title, self.columns, rows)


def records(connection: sa.Connection, query: sa.Executable) -> list[Record]:
    return [Record(**row) for row in read_rows(connection, query)]


def _order(
    connection: sa.Connection, rows: sa.Subquery, keys: Sequence[str]
) -> list[sa.ColumnElement[Any]]:
    """The same on every database: empty cells last, and text by code point."""
    order: list[sa.ColumnElement[Any]] = []
    for key in keys:
        column: sa.ColumnElement[Any] = rows.c[key.removeprefix("-")]
        order.append(column.is_(None))
        if connection.dialect.name == "postgresql" and isinstance(column.type, sa.String):
            column = column.collate("C")
        order.append(column.desc() if key.startswith("-") else column)
    return order
