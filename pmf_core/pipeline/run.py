"""A run: extract, validate, plan, publish, report."""

import logging
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from pmf_core.errors import one_line
from pmf_core.pipeline.extract.step import extract
from pmf_core.pipeline.plan.following import following_rounds, in_batches
from pmf_core.pipeline.plan.step import plan
from pmf_core.pipeline.publish.shrinkage import refuse_collapse, refuse_shrinkage
from pmf_core.pipeline.publish.step import publish, stage
from pmf_core.pipeline.request import Outcome, Request
from pmf_core.pipeline.validate.step import validate
from pmf_core.pipeline.week.after_night import week_after_night
from pmf_core.pipeline.workers.ahead import one_ahead
from pmf_core.pipeline.workers.pools import Steps, Workers, open_workers
from pmf_core.results.drafts import Draft
from pmf_core.results.runs import Run
from pmf_core.results.writing.writer import RunWriter, open_run
from pmf_core.settings import Settings

log = logging.getLogger(__name__)

# Fewer are mostly planned before a worker has started.
MIN_SHARED_MODULES, MIN_SHARED_SEARCHES = 200, 4


def execute(
    settings: Settings, request: Request, steps: Steps | None = None, with_week: bool = True
) -> Outcome:
    """A night goes on to plan the plant's orders, unless its caller does that itself."""
    steps = steps or Steps()
    with open_run(settings, request.purpose, request.replan) as writer:
        with (
            open_workers(settings, steps, writer.files.folder) as workers,
            closing(steps.call(extract, settings, request)) as snapshot,
        ):
            if request.is_guarded:
                refuse_shrinkage(snapshot.reading, writer.last_night())
            workers.expect(snapshot.reading.modules >= MIN_SHARED_MODULES)
            # These are generators: a batch goes through all three steps as the next is begun.
            batches = (steps.call(validate, boms, settings.effort) for boms in snapshot.batches())
            work = (partial(plan, batch, writer.stored(batch.fingerprints)) for batch in batches)
            with closing(one_ahead(work)) as ready:
                stage(workers.plan_all(ready, snapshot.batch_count), snapshot.batch_count, writer)
            for drafts in following_rounds(snapshot, writer, settings):
                make(drafts, writer, workers, settings.effort)
        if request.is_guarded:
            refuse_collapse(writer.plans_with_a_count, writer.last_night())
        run = steps.call(publish, writer, snapshot)
    page = steps.call(report, settings, run) if request.report else None
    if with_week and request.kind == "nightly":
        week_after_night(settings)
    return Outcome(run, writer.database.label, settings.parquet_dir / run.run_id, page)


def make(drafts: Sequence[Draft], writer: RunWriter, workers: Workers, effort: int) -> None:
    """Make and stage results that each take a search, side by side."""
    stored = writer.stored([draft.row["fingerprint"] for draft in drafts])
    batches = in_batches(drafts, stored, effort)
    work = [partial(plan, batch, stored.intersection(batch.fingerprints)) for batch in batches]
    workers.expect(
        sum(not stored.issuperset(b.fingerprints) for b in batches) >= MIN_SHARED_SEARCHES
    )
    doing = f"Making each {drafts[0].row['result_kind']}"
    stage(workers.plan_all(work, len(work)), len(work), writer, doing)


def report(settings: Settings, run: Run) -> Path | None:
    # Imported here, as a run without a report has no use for templates.
    from pmf_core.reports.output import write_report

    path = settings.parquet_dir / run.run_id / "report.html"
    try:
        write_report(settings, path, run_id=run.run_id)
    except Exception as error:
        log.error("Run %s is published, but its report failed: %s", run.run_id, one_line(error))
        return None
    return path
