"""A proposal: rows to take out of the plant's tables, and rows to put in."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pmf_core.files.tables.fields import Field
from pmf_core.plant.plant import Plant, read_plant_tables
from pmf_core.plant.tables import PLANT_TABLES, text_schema
from pmf_core.plant.tables.text_rows import Tables
from pmf_core.plant.values import amount, flag

# The cells that are not empty, by column, each spelt in the one way of `row_of`.
Row = dict[str, str]

_WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


@dataclass(frozen=True)
class Edit:
    """All the rows of `table` that have the values of `where`: as they were, and as they shall be.

    It can be saved only while they still are as they were.
    """

    table: str
    where: Row
    before: list[Row]
    after: list[Row]

    @property
    def taken_out(self) -> list[Row]:
        return without(self.before, self.after)

    @property
    def put_in(self) -> list[Row]:
        return without(self.after, self.before)


@dataclass(frozen=True)
class Proposal:
    """`title` is an order, such as "Add machine M2". The edits are made one after another."""

    title: str
    edits: list[Edit]
    # Sentences for whoever decides, such as what was assumed.
    notes: list[str] = field(default_factory=list)
    # Faults that it may bring about, since an undoing brings back those that were there.
    tolerated: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        object.__setattr__(self, "edits", [e for e in self.edits if e.before != e.after])

    @property
    def tables(self) -> list[str]:
        return list(dict.fromkeys(edit.table for edit in self.edits))


@dataclass(frozen=True)
class Factory:
    """The plant's tables at one moment, as text."""

    tables: Tables
    # By table, why the desk may not write it.
    locked: Mapping[str, str] = field(default_factory=dict)
    # Whether there is no plant yet.
    is_absent: bool = False

    @cached_property
    def plant(self) -> Plant:
        return read_plant_tables(self.tables)

    def rows(self, table: str, /, **where: str) -> list[Row]:
        found = self.tables[table].filter(self._has(table, where))
        return _ordered(table, found.to_pylist())

    def edit(self, table: str, rows: Iterable[Mapping[str, Any]], /, **where: str) -> Edit:
        """`rows` in place of all that have the ids of `where`, which they need not repeat."""
        after = _ordered(table, ({**row, **where} for row in rows))
        return Edit(table, where, self.rows(table, **where), after)

    def outdated(self, proposal: Proposal) -> list[Edit]:
        """What others have done to its rows since it was made."""
        factory, since = self, []
        for edit in proposal.edits:
            if (now := factory.rows(edit.table, **edit.where)) != edit.before:
                since.append(replace(edit, after=now))
            factory = factory.after([edit])
        return since

    def after(self, edits: Iterable[Edit]) -> "Factory":
        factory = self
        for edit in edits:
            others = pc.invert(factory._has(edit.table, edit.where))
            kept = factory.tables[edit.table].filter(others)
            whole = pa.concat_tables([kept, pa.Table.from_pylist(edit.after, kept.schema)])
            factory = replace(factory, tables={**factory.tables, edit.table: whole})
        return factory

    def _has(self, table: str, where: Row) -> Any:
        has = pa.repeat(True, len(self.tables[table]))
        for column, value in where.items():
            has = pc.and_(has, pc.equal(self.tables[table][column], value).fill_null(False))
        return has


def no_factory(locked: Mapping[str, str]) -> Factory:
    empty = {name: text_schema(name).empty_table() for name in PLANT_TABLES}
    return Factory(empty, locked, is_absent=True)


def row_of(table: str, cells: Mapping[str, Any]) -> Row:
    """Alike, whether it was typed, computed or read from any database. A wrong cell stays as it is.

    >>> row_of("gantries", {"gang_picks": 1, "x_speed_mm_s": " 8e2", "board_x_mm": "far"})
    {'x_speed_mm_s': '800', 'board_x_mm': 'far', 'gang_picks': 'yes'}
    """
    given = ((c, cells[c.name]) for c in PLANT_TABLES[table].columns if c.name in cells)
    texts = ((column, str(value).strip()) for column, value in given if value is not None)
    return {column.name: _spelt(column, text) for column, text in texts if text}


def without(rows: Iterable[Row], others: Iterable[Row]) -> list[Row]:
    unwanted = {frozenset(row.items()) for row in others}
    return [row for row in rows if frozenset(row.items()) not in unwanted]


def _spelt(column: Field, text: str) -> str:
    if column.kind == "flag" and (truth := flag(text)) is not None:
        return "yes" if truth else "no"
    if column.kind in ("integer", "number") and (number := amount(text, -1e15, 1e15)) is not None:
        # SQLite gives 15 digits.
        return f"{number + 0:.15g}"
    return text


def _ordered(table: str, given: Iterable[Mapping[str, Any]]) -> list[Row]:
    """Without repeats, which the night ignores too, and as a person would sort them."""
    names = sorted(PLANT_TABLES[table].names, key=lambda name: name not in ("sequence", "day"))

    def place(row: Row) -> tuple[Any, ...]:
        day = row.get("day", "")[:3].lower()
        pieces = [re.split(r"([0-9]{1,15})", row.get(name, "")) for name in names]
        cells = [[int(p) if i % 2 else p for i, p in enumerate(cell)] for cell in pieces]
        return (*_WEEK, day).index(day), cells, str(row)

    rows = (row_of(table, cells) for cells in given)
    return sorted({str(row): row for row in rows}.values(), key=place)
