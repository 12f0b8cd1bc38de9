"""One database, with the same transactions on SQLite, PostgreSQL and MariaDB."""

import itertools
import logging
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self, TypeVar

import sqlalchemy as sa
import tenacity

from pmf_core.database.driver_errors import explain, interruption
from pmf_core.database.snapshots import begin_snapshot
from pmf_core.database.urls import is_on_share, malformed, parse_url, sqlite_uri
from pmf_core.errors import LockedError, SettingsError, TransientError

T = TypeVar("T")
log = logging.getLogger(__name__)

SQLITE_WAIT_SECONDS = 60
CONNECT_SECONDS = 20
ALTER_MINUTES = 10
_EXTRAS = {"psycopg": "pmf's postgres extra", "pymysql": "pmf's mysql extra"}
# What we rely on, whatever the server, the database or the user has been set to.
_SESSION = {
    "postgresql": (
        "SET DateStyle = ISO; SET IntervalStyle = postgres; SET bytea_output = hex; "
        "SET extra_float_digits = 3; "
        # Lets the server notice within minutes that this host has died, and free its locks.
        "SET tcp_keepalives_idle = 60; SET tcp_keepalives_interval = 10"
    ),
    # Past these limits, rows and lists of designators are cut off with no error.
    "mysql": f"SET SESSION sql_select_limit = {2**64 - 1}, group_concat_max_len = {2**24}",
}


class Database:
    """Driver errors leave it as one line that names `setting` and holds no password.

    One that is open `for_days` lets go of a SQLite file after each transaction. A held file keeps
    its last commits in the log, where a copy misses them, and is still read after it is replaced.
    """

    def __init__(
        self,
        url: str,
        setting: str,
        retries: int = 0,
        wait_minutes: int = 0,
        read_only: bool = False,
        for_days: bool = False,
    ) -> None:
        self.url, self.setting = parse_url(url, setting), setting
        self.retries, self.wait_minutes, self.read_only = retries, wait_minutes, read_only
        self.kind = self.url.get_backend_name().replace("mariadb", "mysql")
        if self.kind == "mysql":
            # It would belong to the URL's charset, which we replace.
            self.url = self.url.difference_update_query(["collation"])
        self.path = None
        if self.kind == "sqlite":
            if (self.url.database or ":memory:") == ":memory:":
                raise SettingsError(f"{setting} names no file. Write sqlite:///PATH.")
            self.path = Path(str(self.url.database).removeprefix("file:")).absolute()
        # The query part may hold a password too.
        self.label = str(self.path or self.url.set(query={}).render_as_string(hide_password=True))
        self.engine = self._engine(for_days)
        if self.kind == "sqlite":
            sa.event.listen(self.engine, "checkin", _close_if_alone)
        else:
            sa.event.listen(self.engine, "do_connect", self._connect_server)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.engine.dispose()

    @contextmanager
    def explained(self, place: str | None = None, remedy: str | None = None) -> Iterator[None]:
        """Turn driver errors into ours. The originals are dropped, as they may hold secrets."""
        try:
            yield
        except sa.exc.TimeoutError:
            raise TransientError(
                f"Database {self.label}: all of pmf's connections to it stay busy. "
                "Look for a session that holds a lock."
            ) from None
        except (sa.exc.DBAPIError, self.engine.dialect.loaded_dbapi.Error) as error:
            if signal := interruption(error):
                raise signal from None
            place = place or f"Database {self.label}"
            remedy = remedy or f"Check {self.setting} and the user's rights."
            raise explain(error, self.url, self.setting, place, remedy) from None

    @contextmanager
    def snapshot(self, at_first_row: bool = False) -> Iterator[sa.Connection]:
        """A transaction that cannot write, and sees the database as it is at this moment."""
        with self.explained(), self.engine.connect() as connection, _hanging_up(connection):
            begin_snapshot(connection, self.kind, at_first_row)
            yield connection

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """A transaction that writes. Each statement sees all that was committed before it."""
        with self.explained(), self.engine.begin() as connection, _hanging_up(connection):
            if self.kind == "sqlite":
                # A deferred transaction that later writes fails at once, without waiting.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def altering(self) -> Iterator[sa.Connection]:
        """A transaction that changes tables. It gives way to readers: retry for `ALTER_MINUTES`."""
        with self.transaction() as connection:
            if self.kind == "postgresql":
                # All readers queue behind our wait, and after a second one may end as deadlocked.
                connection.exec_driver_sql("SET LOCAL lock_timeout = '300ms'")
            yield connection

    def retrying(self, action: Callable[[], T], wait_minutes: int = 0) -> T:
        """Call `action`, again after 1, 2, 4, ... seconds while the fault is one that may pass.

        It is tried `retries` more times. Tries that meet a lock within `wait_minutes` do not count.
        """
        faults, patience = itertools.count(1), 60 * (wait_minutes or self.wait_minutes)

        def is_hopeless(state: tenacity.RetryCallState) -> bool:
            is_locked = state.outcome and isinstance(state.outcome.exception(), LockedError)
            may_wait = is_locked and (state.seconds_since_start or 0) < patience
            return not may_wait and next(faults) > self.retries

        def tell(state: tenacity.RetryCallState) -> None:
            error = state.outcome and state.outcome.exception()
            log.warning("%s Trying again in %.0f s.", error, state.upcoming_sleep)

        return tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(TransientError),
            stop=is_hopeless,
            wait=tenacity.wait_exponential(max=60),
            before_sleep=tell,
            reraise=True,
        )(action)

    def check_folder(self, home: Path) -> None:
        """No folder but `home` is made for a SQLite file: a missing one is most likely a typo."""
        if self.path and self.path.parent != home and not self.path.parent.is_dir():
            raise SettingsError(
                f"{self.setting}: the folder {self.path.parent} does not exist. "
                "Correct the path or create the folder."
            )

    def prepare_file(self, home: Path) -> None:
        """Let SQLite create its file, and let readers work beside a writer."""
        if self.path is None:
            return
        self.check_folder(home)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.explained(), self.engine.connect() as connection:
            # The write-ahead log needs memory that all users of the file share.
            mode = "DELETE" if is_on_share(self.path) else "WAL"
            connection.exec_driver_sql(f"PRAGMA journal_mode = {mode}")

    def _engine(self, for_days: bool) -> sa.Engine:
        options: dict[str, Any] = {"pool_pre_ping": True, "hide_parameters": True}
        if self.kind == "sqlite":
            options["creator"] = self._connect_sqlite
            options["poolclass"] = sa.NullPool if for_days else sa.QueuePool
        elif self.kind in ("postgresql", "mysql"):
            options["connect_args"] = self._connect_options()
            options["isolation_level"] = "READ COMMITTED"
        try:
            return sa.create_engine(self.url, **options)
        except sa.exc.NoSuchModuleError:
            raise SettingsError(
                f"{self.setting}: no kind of database is called {self.url.drivername}. "
                "Begin the URL with sqlite, postgresql+psycopg or mysql+pymysql."
            ) from None
        except ImportError:
            driver = self.url.get_driver_name()
            raise SettingsError(
                f"{self.setting} needs the driver {driver}, which is not installed. "
                f"Install it{f', or {_EXTRAS[driver]}' if driver in _EXTRAS else ''}."
            ) from None
        except (sa.exc.ArgumentError, ValueError):
            raise malformed(self.setting) from None

    def _connect_options(self) -> dict[str, Any]:
        """Text travels as UTF-8, whatever the URL says: the server converts it."""
        options = {"connect_timeout": CONNECT_SECONDS}
        encoding = {"charset": "utf8mb4"} if self.kind == "mysql" else {"client_encoding": "utf8"}
        return {k: v for k, v in options.items() if k not in self.url.query} | encoding

    def _connect_server(self, dialect: Any, _: Any, arguments: Any, options: Any) -> Any:
        if dialect.driver == "pymysql" and isinstance(options.get("password"), str):
            # It would use Latin-1, where servers expect UTF-8.
            options = options | {"password": options["password"].encode()}
        try:
            connection = dialect.connect(*arguments, **options)
        except (TypeError, ValueError, AttributeError, NotImplementedError, FileNotFoundError):
            raise SettingsError(
                f"{self.setting}: the driver {dialect.driver} refuses the URL's options "
                f"({', '.join(self.url.query)}). Correct what follows the ?."
            ) from None
        if self.kind in _SESSION:
            connection.cursor().execute(_SESSION[self.kind])
            if self.read_only and dialect.driver == "psycopg":
                _speak_as_stored(connection, self.url)
            connection.commit()
        return connection

    def _connect_sqlite(self) -> sqlite3.Connection:
        connection = self._open_file("ro" if self.read_only else "rwc")
        try:
            connection.execute("PRAGMA schema_version")
        except sqlite3.Error as error:
            connection.close()
            if not error.sqlite_errorname.startswith("SQLITE_IOERR_SHM"):
                raise
            # A full disk has no room for the index that users of the write-ahead log share.
            # Whoever has the file alone keeps it in memory, so then they take turns.
            connection = self._open_file("rw", _Alone)
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            connection.execute(f"PRAGMA query_only = {self.read_only}")
        connection.execute("PRAGMA foreign_keys = ON")
        if not self.read_only:
            # SQLite's own knows only ASCII letters. A plant's queries still get that one.
            connection.create_function("lower", 1, _lower, deterministic=True)
        return connection

    def _open_file(
        self, mode: str, kind: type[sqlite3.Connection] = sqlite3.Connection
    ) -> sqlite3.Connection:
        assert self.path is not None
        return sqlite3.connect(
            f"{sqlite_uri(self.path)}?mode={mode}",
            uri=True,
            timeout=SQLITE_WAIT_SECONDS,
            factory=kind,
            # The driver's own transactions skip reads and DDL, so we begin ours by hand.
            isolation_level=None,
            check_same_thread=False,
        )


class _Alone(sqlite3.Connection):
    """It locks everybody else out for as long as it is open, so no pool may keep it."""


def _close_if_alone(connection: Any, entry: Any) -> None:
    if isinstance(connection, _Alone):
        entry.close()


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _speak_as_stored(driver: Any, url: sa.URL) -> None:
    """A SQL_ASCII database converts nothing, so there the URL says what its bytes mean."""
    named = str(url.query.get("client_encoding", "SQL_ASCII")).upper()
    if driver.info.parameter_status("server_encoding") == "SQL_ASCII" != named:
        driver.execute("SELECT set_config('client_encoding', %s, false)", [named])


@contextmanager
def _hanging_up(connection: sa.Connection) -> Iterator[None]:
    """After Ctrl-C or a signal the driver may be halfway through a query, and cannot roll back."""
    try:
        yield
    except BaseException as error:
        if not isinstance(error, Exception):
            connection.invalidate()
        raise
