"""The rows of pmf_runs."""

import json
import secrets
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa

from pmf_core.database.bulk import read_rows
from pmf_core.errors import InputError
from pmf_core.results.tables.schema import run_plans, runs
from pmf_core.settings import Settings
from pmf_core.store.opening import no_results, open_results, read
from pmf_core.store.tables import FORMAT_VERSION

T = TypeVar("T")

# The statuses of a setup's plan, which pmf_runs counts.
STATUSES = ("optimal", "infeasible", "invalid")
# The format in which each of the later columns came.
_SINCE = dict.fromkeys(["line_plans", "line_plans_found", "bom_line_fates", "empty_tables"], 2)
_SINCE["format_version"] = 3


class Purpose(NamedTuple):
    """The columns of pmf_runs that are known when a run starts."""

    kind: str
    source: str = "plant"
    only_side: str | None = None


@dataclass(frozen=True)
class Run:
    """A row of pmf_runs; the schema gives the meanings."""

    run_number: int
    run_id: str
    kind: str
    source: str
    only_side: str | None
    status: str
    started_at: datetime
    read_at: datetime | None
    finished_at: datetime | None
    previous_run_id: str | None
    modules: int | None
    bom_lines: int | None
    optimal: int | None
    infeasible: int | None
    invalid: int | None
    warnings: tuple[str, ...]
    error: str | None
    # Format 1 lacks these.
    line_plans: int | None = None
    line_plans_found: int | None = None
    bom_line_fates: dict[str, int] = field(default_factory=dict, hash=False)
    empty_tables: tuple[str, ...] = ()
    format_version: int | None = None

    @property
    def plans_with_a_count(self) -> int:
        return (self.optimal or 0) + (self.line_plans_found or 0)

    def as_json(self) -> dict[str, Any]:
        return {n: v.isoformat() if isinstance(v, datetime) else v for n, v in asdict(self).items()}


def totals(plans: Iterable[tuple[str, str]]) -> dict[str, int]:
    """The columns of pmf_runs that count plans, from the result_kind and status of each."""
    counts = Counter(plans)
    return {status: counts["setup", status] for status in STATUSES} | {
        "line_plans": sum(count for (kind, _), count in counts.items() if kind == "line"),
        "line_plans_found": counts["line", "optimal"] + counts["line", "feasible"],
    }


def list_runs(
    connection: sa.Connection,
    *where: Any,
    limit: int | None = None,
    in_format: int = FORMAT_VERSION,
) -> list[Run]:
    """The runs that meet the conditions, newest first."""
    columns = [c for c in runs.c if _SINCE.get(c.name, 1) <= in_format]
    query = sa.select(*columns).where(*where).order_by(runs.c.run_number.desc()).limit(limit)
    rows = read_rows(connection, query)
    for row in rows:
        row["warnings"] = tuple(json.loads(row["warnings"] or "[]"))
        row["bom_line_fates"] = json.loads(row.get("bom_line_fates") or "{}")
        row["empty_tables"] = tuple(json.loads(row.get("empty_tables") or "[]"))
    return [Run(**row) for row in rows]


def find_run(connection: sa.Connection, run_id: str) -> Run:
    for run in list_runs(connection, runs.c.run_id == run_id):
        return run
    raise InputError(f"There is no run {run_id!r}. pmf runs lists them.")


def current_nightly(connection: sa.Connection, in_format: int = FORMAT_VERSION) -> Run | None:
    found = list_runs(
        connection,
        runs.c.kind == "nightly",
        runs.c.status == "published",
        limit=1,
        in_format=in_format,
    )
    return next(iter(found), None)


def published_run(connection: sa.Connection, run_id: str | None) -> Run | None:
    """The named run; or else the current nightly run, or failing that the last ad hoc one."""
    if run_id is None:
        latest = list_runs(
            connection, runs.c.kind == "adhoc", runs.c.status == "published", limit=1
        )
        return current_nightly(connection) or next(iter(latest), None)
    run = find_run(connection, run_id)
    if run.status != "published":
        raise InputError(f"Run {run_id} is {run.status} and has no results. pmf runs lists others.")
    return run


def read_run(
    settings: Settings, run_id: str | None, reader: Callable[[sa.Connection, Run], T]
) -> T:
    """Do `reader` on one snapshot, with the named run or else the current one."""
    with open_results(settings) as database:

        def action(connection: sa.Connection) -> T:
            if (run := published_run(connection, run_id)) is None:
                raise no_results(database)
            return reader(connection, run)

        return read(database, action)


def held_by(run: Run) -> sa.ColumnElement[bool]:
    """Whether a row of pmf_run_plans is one of the run's."""
    last = run_plans.c.last_run
    has_begun = (run_plans.c.kind == run.kind) & (run_plans.c.first_run <= run.run_number)
    return has_begun & (last.is_(None) | (last >= run.run_number))


def new_run_id() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"


def start_run(connection: sa.Connection, run_id: str, purpose: Purpose) -> None:
    if not list_runs(connection, runs.c.run_id == run_id):
        number = (connection.scalar(sa.func.max(runs.c.run_number).select()) or 0) + 1
        row = {"run_number": number, "run_id": run_id, "format_version": FORMAT_VERSION}
        row |= purpose._asdict()
        connection.execute(
            runs.insert().values(**row, status="running", started_at=datetime.now(UTC))
        )


def fail_run(connection: sa.Connection, run_id: str, error: str) -> bool:
    """Mark the run failed, unless it has ended after all. Say whether it was marked."""
    marked = connection.execute(
        runs.update()
        .where(runs.c.run_id == run_id, runs.c.status == "running")
        .values(status="failed", finished_at=datetime.now(UTC), error=error)
    )
    return marked.rowcount > 0
