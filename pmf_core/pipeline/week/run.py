"""Plans a week, and stores it."""

import logging
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from pmf_core.pipeline.plan.step import plan
from pmf_core.pipeline.week.extract import WeekRequest, extract_week
from pmf_core.pipeline.workers.pools import Steps
from pmf_core.progress import progress
from pmf_core.results.drafts import Batch, method
from pmf_core.results.kinds import assemble
from pmf_core.results.kinds.week.stored import StoredWeek
from pmf_core.results.reading import Reading
from pmf_core.results.runs import Purpose, Run
from pmf_core.results.weeks import read_week
from pmf_core.results.writing.planned_batch import PlannedBatch
from pmf_core.results.writing.writer import RunWriter, open_run
from pmf_core.settings import Settings
from pmf_core.store.opening import NoResults, open_results, read

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PlannedWeek:
    rows: PlannedBatch
    reading: Reading
    # The week that was current when this one was planned, and the run that stored this one.
    replaces: str | None
    run: Run | None = None

    @cached_property
    def week(self) -> StoredWeek:
        [week] = assemble({n: table.to_pylist() for n, table in self.rows.tables.items()}).values()
        return StoredWeek(week.row, week.details, self.rows.members["description"][0].as_py())


def try_week(settings: Settings, request: WeekRequest, steps: Steps | None = None) -> PlannedWeek:
    """It stores nothing."""
    steps, found = steps or Steps(), None
    with suppress(NoResults), open_results(settings) as database:
        found = read(database, read_week)
    progress("Reading the orders")
    run, stored = found or (None, None)
    draft, reading = steps.call(extract_week, settings, request, _if_readable(stored))
    for warning in reading.warnings:
        log.warning("%s", warning)
    progress("Planning the week")
    rows = steps.call(plan, Batch([draft], settings.effort, method(settings.effort)))
    return PlannedWeek(rows, reading, run.run_id if run else None)


def execute_week(
    settings: Settings, request: WeekRequest, steps: Steps | None = None
) -> PlannedWeek:
    """Plan the week and make it the current one. A failure is on record, and changes nothing."""
    steps, purpose = steps or Steps(), Purpose("week", "file" if request.file_name else "plant")
    with open_run(settings, purpose, replan=True) as writer:
        planned = try_week(settings, request, steps)
        run = steps.call(publish_week, writer, planned)
    return replace(planned, run=run)


def store_week(settings: Settings, planned: PlannedWeek) -> Run:
    """Make a week that was tried the current one, just as it is."""
    purpose = Purpose("week", "file" if planned.week.inputs.file else "plant")
    with open_run(settings, purpose, replan=True) as writer:
        return publish_week(writer, planned)


def publish_week(writer: RunWriter, planned: PlannedWeek) -> Run:
    writer.stage_files(planned.rows, writer.stage_rows(planned.rows))
    return writer.publish(planned.reading, {})


def _if_readable(stored: StoredWeek | None) -> StoredWeek | None:
    """Planning again is the remedy for a damaged week, and so must do without it."""
    try:
        return stored if stored and (stored.batches, stored.inputs) else None
    except (ValueError, LookupError, TypeError, OSError):
        log.warning("The stored week cannot be read, so its order and its pins are not kept.")
        return None
