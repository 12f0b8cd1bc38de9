"""Hands Prefect to the pmf command. It is slow to import, so only the commands that use it do."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pmf_core.cli.main import main, pmf

if TYPE_CHECKING:
    from pmf_core.jobs.orchestrator import FlowState
    from pmf_core.pipeline.request import Outcome, Request
    from pmf_core.pipeline.week.extract import WeekRequest
    from pmf_core.pipeline.week.run import PlannedWeek
    from pmf_core.settings import Settings

__all__ = ["main", "pmf"]


class Prefect:
    """The command's `Orchestrator`."""

    def run(self, settings: "Settings", request: "Request") -> "Outcome":
        _quieten()
        from flows.launch import launch

        return launch(settings, request)

    def week(self, settings: "Settings", request: "WeekRequest") -> "PlannedWeek":
        _quieten()
        from flows.launch import launch_week

        return launch_week(settings, request)

    def submit(self, settings: "Settings", parameters: Mapping[str, Any], key: str) -> str | None:
        from flows.submit import submit

        return submit(parameters, key)

    def state(self, flow_run_id: str) -> "FlowState":
        from flows.submit import flow_state

        return flow_state(flow_run_id)

    def serve(self, settings: "Settings") -> None:
        from flows.deployments import serve_flows

        serve_flows(settings)

    def check(self, settings: "Settings") -> None:
        default = type(settings)
        has_schedule = (settings.cron, settings.timezone) != (default.cron, default.timezone)
        if has_schedule or settings.notify_block or os.environ.get("PREFECT_API_URL"):
            from flows.deployments import check_serving

            check_serving(settings)

    def send_test(self, settings: "Settings") -> str:
        from flows.configured_server import send_test

        return send_test(settings)


def _quieten() -> None:
    """The server still gets Prefect's own log; the terminal gets our progress and one error."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")


pmf.context_settings["obj"] = Prefect()
