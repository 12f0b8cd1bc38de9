"""pmf verify: re-checks a stored run against its stored inputs, with no solver."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
import sqlalchemy as sa

from pmf_core.database.bulk import read_rows
from pmf_core.errors import CertificateError
from pmf_core.planning.schedule import Head
from pmf_core.results.kinds import DETAILS, KINDS, files_of
from pmf_core.results.loading import load_results
from pmf_core.results.parquet import CURRENT, file_batches, file_names, pointed_to, run_folders
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.result import PLAN_KEY, PLAN_KINDS, SENTENCES, ResultRow
from pmf_core.results.runs import Run, current_nightly, held_by, list_runs, read_run, totals
from pmf_core.results.tables import PARQUET_FILES, TABLES
from pmf_core.results.tables.schema import plans, run_plans, runs
from pmf_core.results.tables.views import current_line_plans, current_plans
from pmf_core.settings import Settings
from pmf_core.store.opening import NoResults, open_results, read
from pmf_core.store.tables import FORMAT_VERSION
from pmf_core.wording import listed

log = logging.getLogger(__name__)

# What a damaged document, schedule or row can raise while it is read.
_UNREADABLE = (ValueError, LookupError, TypeError, OSError, ArithmeticError, AssertionError)

Key = tuple[Any, ...]


@dataclass(frozen=True)
class Verdict:
    run: Run
    plans: int
    faults: list[str]


def verify(settings: Settings, run_id: str | None = None) -> list[Verdict]:
    """Check the named run; or the current nightly one, and then the other runs that are current."""
    root = settings.parquet_dir
    # The files are looked at first, as a run is on record before it writes any.
    on_disk = run_folders(root), pointed_to(root)

    def check(connection: sa.Connection, run: Run) -> list[Verdict]:
        chosen = [run]
        if run_id is None:
            _warn_of_strays(connection, root, *on_disk)
            is_shown = (run_plans.c.kind != "nightly") & run_plans.c.is_current
            shown = runs.c.run_number.in_(sa.select(run_plans.c.first_run).where(is_shown))
            chosen += reversed(list_runs(connection, shown, runs.c.run_id != run.run_id))
        return [_verify_run(connection, each, root) for each in chosen]

    try:
        return read_run(settings, run_id, check)
    except NoResults:
        # A week may be all that a store has.
        with open_results(settings) as database:
            is_week = (runs.c.kind == "week") & (runs.c.status == "published")
            if not (weeks := read(database, lambda c: list_runs(c, is_week, limit=1))):
                raise
        return read_run(settings, weeks[0].run_id, check)


def _warn_of_strays(
    connection: sa.Connection, root: Path, folders: set[str], named: str | None
) -> None:
    """What a restore leaves if the database and the files are from different days."""
    known, night = list_runs(connection), current_nightly(connection)
    if strays := sorted(folders - {run.run_id for run in known}):
        log.warning(
            "%s holds folders of no run in the database: %s. Remove them if they are not needed.",
            root,
            listed(strays, most=5),
        )
    if night and named != night.run_id:
        log.warning(
            "%s does not name the current night, %s. The next run or pmf prune mends it.",
            root / CURRENT,
            night.run_id,
        )


def _verify_run(connection: sa.Connection, run: Run, root: Path) -> Verdict:
    held = sa.select(*plans.c["plan_id", "result_kind", "status", *PLAN_KEY])
    held = held.add_columns(*run_plans.c["volume", "description"]).join_from(plans, run_plans)
    rows = read_rows(connection, held.where(held_by(run)).order_by(plans.c.plan_id))
    faults, sources = list(_faults_of_the_views(connection, run, rows)), files_of(run.kind)
    columns = {name: _columns(root, run, name) for name in file_names(run.kind, run.format_version)}
    keys = {name: _key_columns(name, table) for name, table in sources.items()}

    heads: dict[str | None, Head] = {}
    # By file and result, the sum of its rows' hashes: row order is no matter, and memory is small.
    in_sql: dict[str, Counter[Key]] = defaultdict(Counter)
    results = load_results(connection, [row["plan_id"] for row in rows])
    for row, result in zip(rows, results, strict=True):
        kind, shared = KINDS[row["result_kind"]], {**result.row, **row, "run_id": run.run_id}
        try:
            for name in kind.files.keys() & columns.keys():
                key = tuple(row[c] if c in keys[name] else None for c in PLAN_KEY)
                for each in result.rows_of(sources[name]):
                    in_sql[name][key] += hash(
                        tuple(each.get(c, shared.get(c)) for c in columns[name])
                    )
            if isinstance(result, StoredPlan) and not result.is_on_line:
                heads[row["setup_id"]] = result.inputs.setup.head
            kind.check(result)
        except CertificateError as fault:
            faults.append(f"{_name(row)}: {fault}.")
        except _UNREADABLE as error:
            faults.append(f"{_name(row)}: its stored rows cannot be read ({error!r}).")

    for name in columns:
        batches = file_batches(root, run.run_id, name, columns[name])
        try:
            faults += (
                _compare_heads(batches, heads)
                if name == "heads"
                else _compare(name, batches, keys[name], in_sql[name])
            )
        except (OSError, pa.ArrowException):
            faults.append(f"{root / run.run_id / name}.parquet is missing or cannot be read.")
    return Verdict(run, sum(row["result_kind"] in PLAN_KINDS for row in rows), faults)


def _columns(root: Path, run: Run, name: str) -> list[str]:
    """Those to compare. The files of an older format lack the later ones."""
    names = [column.name for column in PARQUET_FILES[name].c if column.name not in SENTENCES]
    if run.format_version != FORMAT_VERSION:
        with suppress(OSError, pa.ArrowException):
            written = pq.read_schema(root / run.run_id / f"{name}.parquet").names
            return [column for column in names if column in written]
    return names


def _key_columns(name: str, table: str) -> set[str]:
    """Those that name a row's result. On a line, a row's own setup_id names a machine."""
    own = TABLES[table].c.keys() if table in DETAILS else ()
    return set(PLAN_KEY).intersection(PARQUET_FILES[name].c.keys()).difference(own)


def _faults_of_the_views(
    connection: sa.Connection, run: Run, rows: Sequence[ResultRow]
) -> Iterator[str]:
    counted = totals((row["result_kind"], row["status"]) for row in rows)
    if any(count != (getattr(run, name) or 0) for name, count in counted.items()):
        yield "The totals in pmf_runs are not those of the run's plans."
    if run == current_nightly(connection):
        views = (sa.select(view.c.module_id) for view in (current_plans, current_line_plans))
        shown = {name for query in views for name in connection.scalars(query.distinct())}
        if hidden := sorted({row["module_id"] for row in rows} - shown):
            yield f"The current views lack {listed(hidden, most=5)}."


def _compare_heads(
    batches: Iterable[pa.RecordBatch], in_sql: Mapping[str | None, Head]
) -> Iterator[str]:
    in_file = defaultdict(list)
    for batch in batches:
        for row in batch.to_pylist():
            in_file[row["setup_id"]].append((row["position"], row["nozzle"]))
    for setup_id, head in in_sql.items():
        if in_file[setup_id] != list(enumerate(head, start=1)):
            yield f"Setup {setup_id}: SQL and heads.parquet differ."


def _compare(
    name: str, batches: Iterable[pa.RecordBatch], keyed: set[str], in_sql: Counter[Key]
) -> Iterator[str]:
    in_file: Counter[Key] = Counter()
    for batch in batches:
        cells = batch.to_pydict()
        named = [cells[c] if c in keyed and c in cells else [None] * len(batch) for c in PLAN_KEY]
        for key, row in zip(
            zip(*named, strict=True), zip(*cells.values(), strict=True), strict=True
        ):
            in_file[key] += hash(row)
    for key in sorted(in_sql.keys() | in_file.keys(), key=str):
        if in_sql[key] != in_file[key]:
            yield f"{_name(dict(zip(PLAN_KEY, key, strict=True)))}: SQL and {name}.parquet differ."


def _name(row: ResultRow) -> str:
    if not row["module_id"]:
        return "The run"
    line = row["line_id"] and f"line {row['line_id']}"
    place = " of ".join(filter(None, [row["setup_id"], line])) or "no setup"
    return f"Module {row['module_id']} on {place}, {row['side']}"
