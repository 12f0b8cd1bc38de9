"""Whatever goes wrong, readers see one whole run, and the next run needs no person."""

import errno
import multiprocessing
import os
import pkgutil
from contextlib import suppress
from dataclasses import replace

import pytest
import sqlalchemy as sa

from pmf_core.errors import PmfError, TransientError
from pmf_core.pipeline.publish.step import publish
from pmf_core.pipeline.request import Request
from pmf_core.pipeline.run import execute
from pmf_core.pipeline.validate.step import validate
from pmf_core.pipeline.workers.pools import Steps
from pmf_core.results.writing import commit as publishing
from pmf_core.results.writing import writer
from tests.results.doomed import doomed_run
from tests.results.editions import (
    assert_next_run_heals,
    set_edition,
    shown_edition,
    with_four_modules,
)
from tests.site import new_site


@pytest.fixture
def plant(site):
    return with_four_modules(site)


class Before(Steps):
    def __init__(self, step, fault):
        self.step, self.fault = step, fault

    def call(self, function, *arguments):
        if function is self.step:
            self.fault()
        return function(*arguments)


def night(site, steps, **settings):
    return execute(replace(site.settings, **settings), Request(report=False), steps)


def test_a_second_nightly_run_waits_its_turn(plant):
    def second():
        result = plant.pmf("run", "--direct", status=1, PMF_WAIT_MINUTES="0")
        assert "Another nightly run is still at work" in result.stderr

    night(plant, Before(publish, second))
    assert plant.sql("SELECT status FROM pmf_runs") == [("published",)]


def test_a_dead_worker_fails_the_run_cleanly(plant, monkeypatch):
    monkeypatch.setattr("pmf_core.pipeline.run.MIN_SHARED_MODULES", 1)

    def kill_a_worker():
        for worker in multiprocessing.active_children()[:1]:
            worker.kill()

    plant.run()
    set_edition(plant, 2)
    with pytest.raises(PmfError, match="worker process died"):
        night(plant, Before(validate, kill_a_worker), workers=2)
    assert shown_edition(plant) == 1
    assert_next_run_heals(plant, 3)


def test_a_commit_whose_answer_is_lost_is_not_done_twice(plant, monkeypatch):
    monkeypatch.setattr("tenacity.nap.time.sleep", lambda _: None)
    write = writer.write

    def lose_each_first_answer(database, action):
        answers = []

        def attempt():
            answers.append(write(database, action))
            if len(answers) == 1:
                raise TransientError("Lost.")
            return answers[-1]

        return database.retrying(attempt)

    monkeypatch.setattr(writer, "write", lose_each_first_answer)
    assert_next_run_heals(plant, 1)
    assert_next_run_heals(plant, 2)
    assert plant.sql("SELECT count(*) FROM pmf_runs") == [(2,)]


@pytest.fixture(params=["postgres", "mariadb"])
def served(request, tmp_path, monkeypatch):
    monkeypatch.setattr("tenacity.nap.time.sleep", lambda _: None)
    with new_site(request.param, tmp_path) as site:
        with_four_modules(site).run()
        set_edition(site, 2)
        yield site


def cut_connections(site):
    """End the other sessions on this test's own database."""
    if site.backend == "postgres":
        site.sql(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )
        return
    others = "db = DATABASE() AND id <> CONNECTION_ID()"
    for (session,) in site.sql(f"SELECT id FROM information_schema.processlist WHERE {others}"):
        with suppress(sa.exc.OperationalError):  # it may have ended by itself
            site.sql(f"KILL {session}")


@pytest.mark.parametrize(
    "where",
    [
        "pmf_core.plant.reader.query_rows",
        "pmf_core.results.writing.new_plans.insert_rows",
        "pmf_core.results.writing.commit.refresh_current",
    ],
)
def test_a_lost_connection_is_tried_again(served, monkeypatch, where):
    original = pkgutil.resolve_name(where)

    def cut_once(*arguments):
        monkeypatch.setattr(where, original)
        cut_connections(served)
        return original(*arguments)

    monkeypatch.setattr(where, cut_once)
    assert "Trying again" in served.pmf("run", "--direct", "--no-report").stderr
    assert shown_edition(served) == 2
    served.pmf("verify")


def test_a_connection_that_stays_lost_publishes_nothing(served, monkeypatch):
    refresh = publishing.refresh_current
    with monkeypatch.context() as patch:
        patch.setattr(
            publishing, "refresh_current", lambda c: (cut_connections(served), refresh(c))
        )
        served.pmf("run", "--direct", status=1)
    assert shown_edition(served) == 1
    assert_next_run_heals(served, 3)


def test_a_run_that_lost_its_lock_cannot_overwrite_a_later_one(served):
    def be_overtaken():
        cut_connections(served)
        set_edition(served, 3)
        served.run()

    with pytest.raises(PmfError, match="another run took over"):
        night(served, Before(publish, be_overtaken))
    assert shown_edition(served) == 3
    assert_next_run_heals(served, 4)


@pytest.mark.parametrize("refused", ["rename", "unlink"])
def test_an_old_folder_that_cannot_be_removed_stops_nothing(lite, monkeypatch, refused):
    stuck, other, _ = (lite.run() for _ in range(3))
    original = getattr(os, refused)

    def held_open(path, *arguments, dir_fd=None, **options):
        folder = dir_fd and os.fstat(dir_fd).st_ino
        if stuck in str(path) or folder == stuck_folder:
            raise PermissionError(errno.EACCES, "Permission denied")
        return original(path, *arguments, **options, **({"dir_fd": dir_fd} if dir_fd else {}))

    stuck_folder = (lite.root / stuck).stat().st_ino
    with monkeypatch.context() as patch:
        patch.setattr(os, refused, held_open)
        for command in (["prune", "--keep-days", 0], ["run", "--direct", "--no-report"]):
            said = lite.pmf(*command).stderr
            assert f"{stuck} could not be removed (Permission denied)" in said
        assert not (lite.root / other).exists()
    assert lite.run() == lite.pointer()
    assert not list(lite.root.glob(f"*{stuck}"))


def test_a_pointer_that_cannot_be_replaced_stops_nothing(lite):
    lite.run()
    (lite.root / ".current.json").mkdir()
    for _ in range(2):
        assert "current.json may lag" in lite.pmf("run", "--direct", "--no-report").stderr
    (lite.root / ".current.json").rmdir()
    assert lite.run() == lite.pointer()


def test_a_failed_report_does_not_undo_the_run(lite, monkeypatch):
    monkeypatch.setattr("pmf_core.reports.output.write_report", lambda *_, **__: 1 / 0)
    result = lite.pmf("run", "--direct")
    assert "Error: Run" in result.stderr
    assert "is published, but its report failed" in result.stderr
    assert lite.subtours() == {"A": 6, "B": 3}


def test_pmf_runs_tells_a_killed_night_from_a_live_one(plant):
    def listed():
        fields = [(run["status"], run["is_interrupted"]) for run in plant.json("runs")]
        words = [line.split()[2] for line in plant.pmf("runs").stdout.splitlines()[1:]]
        return list(zip(words, fields, strict=True))

    with doomed_run(plant, "kill", "writing files"):
        pass
    assert listed()[0] == ("interrupted", ("running", True))
    assert "it was killed" in plant.pmf("runs").stdout
    with writer.open_run(plant.settings, Request().purpose):
        assert listed()[:2] == [("running", ("running", False)), ("failed", ("failed", False))]
