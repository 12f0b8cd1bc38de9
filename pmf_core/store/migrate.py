"""Brings a store to this version's format, or refuses one that is newer."""

import re
from graphlib import TopologicalSorter

import sqlalchemy as sa

from pmf_core.database.driver_errors import may_not_write
from pmf_core.database.engine import ALTER_MINUTES, Database
from pmf_core.database.locks import lock
from pmf_core.errors import SettingsError
from pmf_core.sql_files import SQL_DIR
from pmf_core.store.tables import FORMAT_VERSION, VERSION_TABLE, store

REVISIONS = sorted(p.name.partition("_")[0] for p in SQL_DIR.glob("migrations/versions/*.py"))


def stored_format(database: Database) -> int | None:
    """The store's format version, or None if it has not been created."""
    if database.path and not database.path.is_file():
        return None
    with database.snapshot() as connection:
        inspector = sa.inspect(connection)
        tables = set(inspector.get_table_names())
        version = revision = None
        if store.name in tables:
            version = connection.scalar(sa.select(sa.func.max(store.c.format_version)))
        if VERSION_TABLE in tables:
            revision = connection.scalar(sa.text(f"SELECT version_num FROM {VERSION_TABLE}"))
    if (version or 0) > FORMAT_VERSION or (revision and revision not in REVISIONS):
        raise SettingsError(
            f"The results in {database.label} were written by a newer pmf (format {version}, "
            f"revision {revision}; this one reads up to format {FORMAT_VERSION}). Upgrade pmf."
        )
    return version


def migrate(database: Database) -> None:
    """Apply the migrations that are due. If cut short, this is simply done again."""
    with lock(database, "migrate", "another upgrade of the tables", ALTER_MINUTES):
        database.retrying(lambda: _upgrade(database), ALTER_MINUTES)


def _upgrade(database: Database) -> None:
    if (version := stored_format(database)) == FORMAT_VERSION:
        return
    with database.altering() as connection:
        try:
            _apply(connection)
        except sa.exc.DBAPIError as error:
            if version is None or not may_not_write(error, database.kind):
                raise
            raise SettingsError(
                f"The results in {database.label} are in format {version}, and this user may not "
                f"bring them to format {FORMAT_VERSION}. Run pmf verify once as their owner."
            ) from None


def _apply(connection: sa.Connection) -> None:
    # Imported here, as most nights have no use for it.
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(SQL_DIR / "migrations").replace("%", "%%"))
    command.upgrade(config, REVISIONS[-1])
    for name, query in view_queries():
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
            connection.exec_driver_sql(f"CREATE VIEW {name} AS\n{query}")
        else:
            # Replacing keeps the grants, which dropping would lose.
            connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {name} AS\n{query}")
    # Last, because MariaDB commits each table by itself: this row says that all are there.
    connection.execute(store.delete())
    connection.execute(store.insert().values(format_version=FORMAT_VERSION))


def view_queries() -> list[tuple[str, str]]:
    """Each one's name and query, after the views that it reads."""
    queries = {path.stem: path.read_text("utf-8") for path in sorted(SQL_DIR.glob("views/*.sql"))}
    reads = {name: queries.keys() & re.findall(r"\w+", query) for name, query in queries.items()}
    return [(name, queries[name]) for name in TopologicalSorter(reads).static_order()]
