"""What has happened since a run was published: later runs, and plans that overlay its own."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import sqlalchemy as sa

from pmf_core.results.runs import Run, current_nightly, list_runs
from pmf_core.results.tables.schema import plans, run_plans, runs
from pmf_core.wording import listed

# A day, and time for a slow night or a change of the clocks.
STALE_AFTER = timedelta(hours=26)
MAX_NAMED = 8


@dataclass(frozen=True)
class Standing:
    run: Run
    # The current nightly run, and the last one to have started since.
    nightly: Run | None
    attempt: Run | None
    # The modules whose current plans are those of ad hoc runs, if `run` is the current night.
    overlaid: list[str]

    @property
    def later(self) -> Run | None:
        is_later = self.nightly and self.nightly.run_number > self.run.run_number
        return self.nightly if is_later else None

    @property
    def is_current(self) -> bool:
        return self.nightly is not None and self.nightly.run_id == self.run.run_id

    @property
    def is_stale(self) -> bool:
        read_at = self.run.read_at or self.run.started_at
        return self.is_current and datetime.now(UTC) - read_at > STALE_AFTER

    @property
    def notes(self) -> list[str]:
        """For a workbook; a page says the same with links."""
        if self.later:
            return [f"There is a later nightly run, {self.later.run_id}."]
        if self.overlaid:
            modules = listed(self.overlaid, most=MAX_NAMED)
            return [f"Since this run, newer plans were stored for {modules}."]
        return [] if self.nightly else ["No nightly run has been published yet."]


def read_standing(connection: sa.Connection, run: Run) -> Standing:
    nightly, overlaid = current_nightly(connection), []
    if nightly and nightly.run_id == run.run_id:
        shown = sa.select(plans.c.module_id).join_from(run_plans, plans)
        shown = shown.where(run_plans.c.kind == "adhoc", run_plans.c.is_current == sa.true())
        overlaid = sorted(set(connection.scalars(shown)))
    return Standing(run, nightly, last_attempt(connection, nightly), overlaid)


def last_attempt(connection: sa.Connection, nightly: Run | None) -> Run | None:
    """The last nightly run since `nightly`. It has failed, or is running."""
    is_later = runs.c.run_number > (nightly.run_number if nightly else 0)
    return next(iter(list_runs(connection, runs.c.kind == "nightly", is_later, limit=1)), None)
