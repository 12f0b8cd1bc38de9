"""Clears away what failed and killed runs have left."""

import logging
from functools import partial
from pathlib import Path

import sqlalchemy as sa

from pmf_core.database.engine import Database
from pmf_core.database.locks import try_lock
from pmf_core.errors import one_line
from pmf_core.results.parquet import point_to, remove_run_files, run_folders
from pmf_core.results.runs import current_nightly, fail_run, list_runs
from pmf_core.results.tables.schema import runs
from pmf_core.store.opening import read, write

log = logging.getLogger(__name__)

DIED = "Its process ended before it could publish: it was killed, or its host went down."


def run_lock(run_id: str) -> str:
    """The lock that a run holds for as long as it lives."""
    return f"run-{run_id}"


def dead_runs(database: Database) -> list[str]:
    """Those that count as running, though their process is gone. It changes no table."""

    def running() -> list[str]:
        ids = sa.select(runs.c.run_id).where(runs.c.status == "running")
        return read(database, lambda connection: list(connection.scalars(ids)))

    ended = []
    for run_id in running():
        with try_lock(database, run_lock(run_id)) as is_free:
            ended += [run_id] * is_free
    # One may have been published just before its lock was tried.
    return ended and [run_id for run_id in running() if run_id in ended]


def recover(database: Database, root: Path) -> None:
    """Mark dead runs failed, delete failed runs' files, and make current.json true."""
    for run_id in dead_runs(database):
        if write(database, partial(fail_run, run_id=run_id, error=DIED)):
            log.warning("Run %s died, and is now marked failed.", run_id)
    # A folder of no run that we know is not ours to delete.
    failed = read(database, lambda c: list_runs(c, runs.c.status == "failed"))
    for run_id in run_folders(root) & {run.run_id for run in failed}:
        remove_run_files(root, run_id)
    try:
        write(database, lambda connection: update_pointer(connection, root))
    except OSError as error:
        log.warning("current.json may lag: %s", one_line(error))


def update_pointer(connection: sa.Connection, root: Path) -> None:
    """Done as the only writer, so that a slower run cannot put back an older name."""
    run = current_nightly(connection)
    if run and run.finished_at and (root / run.run_id).is_dir():
        point_to(root, run.run_id, run.finished_at.isoformat())
