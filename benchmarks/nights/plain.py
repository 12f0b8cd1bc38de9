"""Whole runs of the pmf command."""

import os
import socket
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

import httpx
import sqlalchemy as sa

from benchmarks.nights.answers import check_run
from benchmarks.nights.floor import floor_seconds
from benchmarks.report import measure_report
from benchmarks.servers import available
from benchmarks.stage import (
    DIRECT,
    REPEATS,
    Figures,
    Timed,
    empty_store,
    plant,
    require,
    spread,
    timed,
    timed_program,
)
from pmf_core.pipeline.request import Request
from pmf_core.pipeline.run import execute
from pmf_core.pipeline.workers.pools import Pool, Steps
from pmf_core.results.tables import schema
from pmf_core.settings import Settings
from pmf_core.store.opening import open_results, read

T = TypeVar("T")

MODULES = 10_000


def night() -> Figures:
    """10,000 modules on PostgreSQL, against the floor"""
    with plant("postgres", MODULES) as source:
        firsts, seconds, floors = [], [], []
        for _ in range(REPEATS):
            with empty_store("postgres", source) as settings:
                first, second = _two_nights(settings)
                folder, lines = Path(first.output["parquet"]), first.output["bom_lines"]
                floors.append(floor_seconds(settings, folder, lines))
                firsts.append(first.seconds)
                seconds.append(second.seconds)
        floor = median(floors)
        yield (
            "BOM lines, plans",
            f"{lines:,}, {first.output['optimal'] + first.output['infeasible']:,}",
        )
        yield "floor", spread(floors)
        yield "first night", f"{spread(firsts)} = {median(firsts) / floor:.2f} × the floor"
        yield "unchanged night", f"{spread(seconds)} = {median(seconds) / floor:.2f} × the floor"
        yield "peak memory", f"{first.megabytes:.0f} MB"
        with empty_store("postgres", source) as settings:
            yield "first night by step", _by_step(settings)
            yield "unchanged night by step", _by_step(settings)
            yield from measure_report(settings)


def databases() -> Figures:
    """10,000 modules on SQLite and MariaDB"""
    for backend in [name for name in available() if name != "postgres"]:
        with plant(backend, MODULES) as source, empty_store(backend, source) as settings:
            first, second = _two_nights(settings)
            yield backend, f"first night {first.seconds:.1f} s, unchanged {second.seconds:.1f} s"
            yield from (
                (f"{backend}: {label}", figure) for label, figure in measure_report(settings)[:1]
            )


def scale() -> Figures:
    """100,000 modules against 10,000 on PostgreSQL"""
    runs = []
    for modules in (MODULES, 10 * MODULES):
        with plant("postgres", modules) as source, empty_store("postgres", source) as settings:
            runs.append(run := _checked(settings, *DIRECT))
            yield (
                f"{modules:,} modules",
                (
                    f"{run.seconds:.1f} s, {run.megabytes:.0f} MB; "
                    f"{run.megabytes_without_workers:.0f} MB without its workers"
                ),
            )
    small, large = runs
    own = large.megabytes_without_workers / small.megabytes_without_workers
    yield (
        "ratio",
        f"{large.seconds / small.seconds:.1f} × the time, "
        f"{large.megabytes / small.megabytes:.1f} × the memory; "
        f"{own:.1f} × without workers",
    )


def prefect() -> Figures:
    """The flow against a running Prefect server, over --direct"""
    with plant("postgres", MODULES) as source, prefect_server(source.home) as variables:
        flows, directs, empties = [], [], []
        for _ in range(REPEATS):
            with empty_store("postgres", source) as settings:
                flows.append(_checked(settings, "run", "--no-report", **variables).seconds)
            with empty_store("postgres", source) as settings:
                directs.append(_checked(settings, *DIRECT).seconds)
            empties.append(empty_flow(source, **variables).seconds)
        yield "flow, direct", f"{spread(flows)}, {spread(directs)}"
        yield "overhead", f"+ {median(flows) - median(directs):.1f} s"
        yield "a process that runs an empty flow", spread(empties)


def empty_flow(settings: Settings, **variables: str) -> Timed:
    """What a run through Prefect takes before it does anything, in a process tuned as pmf's is."""
    program = (
        "from pmf_core.tuning import tune_process; tune_process(); import prefect; "
        "print(prefect.flow(name='empty')(lambda: 0)())"
    )
    return timed_program([sys.executable, "-c", program], settings, **variables)


def _checked(settings: Settings, *arguments: object, **variables: str) -> Timed:
    run = timed(settings, *arguments, **variables)
    check_run(Path(run.output["parquet"]))
    return run


def _two_nights(settings: Settings) -> tuple[Timed, Timed]:
    def assignment_rows() -> int | None:
        count = sa.select(sa.func.count()).select_from(schema.assignments)
        with open_results(settings) as database:
            return read(database, lambda connection: connection.scalar(count))

    first, before = _checked(settings, *DIRECT), assignment_rows()
    second = _checked(settings, *DIRECT)
    require(assignment_rows() == before, "an unchanged night wrote assignments")
    return first, second


class _Stopwatch(Steps):
    def __init__(self) -> None:
        self.nanoseconds: Counter[str] = Counter()

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        return self._time(function.__name__, lambda: function(*arguments))

    @contextmanager
    def here(self) -> Iterator[Pool]:
        yield Pool(lambda work: lambda: self._time("plan", work), window=1)

    def _time(self, name: str, action: Callable[[], T]) -> T:
        started = time.perf_counter_ns()
        result = action()
        self.nanoseconds[name] += time.perf_counter_ns() - started
        return result


def _by_step(settings: Settings) -> str:
    watch, started = _Stopwatch(), time.perf_counter_ns()
    execute(replace(settings, workers=1), Request(report=False), watch)
    # Validation, planning and writing overlap, so the steps need not add up to this.
    watch.nanoseconds["in all"] = time.perf_counter_ns() - started
    return ", ".join(f"{name} {taken / 1e9:.1f} s" for name, taken in watch.nanoseconds.items())


@contextmanager
def prefect_server(home: Path) -> Iterator[dict[str, str]]:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    variables = {"PREFECT_HOME": str(home), "PREFECT_API_URL": f"http://127.0.0.1:{port}/api"}
    variables |= {"PREFECT_SERVER_ANALYTICS_ENABLED": "false", "DO_NOT_TRACK": "1"}
    command = [sys.executable, "-m", "prefect", "server", "start", "--no-ui"]
    command += ["--host", "127.0.0.1", "--port", str(port)]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        command, env=os.environ | variables, stdout=quiet, stderr=quiet
    ) as server:
        try:
            while server.poll() is None:
                time.sleep(1)
                with suppress(httpx.HTTPError):
                    httpx.get(f"{variables['PREFECT_API_URL']}/health").raise_for_status()
                    break
            yield variables
        finally:
            server.terminate()
