"""pmf prune."""

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import answer
from pmf_core.kept.boards import current_revisions
from pmf_core.results.writing.overlay import withdraw
from pmf_core.results.writing.prune import prune
from pmf_core.settings import Settings
from pmf_core.store.opening import open_results, read, write
from pmf_core.wording import counted


@click.command("prune")
@options.count("--keep-days", 0, "Keep N days of runs [400].")
@options.valued("--module", "M", "Only withdraw a module planned from a file.", "module_id")
@click.option("--dry-run", is_flag=True, help="Only say what would go.")
@options.as_json
@options.with_settings
def command(settings: Settings, module_id: str | None, dry_run: bool, as_json: bool) -> None:
    """Remove old runs, never what is current.

    Example: pmf prune --keep-days 90 --dry-run
    """
    with open_results(settings) as database:
        if module_id is not None:
            count = write(database, lambda connection: withdraw(connection, module_id, dry_run))
            verb = "Would withdraw" if dry_run else "Withdrew"
            found: dict[str, object] = {"module_id": module_id, "plans": count}
            lines = [f"{verb} {counted(count, 'plan')} of {module_id}; its history stays."]
            if read(database, lambda connection: current_revisions(connection, [module_id])):
                lines.append("Its board is kept, so each night plans it again. See pmf boards.")
        else:
            gone = prune(database, settings.parquet_dir, settings.keep_days, dry_run)
            verb = "Would remove" if dry_run else "Removed"
            days = counted(settings.keep_days, "day")
            found = {"runs": [run.run_id for run in gone]}
            lines = [f"{verb} {counted(len(gone), 'run')} older than {days}."]
            lines += [f"  {run.run_id} ({run.kind}, {run.status})" for run in gone]
    answer(as_json, found | {"dry_run": dry_run}, lines)
