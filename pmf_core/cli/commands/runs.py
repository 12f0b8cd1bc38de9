"""pmf runs."""

from collections.abc import Iterator, Sequence

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import answer, table
from pmf_core.results.runs import STATUSES, Run, list_runs
from pmf_core.results.tables import schema
from pmf_core.settings import Settings
from pmf_core.store.opening import NoResults, open_results, read


@click.command("runs")
@options.count("--limit", 1, "How many [30].", default=30)
@click.option("--weeks", is_flag=True, help="List the runs that planned a week too.")
@options.as_json
@options.with_settings
def command(settings: Settings, limit: int, as_json: bool, weeks: bool) -> None:
    """List the runs, newest first.

    Example: pmf runs --limit 5
    """
    # A week follows each night, and scripts take the newest run for the night. Backups must still
    # see all that is running.
    where = [] if weeks else [(schema.runs.c.kind != "week") | (schema.runs.c.status == "running")]
    try:
        with open_results(settings) as database:
            found = read(database, lambda connection: list_runs(connection, *where, limit=limit))
        lines = list(runs_lines(found)) or ["There are no runs yet."]
    except NoResults as empty:
        found, lines = [], [str(empty)]
    answer(as_json, [run.as_json() for run in found], lines)


def runs_lines(runs: Sequence[Run]) -> Iterator[str]:
    header = ["run", "kind", "status", "started (UTC)", "modules", *STATUSES, "on lines", "error"]
    rows = [
        (
            *(run.run_id, run.kind, run.status, f"{run.started_at:%Y-%m-%d %H:%M}"),
            *(
                run.modules,
                run.optimal,
                run.infeasible,
                run.invalid,
                run.line_plans or None,
                run.error,
            ),
        )
        for run in runs
    ]
    yield from table(header, rows, indent="")
