"""Where batches are planned: in this process, in worker processes, or on a Dask cluster."""

import itertools
import logging
import multiprocessing
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from pmf_core.errors import PmfError, writing_to
from pmf_core.pipeline.workers.cluster import cluster_window, dask_client, from_cluster
from pmf_core.results.writing.planned_batch import PlannedBatch
from pmf_core.settings import Settings
from pmf_core.tuning import tune_process
from pmf_core.wording import counted

T = TypeVar("T")
log = logging.getLogger(__name__)

# A batch with all that it needs, and a function that waits for the result.
Work = Callable[[], PlannedBatch]

# More would only wait for the one process that validates and writes.
MAX_AUTOMATIC_WORKERS = 8


@dataclass(frozen=True)
class Pool:
    submit: Callable[[Callable[[], Any]], Callable[[], Any]]
    # How many batches may be under way; this bounds memory.
    window: int


class Steps:
    """Runs the steps as plain calls. The flows subclass it to run each as a Prefect task."""

    # Worker processes pay once this many seconds of planning are left.
    worthwhile_seconds = 20.0

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        return function(*arguments)

    @contextmanager
    def here(self) -> Iterator[Pool]:
        yield Pool(lambda work: work, window=1)

    @contextmanager
    def processes(self, count: int) -> Iterator[Pool]:
        # Forking would copy threads' locks and the run's own locks.
        executor = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), start_worker)
        try:
            # A process is started only when there is something for it to do.
            for _ in range(count):
                executor.submit(os.getpid)
            yield Pool(lambda work: executor.submit(work).result, count + 2)
        finally:
            executor.shutdown(cancel_futures=True)

    @contextmanager
    def cluster(self, address: str) -> Iterator[Pool]:
        with dask_client(address) as client:
            yield Pool(
                lambda work: partial(from_cluster, client, client.submit(work, pure=False)),
                cluster_window(client),
            )


class Workers:
    """Plans here, until the size of the plant or the work that is left calls for processes."""

    def __init__(self, steps: Steps, scratch: Path) -> None:
        self.steps, self.scratch, self.pools = steps, scratch, ExitStack()
        self.pool = self.pools.enter_context(steps.here())
        # How many processes may yet be started, if the work repays it.
        self.spare = 1
        self.are_asked_for = False

    def expect(self, is_much: bool) -> None:
        """Processes that are asked for start now, unless the work is small."""
        if self.are_asked_for and is_much and self.spare > 1:
            self.start_processes(self.spare)

    def plan_all(self, batches: Iterable[Work], count: int) -> Iterator[PlannedBatch]:
        """Plan `count` batches side by side, and yield the results in order."""
        waiting: deque[Work] = deque()
        for submitted, work in enumerate(batches, start=1):
            waiting.append(self.pool.submit(work))
            if len(waiting) < self.pool.window:
                continue
            yield (planned := waiting.popleft()())
            seconds_left = planned.seconds * (count - submitted)
            if self.spare > 1 and seconds_left > self.steps.worthwhile_seconds:
                log.info("Starting %s, as much work is left.", counted(self.spare, "worker"))
                self.start_processes(self.spare)
        while waiting:
            yield waiting.popleft()()

    def start_processes(self, count: int) -> None:
        self.pool = self.pools.enter_context(_processes(self.steps, count, self.scratch))
        self.spare = 1


@contextmanager
def open_workers(settings: Settings, steps: Steps, scratch: Path) -> Iterator[Workers]:
    """Processes leave their results in `scratch`."""
    workers = Workers(steps, scratch)
    try:
        with workers.pools:
            if settings.dask_address:
                workers.pool = workers.pools.enter_context(steps.cluster(settings.dask_address))
            elif settings.workers is None:
                workers.spare = min(_cores(), MAX_AUTOMATIC_WORKERS)
            elif settings.workers > 1:
                workers.spare, workers.are_asked_for = settings.workers, True
            yield workers
    except BrokenExecutor:
        raise PmfError(
            "A worker process died, perhaps for lack of memory. Nothing was published. "
            "Run again, with fewer workers if it recurs."
        ) from None


@contextmanager
def _processes(steps: Steps, count: int, scratch: Path) -> Iterator[Pool]:
    """Results come back as files: a worker that dies halfway through a pipe would hang its pool."""
    paths = (scratch / f".batch-{number}" for number in itertools.count())
    with steps.processes(count) as pool:

        def submit(work: Work) -> Work:
            path = next(paths)
            wait = pool.submit(partial(_save, work, path))
            return lambda: _load(wait())

        yield Pool(submit, pool.window)


def _save(work: Work, path: Path) -> Path:
    planned = pickle.dumps(work(), pickle.HIGHEST_PROTOCOL)
    with writing_to(path.parent):
        path.write_bytes(planned)
    return path


def _load(path: Path) -> PlannedBatch:
    planned: PlannedBatch = pickle.loads(path.read_bytes())
    path.unlink()
    return planned


def start_worker() -> None:
    """Leave Ctrl-C to the run, and end with it: after kill -9 a worker would wait for ever."""
    tune_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if parent := multiprocessing.parent_process():

        def watch() -> None:
            parent.join()
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
