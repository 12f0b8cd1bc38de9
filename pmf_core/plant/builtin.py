"""The built-in plant tables, for sites with no plant database of their own."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyarrow as pa
import sqlalchemy as sa

from pmf_core.database.bulk import insert_rows
from pmf_core.database.column_types import COUNT, FLAG, REAL, TABLE_OPTIONS, TEXT
from pmf_core.database.engine import ALTER_MINUTES, Database
from pmf_core.errors import SettingsError
from pmf_core.plant.tables import PLANT_TABLES
from pmf_core.settings import Settings

_TYPES: dict[str, Any] = {"integer": COUNT, "number": REAL, "flag": FLAG}

# No keys and no checks: plants hold bad rows, and the run reports them module by module.
_metadata = sa.MetaData()
for _table in PLANT_TABLES.values():
    _columns = [sa.Column(column.name, _TYPES.get(column.kind, TEXT)) for column in _table.columns]
    sa.Table(_table.name, _metadata, *_columns, **TABLE_OPTIONS)


def create_plant(settings: Settings) -> str:
    """Create the tables and columns that are missing, and return where they are."""
    with Database(settings.plant_url, "PMF_PLANT_URL") as database:
        database.prepare_file(settings.home)
        _complete(database)
        return database.label


def replace_tables(settings: Settings, tables: Iterable[tuple[str, pa.Table]]) -> None:
    """Replace the rows of the named tables, all or none. A name that comes again adds rows."""
    with writing_plant(settings) as (database, connection, ours):
        emptied = set()
        for name, rows in tables:
            fitting = _fitting(name, rows, ours, database.label)
            if name not in emptied:
                # TRUNCATE would commit on MariaDB, and empty older snapshots on PostgreSQL.
                connection.execute(_metadata.tables[name].delete())
                emptied.add(name)
            insert_rows(connection, _metadata.tables[name], fitting)


@contextmanager
def writing_plant(
    settings: Settings, beside: sa.Table | None = None
) -> Iterator[tuple[Database, sa.Connection, dict[str, list[str]]]]:
    """The one transaction that writes the built-in tables, with `our_tables`.

    The table `beside` is created first, if it is missing.
    """
    with Database(settings.plant_url, "PMF_PLANT_URL") as database:
        if not (ours := our_tables(database)):
            raise SettingsError(
                f"{database.label} has no built-in plant tables. "
                "Run pmf init, or check PMF_PLANT_URL."
            )
        if len(ours) < len(PLANT_TABLES) or any(ours.values()):
            # A user who may not change the tables can still load what fits them.
            with suppress(SettingsError):
                _complete(database)
            ours = our_tables(database)
        if beside is not None:
            # Apart from the rows, as MariaDB commits here. It keeps its turn from now on.
            with database.transaction() as connection:
                _take_turns(connection, database)
                beside.create(connection, checkfirst=True)
        with database.transaction() as connection:
            _take_turns(connection, database)
            yield database, connection, ours


def our_tables(database: Database) -> dict[str, list[str]]:
    """The built-in tables, each with the later columns that it lacks; none without pmf init."""
    ours = {} if database.path and not database.path.is_file() else _found_tables(database)
    is_whole = all(table.is_later or name in ours for name, table in PLANT_TABLES.items())
    return ours if is_whole else {}


def _take_turns(connection: sa.Connection, database: Database) -> None:
    """Two loads at once would not see, and so not delete, each other's rows."""
    if database.kind == "postgresql":
        connection.exec_driver_sql("LOCK TABLE modules IN SHARE ROW EXCLUSIVE MODE")
    elif database.kind == "mysql":
        # Held until the connection closes, which is just after the commit.
        name = sa.func.concat("pmf-load-", sa.func.md5(sa.func.database()))
        connection.execute(sa.select(sa.func.get_lock(name, 86400)))


def _found_tables(database: Database) -> dict[str, list[str]]:
    """The built-in tables that are there, each with the later columns that it lacks."""
    ours = {}
    with database.snapshot() as connection:
        inspector = sa.inspect(connection)
        for name in sorted(set(inspector.get_table_names()) & PLANT_TABLES.keys()):
            found = {column["name"] for column in inspector.get_columns(name)}
            lacking = [column for column in PLANT_TABLES[name].columns if column.name not in found]
            # Any other gap marks a site's own table of the same name.
            if all(column.is_later for column in lacking):
                ours[name] = [column.name for column in lacking]
            elif not PLANT_TABLES[name].is_later:
                raise SettingsError(
                    f"{database.label} has a table {name} that is not pmf's, so nothing "
                    "was written. Read it through PMF_QUERIES_DIR, or point PMF_PLANT_URL at "
                    "another database."
                )
    return ours


def _complete(database: Database) -> None:
    """Add what the plant lacks, apart from any load: MariaDB commits when a table is changed."""

    def attempt() -> None:
        ours = _found_tables(database)
        with database.altering() as connection:
            for name, lacking in ours.items():
                for column in lacking:
                    written = sa.schema.CreateColumn(_metadata.tables[name].c[column])
                    add = f"ALTER TABLE {name} ADD COLUMN {written.compile(connection)}"
                    connection.exec_driver_sql(add)
            _metadata.create_all(connection)

    database.retrying(attempt, ALTER_MINUTES)


def _fitting(name: str, rows: pa.Table, ours: dict[str, list[str]], label: str) -> pa.Table:
    """The rows, without the empty columns that their table lacks."""
    remedy = "so nothing was written. Run pmf init as the owner of the tables"
    if name not in ours:
        raise SettingsError(
            f"{label} has no table {name}, or one that is not pmf's, {remedy}; "
            f"or leave {name} out, and read it through PMF_QUERIES_DIR."
        )
    lacking = [column for column in ours[name] if column in rows.column_names]
    for column in lacking:
        if rows[column].null_count < len(rows):
            raise SettingsError(f"The table {name} of {label} lacks {column}, {remedy}.")
    return rows.drop_columns(lacking)
