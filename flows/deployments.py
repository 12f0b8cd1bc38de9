"""The deployments of pmf serve."""

import logging
import os

from prefect import serve
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.configured_server import check_server, notification_block, server_url
from flows.planning import adhoc, nightly, week
from pmf_core.errors import SettingsError
from pmf_core.settings import Settings

log = logging.getLogger("pmf_core")

# The night, and planners' runs beside it.
MAX_RUNS = 4


def deployments(settings: Settings) -> list[RunnerDeployment]:
    # An installed wheel has no file path that the server could name.
    by_module = EntrypointType.MODULE_PATH
    try:
        schedule = Cron(settings.cron, timezone=settings.timezone)
        each_night = RunnerDeployment.from_flow(
            nightly, "nightly", schedule=schedule, concurrency_limit=1, entrypoint_type=by_module
        )
    except ValueError:
        raise SettingsError(
            f"PMF_CRON {settings.cron!r} in PMF_TIMEZONE {settings.timezone!r} is no schedule. "
            "Write, for example, '0 2 * * *' and 'Europe/Vienna'."
        ) from None
    return [
        each_night,
        RunnerDeployment.from_flow(adhoc, "adhoc", entrypoint_type=by_module),
        RunnerDeployment.from_flow(week, "week", concurrency_limit=1, entrypoint_type=by_module),
    ]


def check_serving(settings: Settings) -> None:
    """Test the schedule, and the server and the notification block if they are configured."""
    deployments(settings)
    if server_url():
        check_server()
        if settings.notify_block:
            notification_block(settings.notify_block)
    elif settings.notify_block:
        log.warning("PMF_NOTIFY_BLOCK does nothing without a server. Set PREFECT_API_URL.")


def serve_flows(settings: Settings) -> None:
    offered = deployments(settings)
    check_server()
    settings.inbox_dir.mkdir(parents=True, exist_ok=True)
    # Each run is a child process, which then has these settings whatever its working folder.
    os.environ.update(settings.as_variables())
    serve(*offered, pause_on_shutdown=False, limit=MAX_RUNS)
