"""Reads people's work without creating or migrating a store, as a what-if and a check must."""

from collections.abc import Callable
from typing import TypeVar

import sqlalchemy as sa

from pmf_core.database.driver_errors import is_denied
from pmf_core.database.engine import Database
from pmf_core.settings import Settings
from pmf_core.store.opening import read
from pmf_core.store.tables import store

T = TypeVar("T")


def read_kept(
    settings: Settings, action: Callable[[sa.Connection], list[T]], since: int = 3
) -> list[T]:
    """There is none if there is no store, or one from before the format `since`."""

    def if_any(connection: sa.Connection) -> list[T]:
        # The catalog would not do: MariaDB's hides a table that the user may not read.
        try:
            return action(connection)
        except sa.exc.DBAPIError as error:
            cause = error.orig or error
            codes = {getattr(cause, "sqlstate", None), cause.args[0]}
            if codes & {"42P01", 1146} or "no such table" in str(cause):
                return []
            # MariaDB denies even a table that does not exist.
            is_mysql = connection.dialect.name in ("mysql", "mariadb")
            version = sa.select(store.c.format_version)
            if is_mysql and is_denied(error, "mysql") and (connection.scalar(version) or 0) < since:
                return []
            raise

    url, retries = settings.results_url, settings.retries
    # On a server, read_only would go by the URL's encoding, where we have written UTF-8.
    with Database(url, "PMF_RESULTS_URL", retries, read_only=url.startswith("sqlite")) as database:
        if database.path and not database.path.is_file():
            return []
        return read(database, if_any)
