"""Removes runs past the retention period, and never what is current."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import sqlalchemy as sa

from pmf_core.database.bulk import in_chunks
from pmf_core.database.driver_errors import DiskFull
from pmf_core.database.engine import Database
from pmf_core.results.parquet import remove_run_files
from pmf_core.results.runs import Run, current_nightly, list_runs
from pmf_core.results.tables.schema import plan_changes, run_plans, runs
from pmf_core.results.writing.new_plans import sweep_plans
from pmf_core.results.writing.overlay import dispensable
from pmf_core.results.writing.recovery import recover
from pmf_core.store.opening import read, write

MAX_DAYS = 100_000


def prune(database: Database, root: Path, keep_days: int, dry_run: bool) -> list[Run]:
    """Remove the runs that started over `keep_days` ago, with the plans that only they hold."""
    before = datetime.now(UTC) - timedelta(days=min(keep_days, MAX_DAYS))
    if dry_run:
        return read(database, lambda connection: _expired(connection, before))

    def retire() -> list[Run]:
        recover(database, root)
        return write(database, lambda connection: _retire(connection, before))

    # Three steps, so that a prune that is cut short leaves no published run without its files.
    try:
        expired = retire()
    except DiskFull:
        # Even deleting rows takes room, so then the files must go first.
        for run in read(database, lambda connection: _expired(connection, before)):
            remove_run_files(root, run.run_id)
        expired = retire()
    # A run whose folder stays keeps its row, by which later runs know the folder as ours.
    removed = [run for run in expired if remove_run_files(root, run.run_id)]
    write(database, lambda connection: _delete(connection, removed))
    return removed


def _expired(connection: sa.Connection, before: datetime) -> list[Run]:
    is_shown = (run_plans.c.kind != "nightly") & run_plans.c.is_current
    kept = set(connection.scalars(sa.select(run_plans.c.first_run).where(is_shown)))
    if nightly := current_nightly(connection):
        kept.add(nightly.run_number)
    old = list_runs(connection, runs.c.started_at < before, runs.c.status != "running")
    gone = dispensable(connection, [run.run_number for run in old if run.run_number not in kept])
    return [run for run in old if run.run_number in gone]


def _retire(connection: sa.Connection, before: datetime) -> list[Run]:
    expired = _expired(connection, before)
    for chunk in in_chunks([run.run_number for run in expired]):
        retired = runs.update().values(status="failed", error="pmf prune was removing it.")
        connection.execute(retired.where(runs.c.run_number.in_(chunk)))
        connection.execute(plan_changes.delete().where(plan_changes.c.run_number.in_(chunk)))
    holds_it = sa.exists().where(
        runs.c.status == "published",
        runs.c.kind == run_plans.c.kind,
        runs.c.run_number.between(run_plans.c.first_run, run_plans.c.last_run),
    )
    connection.execute(run_plans.delete().where(run_plans.c.last_run.is_not(None), ~holds_it))
    return expired


def _delete(connection: sa.Connection, expired: list[Run]) -> None:
    for chunk in in_chunks([run.run_id for run in expired]):
        connection.execute(runs.delete().where(runs.c.run_id.in_(chunk)))
    sweep_plans(connection)
