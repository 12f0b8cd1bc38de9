"""What the commands ask of Prefect, which only the package `flows` may import."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Protocol

from pmf_core.pipeline.request import Outcome, Request
from pmf_core.settings import Settings

if TYPE_CHECKING:
    from pmf_core.pipeline.week.extract import WeekRequest
    from pmf_core.pipeline.week.run import PlannedWeek


@dataclass(frozen=True)
class FlowState:
    stage: Literal["waiting", "running", "done", "failed"]
    # Why it failed or still waits, for a person.
    message: str = ""


class Orchestrator(Protocol):
    def run(self, settings: Settings, request: Request) -> Outcome:
        """Run the nightly or the ad hoc flow in this process."""

    def week(self, settings: Settings, request: "WeekRequest") -> "PlannedWeek":
        """Run the week's flow in this process."""

    def submit(self, settings: Settings, parameters: Mapping[str, Any], key: str) -> str | None:
        """Have pmf serve run the ad hoc flow, once for each `key`. Return the flow run's id.

        None means that no Prefect server is configured.
        """

    def state(self, flow_run_id: str) -> FlowState:
        """How far a submitted run has come."""

    def serve(self, settings: Settings) -> None:
        """Offer the deployments, and run them until stopped."""

    def check(self, settings: Settings) -> None:
        """Test the schedule, the server and the notification block, where they are configured."""

    def send_test(self, settings: Settings) -> str:
        """Send a test notification, and return the block that it went through."""
