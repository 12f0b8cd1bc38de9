"""Runs each step of the pipeline as a Prefect task."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner

from pmf_core.pipeline.workers.cluster import cluster_window, dask_client, from_cluster
from pmf_core.pipeline.workers.pools import Pool, Steps, start_worker

T = TypeVar("T")


class Once:
    """Holds a value until it is taken.

    Prefect walks through a task's arguments and keeps its result until the flow ends. It cannot
    see into this, and is left with the empty shell.
    """

    def __init__(self, value: Any) -> None:
        self._values = [value]

    def take(self) -> Any:
        return self._values.pop()


@task(cache_policy=NO_CACHE, persist_result=False)
def step(work: Once) -> Once:
    return Once(work.take()())


plan_step = step.with_options(name="plan")


class PrefectSteps(Steps):
    # Each worker has Prefect to import as well.
    worthwhile_seconds = 40.0

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        named = step.with_options(name=function.__name__)
        result: T = named(Once(partial(function, *arguments))).take()
        return result

    @contextmanager
    def here(self) -> Iterator[Pool]:
        # Threads would only take turns at Python's lock, and be slower than one batch at a time.
        yield Pool(lambda work: lambda: plan_step(Once(work)).take(), window=1)

    @contextmanager
    def processes(self, count: int) -> Iterator[Pool]:
        with ProcessPoolTaskRunner(max_workers=count, initializer=start_worker) as runner:
            yield Pool(partial(_submit, runner), count + 2)

    @contextmanager
    def cluster(self, address: str) -> Iterator[Pool]:
        with dask_client(address) as client:
            from prefect_dask.task_runners import DaskTaskRunner

            with DaskTaskRunner(address=address) as runner:
                wait = partial(from_cluster, client)
                yield Pool(partial(_submit, runner, wait=wait), cluster_window(client))


class SoleSteps(PrefectSteps):
    """For a server that lives as long as this process, which workers must do without.

    Those on other hosts cannot reach it, and those on this one would each start another.
    """

    worthwhile_seconds = Steps.worthwhile_seconds
    processes, cluster = Steps.processes, Steps.cluster


def _submit(
    runner: TaskRunner[Any],
    work: Callable[[], T],
    wait: Callable[[Any], Any] = lambda future: future.result(),
) -> Callable[[], T]:
    future = runner.submit(plan_step, {"work": Once(work)})
    return lambda: wait(future).take()
