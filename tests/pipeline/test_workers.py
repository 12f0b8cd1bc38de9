from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import pytest

from pmf_core.errors import PmfError
from pmf_core.pipeline.request import Request
from pmf_core.pipeline.run import execute
from pmf_core.pipeline.workers import pools as workers
from pmf_core.settings import Settings


class Recording(workers.Steps):
    def __init__(self):
        self.started = []

    @contextmanager
    def processes(self, count):
        self.started.append(count)
        yield workers.Pool(lambda work: work, count)


@pytest.mark.parametrize(
    ("is_much", "seconds", "asked", "at_once", "started"),
    [
        (True, 0.1, None, [], []),
        (True, 9, None, [], [4]),
        (True, 9, 1, [], []),
        (True, 0.1, 3, [3], [3]),
        (False, 0.1, 3, [], []),
        (False, 9, 3, [], [3]),
    ],
)
def test_workers_start_when_asked_for_on_a_large_plant_or_worth_it(
    tmp_path, monkeypatch, is_much, seconds, asked, at_once, started
):
    monkeypatch.setattr(workers, "_cores", lambda: 4)
    batches = [lambda n=n: SimpleNamespace(number=n, seconds=seconds) for n in range(10)]
    steps = Recording()
    with workers.open_workers(Settings.at(tmp_path, workers=asked), steps, tmp_path) as pool:
        pool.expect(is_much)
        assert steps.started == at_once
        assert [batch.number for batch in pool.plan_all(batches, 10)] == list(range(10))
    assert steps.started == started
    assert list(tmp_path.iterdir()) == []


def test_a_worker_that_is_killed_while_it_hands_over_fails_the_run(tmp_path):
    # A worker has no test module to import, so it is given its fault as text.
    fault = """
import os, pathlib
def die_halfway(path, data):
    with path.open("wb") as file:
        file.write(data[: len(data) // 2])
    os.kill(os.getpid(), 9)
pathlib.Path.write_bytes = die_halfway
"""
    settings = Settings.at(tmp_path, workers=2)

    def plan():
        with workers.open_workers(settings, workers.Steps(), tmp_path) as pool:
            pool.start_processes(1)
            list(pool.plan_all([partial(exec, fault, {})], 1))

    with pytest.raises(PmfError, match="worker process died"):
        plan()
    assert [path.name for path in tmp_path.iterdir()] == [".batch-0"]


def test_a_small_plant_starts_no_workers_though_they_are_asked_for(lite, monkeypatch):
    steps = Recording()
    lite.add_module("A", {})
    execute(replace(lite.settings, workers=4), Request(report=False), steps)
    assert steps.started == []
    monkeypatch.setattr("pmf_core.pipeline.run.MIN_SHARED_MODULES", 1)
    execute(replace(lite.settings, workers=4), Request(report=False), steps)
    assert steps.started == [4]
