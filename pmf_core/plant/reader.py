"""Reads the plant through one query a table: read-only, and all in one snapshot."""

import logging
import re
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import pyarrow as pa
import sqlalchemy as sa

from pmf_core.database.driver_errors import is_absent, is_denied
from pmf_core.database.engine import Database
from pmf_core.database.query_rows import query_columns, query_rows
from pmf_core.database.snapshots import allows_snapshots, begin_anew_holding, read_redefined_table
from pmf_core.database.subquery import COMMENT, may_spell
from pmf_core.errors import SettingsError, TransientError
from pmf_core.plant.tables import PLANT_TABLES, text_schema
from pmf_core.plant.tables.declaration import PlantTable
from pmf_core.plant.values import id_key
from pmf_core.settings import Settings, site_text
from pmf_core.sql_files import SQL_DIR
from pmf_core.wording import listed, suggestion

log = logging.getLogger(__name__)

# Users of SQL Server are taught to begin with ;WITH.
_FIRST_SEMICOLON = re.compile(rf"\A((?:\s|{COMMENT})*+);", re.DOTALL)
_LAST_SEMICOLON = re.compile(rf";(?:[\s;]|{COMMENT})*+\Z", re.DOTALL)
_SCHEMAS_WITH = {
    "mssql": "SELECT SCHEMA_NAME(schema_id) FROM sys.objects "
    "WHERE LOWER(name) = '{}' AND type IN ('U', 'V', 'SN')",
    "oracle": "SELECT owner FROM all_objects "
    "WHERE LOWER(object_name) = '{}' AND object_type IN ('TABLE', 'VIEW', 'SYNONYM')",
}


def open_plant(settings: Settings) -> Database:
    database = Database(
        settings.plant_url, "PMF_PLANT_URL", settings.retries, settings.wait_minutes, read_only=True
    )
    if database.path and not database.path.is_file():
        raise SettingsError(
            f"There is no plant database at {database.path}. Correct PMF_PLANT_URL, "
            "or create one with pmf init and pmf load."
        )
    return database


@contextmanager
def read_plant(
    database: Database, queries_dir: Path | None, tables: Collection[str] = PLANT_TABLES
) -> Iterator["PlantReader"]:
    """A reader of `tables`. Naming fewer spares the wait for an import into the others."""
    overrides = _overrides(queries_dir)
    with database.snapshot(at_first_row=True) as connection:
        reader = PlantReader(database, connection, overrides)
        if database.kind == "mysql":
            reader.hold(tables)
        yield reader
        if read_redefined_table(connection, database.kind):
            raise TransientError(
                f"A table of {database.label} was truncated or replaced while it was read. "
                "Run pmf when the plant's import has ended."
            )


class PlantReader:
    """The plant as it was at `read_at`."""

    def __init__(
        self, database: Database, connection: sa.Connection, overrides: dict[str, Path]
    ) -> None:
        self.database, self.connection = database, connection
        self.overrides, self.read_at = overrides, datetime.now(UTC)
        self._allows_snapshots = allows_snapshots(connection, database.kind)
        # By table, the warning.
        self._taken_as_empty: dict[str, str] = {}
        self._absent: set[str] = set()
        self._gave_rows: set[str] = set()

    @property
    def warnings(self) -> list[str]:
        """About what has been read so far. A plant with no lines hears nothing of their tables."""
        warnings = [
            warning
            for name, warning in self._taken_as_empty.items()
            if (others := PLANT_TABLES[name].goes_with) is None or self._gave_rows & set(others)
        ]
        if not self._allows_snapshots:
            warnings.append(
                f"{self.database.label} allows no snapshots, so an import during the run may have "
                "been read by halves. Have its administrator set ALLOW_SNAPSHOT_ISOLATION ON."
            )
        return warnings

    def hold(self, tables: Collection[str]) -> None:
        """Open the tables before the snapshot is taken, so that none can be swapped after it.

        MariaDB would show a table that is renamed into place as it was while being filled.
        """
        sound = []
        for name in tables:
            query, place, remedy = self._source(name)
            # What is wrong with a query is told when its table is read.
            with suppress(SettingsError), self.database.explained(place, remedy):
                query_columns(self.connection, query)
                sound.append(query)
        with suppress(SettingsError), self.database.explained():
            begin_anew_holding(self.connection, sound)
        self.read_at = datetime.now(UTC)

    def table(self, name: str) -> pa.Table:
        return pa.Table.from_batches(list(self.batches(name)), text_schema(name))

    def lacks(self, name: str) -> bool:
        """Whether the plant has neither such a table nor a query for it."""
        return name not in self.overrides and not self._finds(name)

    def batches(
        self, name: str, probe: bool = False, only: Collection[str] | None = None
    ) -> Iterator[pa.RecordBatch]:
        """The table's rows as text. A `probe` only checks the query and its columns.

        With `only`, the server may leave out rows whose module_id has the `id_key` of none of
        those ids. Other rows may still arrive.
        """
        table = PLANT_TABLES[name]
        query, place, remedy = self._source(name)
        if not table.required and not re.sub(COMMENT, "", query, flags=re.DOTALL).strip():
            return
        with self.database.explained(place, remedy), _in_its_encoding(place):
            if not (table.required or name in self.overrides or self._has(name)):
                self._absent.add(name)
                return
            found = query_columns(self.connection, query)
            spelled = _match_columns(table, list(found), place)
            if probe:
                return
            wanted = {as_found: found[as_found] for as_found in spelled.values()}
            where = None
            if only is not None and (module_id := spelled.get("module_id")):
                quoted = self.connection.dialect.identifier_preparer.quote_identifier(module_id)
                keys = set(map(id_key, only))
                where = may_spell(quoted, found[module_id], keys, self.database.kind)
            with closing(query_rows(self.connection, query, wanted, where)) as chunks:
                for chunk in chunks:
                    if not self._takes_rows_of(name):
                        continue
                    given = dict(zip(spelled, chunk, strict=True))
                    absent = pa.nulls(len(chunk[0]), pa.string())
                    columns = [given.get(column, absent) for column in table.names]
                    yield pa.record_batch(columns, schema=text_schema(name))

    def _source(self, name: str) -> tuple[str, str, str]:
        """The table's query, and the place and remedy for what goes wrong with it."""
        if path := self.overrides.get(name):
            remedy = "Correct the query, as one SELECT on the plant's tables."
            return _query_text(path), str(path), remedy
        remedy = f"Run pmf init, or put your own {name}.sql in PMF_QUERIES_DIR."
        place = f"Table {name} of {self.database.label}"
        return _query_text(SQL_DIR / "plant" / f"{name}.sql"), place, remedy

    def _has(self, name: str) -> bool:
        """A site that is older than a table may use its name for something else."""
        if not self._finds(name):
            return False
        if PLANT_TABLES[name].is_later:
            found = query_columns(self.connection, self._source(name)[0])
            if missing := _missing(PLANT_TABLES[name], found):
                cause = f"The table {name} lacks the column {listed(missing)}"
                self._take_as_empty(name, cause, "Give it a query")
                return False
        return True

    def _finds(self, name: str) -> bool:
        """Asked as a query would ask, since lists of tables leave out synonyms and search paths."""
        kind, send = self.database.kind, self.connection.exec_driver_sql
        if kind == "postgresql":
            right = sa.func.has_table_privilege(sa.func.to_regclass(name), "SELECT")
            may_read = self.connection.scalar(sa.select(right))
            if may_read is False and PLANT_TABLES[name].is_later:
                self._take_as_empty(name, f"The plant user may not read {name}", "Grant it")
                return False
            return may_read is not None
        if kind not in ("mysql", "mssql", "oracle"):
            return sa.inspect(self.connection).has_table(name)
        try:
            send(f"SELECT 1 FROM {name} WHERE 1 = 0").close()
            return True
        except sa.exc.DBAPIError as error:
            # MariaDB does not tell a user without the right whether the table exists.
            if is_denied(error, kind) and (kind == "mysql" or PLANT_TABLES[name].is_later):
                self._take_as_empty(name, f"The plant user may not read {name}", "Grant it")
            elif not is_absent(error, kind):
                raise
        if kind in _SCHEMAS_WITH and (schema := send(_SCHEMAS_WITH[kind].format(name)).scalar()):
            cause = f"The table {name} is in the schema {schema}, not in the plant user's"
            self._take_as_empty(name, cause, "Give it a synonym or a query")
        return False

    def _takes_rows_of(self, name: str) -> bool:
        """A site's own module_lines may well have our columns, with BOM lines in mind."""
        self._gave_rows.add(name)
        if name == "module_lines" and name not in self.overrides and "line_setups" in self._absent:
            cause = "The table module_lines means nothing without line_setups"
            self._take_as_empty(name, cause, "Add that")
            return False
        return True

    def _take_as_empty(self, name: str, cause: str, remedy: str) -> None:
        warning = (
            f"{cause}, so it was taken as empty. {remedy}, or "
            f"put a {name}.sql that holds only a comment in PMF_QUERIES_DIR."
        )
        log.debug("%s", self._taken_as_empty.setdefault(name, warning))


@contextmanager
def _in_its_encoding(place: str) -> Iterator[None]:
    try:
        yield
    except UnicodeEncodeError as error:
        raise SettingsError(
            f"{place} has the character {error.object[error.start]!r}, which the client_encoding "
            "of PMF_PLANT_URL lacks. Remove it."
        ) from None


def _overrides(folder: Path | None) -> dict[str, Path]:
    if folder is None:
        return {}
    if not folder.is_dir():
        raise SettingsError(f"PMF_QUERIES_DIR: there is no folder {folder}. Correct the path.")
    paths = [path for path in sorted(folder.iterdir()) if path.suffix.lower() == ".sql"]
    found = {path.stem.lower(): path for path in paths if not path.name.startswith((".", "_"))}
    for name in sorted(found.keys() - PLANT_TABLES.keys()):
        hint = suggestion(name, PLANT_TABLES) or " Rename it, or begin its name with _."
        raise SettingsError(f"{found[name]} is named after no plant table.{hint}")
    return found


def _query_text(path: Path) -> str:
    text = site_text(path).replace("\r\n", "\n").replace("\r", "\n")
    return _LAST_SEMICOLON.sub("", _FIRST_SEMICOLON.sub(r"\1", text))


def _missing(table: PlantTable, found: Collection[str]) -> list[str]:
    names = {name.lower() for name in found}
    return [c.name for c in table.columns if c.required and c.name not in names]


def _match_columns(table: PlantTable, found: list[str], place: str) -> dict[str, str]:
    """For each of our columns that the query has, the query's spelling of it."""
    spelling = {name.lower(): name for name in found}
    if missing := _missing(table, found):
        raise SettingsError(
            f"{place} lacks the column {listed(missing)}; it has {listed(found, most=12)}. "
            f"Select it in {table.name}.sql in PMF_QUERIES_DIR, with AS {missing[0]}."
        )
    return {name: spelling[name] for name in table.names if name in spelling}
