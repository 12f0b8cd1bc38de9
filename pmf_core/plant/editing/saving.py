"""Reads the plant for editing, and saves a proposal together with its entry in the log."""

import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict, replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from pmf_core.database.bulk import in_chunks
from pmf_core.database.column_types import SMALL, TABLE_OPTIONS, TEXT, UtcTime
from pmf_core.errors import InputError, SettingsError
from pmf_core.plant.builtin import create_plant, our_tables, writing_plant
from pmf_core.plant.editing.checks import judge
from pmf_core.plant.editing.proposal import Edit, Factory, Proposal, Row, no_factory, row_of
from pmf_core.plant.reader import open_plant, read_plant
from pmf_core.plant.tables import PLANT_TABLES, tables_read
from pmf_core.settings import Settings

TABLES = (*tables_read("whole"), "module_setups", "module_lines", "shifts", "changeovers")
_SWITCHED_OFF = "Editing is switched off for this desk (PMF_WEB_EDIT)."
_INIT = "Whoever runs pmf must run pmf init."

# Beside the plant's tables, not the results', so that one transaction holds an edit and its entry.
_log = sa.Table(
    "pmf_plant_edits",
    sa.MetaData(),
    sa.Column("edit_number", SMALL, primary_key=True, autoincrement=False),
    sa.Column("saved_at", UtcTime, nullable=False),
    sa.Column("title", TEXT, nullable=False),
    sa.Column("changes", TEXT, nullable=False),
    **TABLE_OPTIONS,
)


class Outdated(InputError):
    """`since` has the rows as the proposal knew them, and as they are now."""

    def __init__(self, since: list[Edit]) -> None:
        super().__init__("Nothing was saved, because these rows have been changed meanwhile.")
        self.since = since


class Saved(NamedTuple):
    number: int
    saved_at: datetime
    proposal: Proposal
    mended: list[str]

    @property
    def undoing(self) -> Proposal:
        edits = [replace(e, before=e.after, after=e.before) for e in self.proposal.edits[::-1]]
        return Proposal(
            f"Undo change {self.number} ({self.proposal.title})", edits, [], self.mended
        )


def read_factory(settings: Settings, also: Collection[str] = ()) -> Factory:
    """The `TABLES`, and those named `also`, in one snapshot. Nothing is created."""
    names = list(dict.fromkeys([*TABLES, *also]))
    locked = {} if settings.may_edit else dict.fromkeys(PLANT_TABLES, _SWITCHED_OFF)
    if not settings.has_plant:
        return no_factory(locked)
    with open_plant(settings) as database:
        ours: Collection[str] = ()
        if settings.may_edit:
            with suppress(SettingsError):
                ours = our_tables(database)
        if settings.is_plant_at_home and not ours:
            # A first save may have been cut short after it made the file.
            with database.snapshot() as connection:
                if not sa.inspect(connection).get_table_names():
                    return no_factory(locked)
        with read_plant(database, settings.queries_dir, names) as reader:
            tables = {name: reader.table(name) for name in names}
    return Factory(tables, locked or _locked(ours, reader.overrides))


def save(settings: Settings, proposal: Proposal) -> int:
    """All of it or nothing. Return its number in the log."""
    factory = read_factory(settings, proposal.tables)
    for name in proposal.tables:
        if name in factory.locked:
            raise InputError(f"Nothing was saved. {factory.locked[name]}")
    if factory.is_absent:
        create_plant(settings)
    with writing_plant(settings, _log) as (database, connection, _):
        # As it is now that nobody else can write.
        with read_plant(database, settings.queries_dir, TABLES) as reader:
            factory = Factory({name: reader.table(name) for name in factory.tables})
        if since := factory.outdated(proposal):
            raise Outdated(since)
        if (verdict := judge(factory, proposal)).errors:
            raise InputError(f"Nothing was saved: {' '.join(verdict.errors)}")
        for edit in proposal.edits:
            _write(connection, edit)
        number = (connection.scalar(sa.select(sa.func.max(_log.c.edit_number))) or 0) + 1
        changes = {"edits": list(map(asdict, proposal.edits)), "notes": proposal.notes}
        entry = (number, datetime.now(UTC), proposal.title)
        connection.execute(
            _log.insert().values((*entry, json.dumps(changes | {"mended": verdict.mended})))
        )
    return number


def read_log(settings: Settings, most: int, up_to: int | None = None) -> list[Saved]:
    """Newest first."""
    if not settings.has_plant:
        return []
    query = _log.select().order_by(_log.c.edit_number.desc()).limit(most)
    if up_to is not None:
        query = query.where(_log.c.edit_number <= up_to)
    with open_plant(settings) as database, database.snapshot() as connection:
        rows = (
            connection.execute(query).all() if sa.inspect(connection).has_table(_log.name) else []
        )
    entries = []
    for number, saved_at, title, text in rows:
        changes = json.loads(text)
        proposal = Proposal(title, [Edit(**edit) for edit in changes["edits"]], changes["notes"])
        entries.append(Saved(number, saved_at, proposal, changes["mended"]))
    return entries


def _locked(ours: Collection[str], queried: Collection[str]) -> dict[str, str]:
    foreign = "The plant is the site's own database, which pmf never writes."
    locked = {
        name: f"The table {name} is missing or not pmf's own. {_INIT}" if ours else foreign
        for name in PLANT_TABLES
        if name not in ours
    }
    return locked | {name: f"The table {name} is read by the site's own query." for name in queried}


def _write(connection: sa.Connection, edit: Edit) -> None:
    """The tables have no keys. So rows go by their ids, and those that stay come back untouched."""
    names = connection.exec_driver_sql(f"SELECT * FROM {edit.table} WHERE 1 = 0").keys()
    table = sa.table(edit.table, *map(sa.column, names))
    for name in {name for row in edit.put_in for name in row} - set(names):
        raise InputError(f"Nothing was saved: {edit.table} lacks {name}. {_INIT}")
    rows: list[dict[str, Any]] = []
    if gone := {str(row) for row in edit.taken_out}:
        covered = []
        for name, value in edit.where.items():
            # The reader trims what it reads.
            spellings = connection.scalars(sa.select(table.c[name]).distinct())
            covered.append(table.c[name].in_([s for s in spellings if str(s).strip() == value]))
        found = [dict(row) for row in connection.execute(table.select().where(*covered)).mappings()]
        rows = [row for row in found if str(row_of(edit.table, row)) not in gone]
        connection.execute(table.delete().where(*covered))
    rows += [dict.fromkeys(names) | _typed(edit.table, row) for row in edit.put_in]
    for chunk in in_chunks(rows):
        connection.execute(table.insert(), chunk)


def _typed(table: str, row: Row) -> dict[str, Any]:
    """An undoing may bring back a wrong cell, which SQLite takes as text."""
    kinds = {"integer": int, "number": float, "flag": ("no", "yes").index}
    values: dict[str, Any] = dict(row)
    for column in PLANT_TABLES[table].columns:
        with suppress(KeyError, ValueError):
            value = kinds[column.kind](row[column.name])  # type: ignore[operator]
            values[column.name] = bool(value) if column.kind == "flag" else value
    return values
