"""pmf runs."""

from contextlib import suppress

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import answer, table
from pmf_core.results.runs import STATUSES, Run, list_runs
from pmf_core.results.tables import schema
from pmf_core.results.writing.recovery import DIED, dead_runs
from pmf_core.settings import Settings
from pmf_core.store.opening import NoResults, open_results, read

_HEADER = ["run", "kind", "status", "started (UTC)", "modules", *STATUSES, "on lines", "error"]


@click.command("runs")
@options.count("--limit", 1, "How many [30].", default=30)
@click.option("--weeks", is_flag=True, help="List the runs that planned a week too.")
@options.as_json
@options.with_settings
def command(settings: Settings, limit: int, as_json: bool, weeks: bool) -> None:
    """List the runs, newest first.

    One whose process is gone is interrupted, until the next run marks it failed.

    Example: pmf runs --limit 5
    """
    # A week follows each night, and scripts take the newest run for the night. Backups must still
    # see all that is running.
    where = [] if weeks else [(schema.runs.c.kind != "week") | (schema.runs.c.status == "running")]
    found, dead, none = list[Run](), list[str](), "There are no runs yet."
    try:
        with open_results(settings) as database:
            found = read(database, lambda connection: list_runs(connection, *where, limit=limit))
            # Who may only read a SQLite store cannot try its locks.
            with suppress(OSError):
                dead = dead_runs(database)
    except NoResults as empty:
        none = str(empty)
    answer(
        as_json,
        [run.as_json() | {"is_interrupted": run.run_id in dead} for run in found],
        table(_HEADER, [_cells(run, run.run_id in dead) for run in found], "") if found else [none],
    )


def _cells(run: Run, is_dead: bool) -> list[object]:
    status, error = ("interrupted", DIED) if is_dead else (run.status, run.error)
    counts = run.modules, run.optimal, run.infeasible, run.invalid, run.line_plans or None
    return [run.run_id, run.kind, status, f"{run.started_at:%Y-%m-%d %H:%M}", *counts, error]
