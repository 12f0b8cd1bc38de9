"""Opens the results store, and lets writers take turns."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import sqlalchemy as sa

from pmf_core.database.engine import Database
from pmf_core.errors import PmfError, SettingsError
from pmf_core.settings import Settings
from pmf_core.store.migrate import migrate, stored_format
from pmf_core.store.tables import FORMAT_VERSION, store

T = TypeVar("T")


class NoResults(PmfError):
    """Nothing has been published yet."""


def results_database(settings: Settings, for_days: bool = False) -> Database:
    database = Database(
        settings.results_url, "PMF_RESULTS_URL", settings.retries, for_days=for_days
    )
    if database.kind not in ("sqlite", "postgresql", "mysql"):
        raise SettingsError(
            f"PMF_RESULTS_URL names a {database.kind} database. Use SQLite, PostgreSQL or MariaDB."
        )
    return database


@contextmanager
def open_results(settings: Settings, create: bool = False) -> Iterator[Database]:
    """The store in today's format. Without `create`, an absent one raises `NoResults`."""
    with results_database(settings) as database:
        if (version := database.retrying(lambda: stored_format(database))) is None and not create:
            raise no_results(database)
        if create:
            database.retrying(lambda: database.prepare_file(settings.home))
        if version != FORMAT_VERSION:
            migrate(database)
        yield database


def no_results(database: Database) -> NoResults:
    return NoResults(f"There are no results in {database.label} yet. Run pmf run first.")


def write(database: Database, action: Callable[[sa.Connection], T]) -> T:
    """Do `action` in one transaction, as the only writer.

    A lost connection leaves it unknown whether the commit arrived, so `action` must be one that
    can be done twice.
    """

    def attempt() -> T:
        with database.transaction() as connection:
            if database.kind == "postgresql":
                # The other two give up by themselves; this one would wait for ever.
                connection.exec_driver_sql("SET LOCAL lock_timeout = '5min'")
            version = connection.scalar(sa.select(store.c.format_version).with_for_update())
            if version != FORMAT_VERSION:
                raise SettingsError(f"{database.label} was upgraded meanwhile. Upgrade this pmf.")
            return action(connection)

    return database.retrying(attempt)


def read(database: Database, action: Callable[[sa.Connection], T]) -> T:
    """Do `action` on one snapshot of the store."""

    def attempt() -> T:
        with database.snapshot() as connection:
            return action(connection)

    return database.retrying(attempt)
