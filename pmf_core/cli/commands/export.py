"""pmf export."""

from pathlib import Path

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import say
from pmf_core.jobs.export import export
from pmf_core.reports.program.export import FORMATS
from pmf_core.reports.program.view import CHECK_ANGLES
from pmf_core.settings import Settings


@click.command("export")
@options.valued("--module", "M", "The module.", "module_id", required=True)
@options.valued("--setup", "S", "The machine's setup.", "setup_id")
@options.valued("--line", "L", "The line. With no --setup, each of its machines.", "line_id")
@click.option(
    "--side", type=click.Choice(["top", "bottom"], case_sensitive=False), help="Only this side."
)
@click.option(
    "--format",
    "form",
    type=click.Choice(FORMATS, case_sensitive=False),
    default="csv",
    help="A CSV file for each machine [default], or an OpenPnP job.",
)
@options.valued("--out", "DIR", "The folder to write to.", required=True, type=options.PATH)
@options.with_settings
def command(
    settings: Settings,
    module_id: str,
    setup_id: str | None,
    line_id: str | None,
    side: str | None,
    form: str,
    out: Path,
) -> None:
    """Write a stored program for its machine.

    Example: pmf export --module PCB-1001 --setup GANTRY6-A --format openpnp --out job
    """
    if setup_id is None and line_id is None:
        raise click.UsageError("Give --setup, --line or both.")
    written = export(settings, module_id, setup_id, line_id, side, form, out)
    say(f"Wrote {path}." for path in written)
    notes = [f"Read {path} before you run the job." for path in written if path.suffix == ".txt"]
    say(notes or [CHECK_ANGLES])
