"""Commands about the plant's data."""

import os
from pathlib import Path

import click

from flows.commands.options import as_json, say, say_json, with_settings
from pmf_core.settings import Settings
from pmf_core.wording import counted


@click.command()
@with_settings
def init(settings: Settings) -> None:
    """Create the built-in plant tables.

    For sites with no plant database of their own. Tables that exist are left as they are.

    Example: pmf init && pmf load tables/
    """
    from pmf_core.store.builtin_plant import create_plant

    say([f"The plant tables are in {create_plant(settings)}. Fill them with pmf load DIR."])


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@with_settings
def load(settings: Settings, folder: Path) -> None:
    """Fill the built-in plant tables from files.

    Replaces each table that has a file in DIR (modules.csv, bom_lines.xlsx, ...), all or nothing.

    Example: pmf load tables/
    """
    from pmf_core.pipeline.load import load_folder

    counts = load_folder(settings, folder)
    say(f"Loaded {counted(rows, 'row')} into {name}." for name, rows in counts.items())


@click.command()
@click.option(
    "--max-age",
    type=click.FloatRange(min=0),
    metavar="HOURS",
    help="Only test that a nightly run was published within HOURS.",
)
@click.option("--notify", is_flag=True, help="Only send a test message through PMF_NOTIFY_BLOCK.")
@as_json
@with_settings
def check(settings: Settings, max_age: float | None, notify: bool, as_json: bool) -> None:
    """Test settings, connections and data.

    Writes nothing. Fails if a setting, connection or query is wrong; faults in the data are listed.

    Example: pmf check --max-age 26
    """
    from pmf_core.console.runs import findings_json, findings_lines, run_json
    from pmf_core.pipeline import check as checks

    if notify and (max_age is not None or as_json):
        raise click.UsageError("--notify is a test of its own. Give no --max-age or --json.")
    if notify:
        from flows.server import send_test

        say([f"Sent a test message through {send_test(settings)}."])
    elif max_age is not None:
        run, hours = checks.check_age(settings, max_age)
        if as_json:
            say_json(run_json(run) | {"age_hours": hours})
        else:
            say([f"The last nightly run, {run.run_id}, is {hours:.1f} hours old."])
    else:
        _check_prefect(settings)
        findings = checks.check(settings)
        if as_json:
            say_json(findings_json(findings))
        else:
            say(findings_lines(findings))


def _check_prefect(settings: Settings) -> None:
    """Prefect is slow to import, so only a site that has configured it waits for that."""
    has_schedule = (settings.cron, settings.timezone) != (Settings.cron, Settings.timezone)
    if has_schedule or settings.notify_block or os.environ.get("PREFECT_API_URL"):
        from flows.serve import check_serving

        check_serving(settings)


@click.command()
@click.option("--setup", "setup_id", required=True, metavar="S", help="The setup to advise on.")
@as_json
@with_settings
def advise(settings: Settings, setup_id: str, as_json: bool) -> None:
    """Find the one best head for a setup's modules.

    It has the least sum of volume × subtours, and drops no module that today's head builds.

    Example: pmf advise --setup GANTRY6-A
    """
    from pmf_core.console.advice import advice_json, advice_lines
    from pmf_core.pipeline import advise as advising

    advice = advising.advise(settings, setup_id)
    if as_json:
        say_json(advice_json(advice))
    else:
        say(advice_lines(advice))
