"""Commands about stored results."""

from pathlib import Path

import click

from flows.commands.options import PATH, as_json, say, say_json, with_settings
from pmf_core.errors import PmfError
from pmf_core.settings import Settings
from pmf_core.wording import counted


@click.command()
@click.option("--out", required=True, type=PATH, metavar="PATH", help="An .html or .xlsx file.")
@click.option("--run", "run_id", metavar="R", help="An earlier run.")
@click.option("--module", "module_id", metavar="M", help="One module in full.")
@with_settings
def report(settings: Settings, out: Path, run_id: str | None, module_id: str | None) -> None:
    """Write a report from stored results.

    Example: pmf report --module PCB-1001 --out module.html
    """
    from pmf_core.reports import write_report

    write_report(settings, out, run_id=run_id, module_id=module_id)
    say([f"Wrote {out}."])


@click.command()
@click.option("--limit", type=click.IntRange(min=1), default=30, metavar="N", help="How many [30].")
@as_json
@with_settings
def runs(settings: Settings, limit: int, as_json: bool) -> None:
    """List the runs, newest first.

    Example: pmf runs --limit 5
    """
    from pmf_core.console.runs import run_json, runs_lines
    from pmf_core.store.results import NoResults, open_results, read
    from pmf_core.store.runs import list_runs

    try:
        with open_results(settings) as database:
            found = read(database, lambda connection: list_runs(connection, limit=limit))
        lines = list(runs_lines(found)) or ["There are no runs yet."]
    except NoResults as empty:
        found, lines = [], [str(empty)]
    if as_json:
        say_json([run_json(run) for run in found])
    else:
        say(lines)


@click.command()
@click.argument("run_id", metavar="[RUN]", required=False)
@as_json
@with_settings
def verify(settings: Settings, run_id: str | None, as_json: bool) -> None:
    """Re-check a stored run with no solver.

    Holds each plan against its stored inputs, and SQL against Parquet. The default is the current
    nightly run and the ad hoc runs that overlay it.

    Example: pmf verify
    """
    from pmf_core.console.runs import verdicts_json, verdicts_lines, verdicts_remedy
    from pmf_core.pipeline import verify as verifying

    verdicts = verifying.verify(settings, run_id)
    if as_json:
        say_json(verdicts_json(verdicts))
    else:
        say(verdicts_lines(verdicts))
    if remedy := verdicts_remedy(verdicts):
        raise PmfError(remedy)


@click.command()
@click.option(
    "--keep-days", type=click.IntRange(min=0), metavar="N", help="Keep N days of runs [400]."
)
@click.option(
    "--module", "module_id", metavar="M", help="Only withdraw a module planned from a file."
)
@click.option("--dry-run", is_flag=True, help="Only say what would go.")
@as_json
@with_settings
def prune(settings: Settings, module_id: str | None, dry_run: bool, as_json: bool) -> None:
    """Remove old runs, never what is current.

    Example: pmf prune --keep-days 90 --dry-run
    """
    from pmf_core.store import prune as pruning
    from pmf_core.store.current import withdraw
    from pmf_core.store.results import open_results, write

    with open_results(settings) as database:
        if module_id is not None:
            count = write(database, lambda connection: withdraw(connection, module_id, dry_run))
            verb = "Would withdraw" if dry_run else "Withdrew"
            found: dict[str, object] = {"module_id": module_id, "plans": count}
            lines = [f"{verb} {counted(count, 'plan')} of {module_id}; its history stays."]
        else:
            gone = pruning.prune(database, settings.parquet_dir, settings.keep_days, dry_run)
            verb, days = (
                "Would remove" if dry_run else "Removed",
                counted(settings.keep_days, "day"),
            )
            found = {"runs": [run.run_id for run in gone]}
            lines = [f"{verb} {counted(len(gone), 'run')} older than {days}."]
            lines += [f"  {run.run_id} ({run.kind}, {run.status})" for run in gone]
    if as_json:
        say_json(found | {"dry_run": dry_run})
    else:
        say(lines)
