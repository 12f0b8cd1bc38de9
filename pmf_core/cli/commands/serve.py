"""pmf serve."""

import click

from pmf_core.cli import options
from pmf_core.jobs.orchestrator import Orchestrator
from pmf_core.settings import Settings


@click.command("serve")
@options.with_settings
@click.pass_obj
def command(orchestrator: Orchestrator, settings: Settings) -> None:
    """Serve the nightly, the ad hoc and the week's deployment.

    Needs a Prefect server in PREFECT_API_URL. PMF_CRON and PMF_TIMEZONE set the schedule.

    Example: PMF_CRON='0 2 * * *' pmf serve
    """
    orchestrator.serve(settings)
