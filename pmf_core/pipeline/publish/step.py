"""Stages planned batches out of sight, and then publishes them in one commit."""

from collections import deque
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context

import pyarrow as pa

from pmf_core.database.column_types import table_of
from pmf_core.pipeline.extract.snapshot import Snapshot
from pmf_core.progress import progress
from pmf_core.results.runs import Run
from pmf_core.results.tables import PARQUET_FILES
from pmf_core.results.writing.planned_batch import PlannedBatch
from pmf_core.results.writing.writer import RunWriter
from pmf_core.text_columns import to_json

# Batches that may wait to be written, to the database and then to the files.
MAX_WAITING = 2


def stage(
    planned: Iterable[PlannedBatch], count: int, writer: RunWriter, doing: str = "Planning"
) -> None:
    """One thread does nothing but feed the database, and another writes the files behind it."""

    def stage_files(batch: PlannedBatch, stored: Future[pa.Table]) -> None:
        writer.stage_files(batch, stored.result())

    progress(doing, 0, count)
    with ThreadPoolExecutor(1) as for_rows, ThreadPoolExecutor(1) as for_files:
        waiting: deque[Future[None]] = deque()
        for done, batch in enumerate(planned, start=1):
            stored = for_rows.submit(copy_context().run, writer.stage_rows, batch)
            waiting.append(for_files.submit(copy_context().run, stage_files, batch, stored))
            if len(waiting) > MAX_WAITING:
                waiting.popleft().result()
            progress(doing, done, count)
        for staged in waiting:
            staged.result()


def publish(writer: RunWriter, snapshot: Snapshot) -> Run:
    progress("Publishing")
    return writer.publish(snapshot.reading, {"heads": _heads(snapshot)})


def _heads(snapshot: Snapshot) -> pa.Table:
    rows = [
        vars(setup.machine)
        | vars(setup.machine.timings)
        | {"setup_id": setup.setup_id, "stock": to_json(setup.machine.stock)}
        | {"position": position, "nozzle": nozzle}
        for _, setup in sorted(snapshot.plant.setups.items())
        for position, nozzle in enumerate(setup.head, start=1)
    ]
    return table_of(rows, PARQUET_FILES["heads"]).drop_columns("run_id")
