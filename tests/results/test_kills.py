"""A run may die at any moment. `make faults` kills many more, and prints where they fell."""

import os
import random
import shutil
import signal
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import alembic.command
import alembic.config
import pytest
import sqlalchemy as sa

from pmf_core.catalog.footprints import Footprint
from pmf_core.kept.packages import read_saved, save_packages
from pmf_core.sql_files import SQL_DIR
from pmf_core.store.migrate import view_queries
from pmf_core.store.tables import VERSION_TABLE, metadata
from tests.results import editions
from tests.results.doomed import doomed_run
from tests.results.editions import placements_in, set_edition, with_four_modules

# One worker then starts the fork server, and these long tests are handed out first.
pytestmark = pytest.mark.xdist_group("kills")

KILLS = int(os.environ.get("PMF_TEST_KILLS", "3"))
FORMATS = Path(__file__).parents[1] / "store" / "formats"
ODD = Footprint("odd", "smd", 6.0, 5.0)


@pytest.fixture
def plant(site):
    """Module E is built on a line. One of its four placements needs the saved package."""
    with_four_modules(site).add("machines", {"machine_id": "N", "positions": 1})
    site.add("setups", {"setup_id": "S2", "machine_id": "N"})
    site.add("setup_positions", {"setup_id": "S2", "position": 1, "nozzle": "large"})
    site.add("nozzle_ranges", {"nozzle": "large", "min_width_mm": 4})
    site.add("line_setups", *({"line_id": "L", "setup_id": name} for name in ("S1", "S2")))
    odd = {"part": "coil", "package": "odd", "quantity": 1}
    site.add_module("E", {"quantity": 3}, odd, setup_id=None)
    site.add("module_lines", {"module_id": "E", "line_id": "L"})
    return site


def shown_edition(site):
    """Also the line's plan is of that edition, in the views and in the files."""
    if edition := editions.shown_edition(site):
        [(run_id,)] = site.sql("SELECT run_id FROM pmf_current_line_plans")
        assert set(site.plans("run_id").values()) == {(run_id,)}
        placed = {"E": 4 * edition} if read_saved(site.settings) else {}
        shown = "SELECT module_id, SUM(quantity) FROM pmf_current_line_assignments GROUP BY 1"
        assert dict(site.sql(shown)) == placed
        assert placements_in(site.root / run_id / "line_assignments.parquet", "quantity") == placed
    return edition


def assert_next_run_heals(site, edition, is_first=False):
    if is_first:
        save_packages(site.settings, [ODD], "person")
    editions.assert_next_run_heals(site, edition, shown_edition)
    assert [saved.footprint for saved in read_saved(site.settings)] == [ODD]


def empty_the_store(site):
    for name, _ in reversed(view_queries()):
        site.sql(f"DROP VIEW {name}")
    for name in [*reversed(metadata.tables), VERSION_TABLE]:
        site.sql(f"DROP TABLE {name}")
    shutil.rmtree(site.root)


def test_a_fault_at_each_delicate_point(plant):
    faults = [
        ("kill", "migrating", False),
        ("kill", "inserting plans", False),
        ("kill", "files in place", False),
        ("kill", "before the commit", False),
        ("kill", "before the pointer", True),
        ("stop", "before the commit", False),
        ("full", "writing files", False),
    ]
    edition = None
    for number, (fault, point, is_published) in enumerate(faults, start=1):
        set_edition(plant, 2 * number)
        with doomed_run(plant, fault, point) as process:
            pass
        assert process.exitcode == (-9 if fault == "kill" else 1), process.output
        assert "Traceback" not in process.output
        assert fault != "full" or "disk space" in process.output
        assert "A file:" not in process.output
        assert shown_edition(plant) == (2 * number if is_published else edition)
        assert_next_run_heals(plant, edition := 2 * number + 1, is_first=number == 1)
    assert plant.sql("SELECT count(*) FROM pmf_runs WHERE status = 'failed'") == [(5,)]


def test_kills_at_random_moments(plant):
    rng, fell = random.Random(plant.backend), Counter()

    def duration():
        with doomed_run(plant) as process:
            started = time.monotonic()
        assert process.exitcode == 0, process.output
        return time.monotonic() - started

    first_night = duration()
    save_packages(plant.settings, [ODD], "person")
    set_edition(plant, edition := 2)
    later_night = duration()
    last_steps = later_night / 4
    while fell.total() < KILLS:
        is_aimed = fell.total() % 3 == 0
        if is_first := not is_aimed and rng.random() < 0.3:
            empty_the_store(plant)
        set_edition(plant, edition + 1)
        if is_aimed:
            delay = rng.uniform(0.0001, last_steps)
            with doomed_run(plant, "kill", "before the commit", delay=delay) as process:
                pass
            if process.exitcode == 0:
                last_steps = max(delay, 0.8 * last_steps)
        else:
            with doomed_run(plant) as process:
                time.sleep(rng.uniform(0, 1.1) * (first_night if is_first else later_night))
                process.kill()
        assert process.exitcode in (0, -signal.SIGKILL, -signal.SIGALRM), process.output
        shown = shown_edition(plant)
        assert shown in (None if is_first else edition, edition + 1)
        assert_next_run_heals(plant, edition + 2, is_first)
        if process.exitcode:
            last = plant.sql("SELECT status FROM pmf_runs ORDER BY run_number DESC LIMIT 2")
            during = "during the run" if last[1:] == [("failed",)] else "before it was on record"
            fell["after the commit" if shown == edition + 1 else during] += 1
        edition += 2
    print(f"\n{plant.backend}: {dict(fell)}")


def restore_format(site, version):
    """A release's sample store, with its tables, views, rows and files, on any database."""
    home = shutil.copytree(FORMATS / str(version), site.settings.home, dirs_exist_ok=True)
    site.env["PMF_PLANT_URL"] = f"sqlite:///{home}/plant.sqlite"
    sample = sa.create_engine(f"sqlite:///{home}/results.sqlite", poolclass=sa.NullPool)
    with sample.connect() as source, site.engine.begin() as target:
        config = alembic.config.Config(attributes={"connection": target})
        config.set_main_option("script_location", str(SQL_DIR / "migrations"))
        alembic.command.upgrade(config, f"000{version}")
        (tables := sa.MetaData()).reflect(source)
        for table in tables.tables.values():
            target.execute(table.delete())
            if rows := source.execute(table.select()).mappings().all():
                target.execute(table.insert(), rows)
        views = "SELECT sql FROM sqlite_master WHERE type = 'view' ORDER BY rowid"
        for view in source.scalars(sa.text(views)):
            target.exec_driver_sql(view, execution_options={"no_parameters": True})


@pytest.mark.parametrize("version", [1, 2])
def test_kills_during_an_upgrade(site, version):
    rng, fell = random.Random(site.backend), Counter()

    def shown():
        columns = "module_id, setup_id, side, part, position, quantity"
        return site.plans(), sorted(site.sql(f"SELECT {columns} FROM pmf_current_assignments"))

    # The upgrade has a few more statements that write; later ones belong to the run.
    for statements in rng.sample(range(1, 41), min(40, max(1, KILLS // 3))):
        if fell:
            empty_the_store(site)
        restore_format(site, version)
        before, old_runs = shown(), site.sql("SELECT run_id FROM pmf_runs")
        with doomed_run(site, "kill", "upgrade begun", statements=statements) as process:
            pass
        assert process.exitcode == -signal.SIGKILL, process.output
        assert shown() == before
        is_done = site.sql("SELECT format_version FROM pmf_store") != [(version,)]
        fell["after the upgrade" if is_done else "during the upgrade"] += 1
        assert site.run() == site.pointer()
        assert shown()[0] == before[0]
        for (run_id,) in [*old_runs, (site.pointer(),)]:
            site.pmf("verify", run_id)
    assert fell["during the upgrade"]
    print(f"\n{site.backend}, format {version}: {dict(fell)}")


def test_first_runs_at_once_corrupt_nothing(plant):
    commands = [(), (), ("--module", "A")]
    with ExitStack() as runs:
        processes = [runs.enter_context(doomed_run(plant, words=words)) for words in commands]
    for process in processes:
        assert process.exitcode == 0, process.output
    assert plant.sql("SELECT count(*) FROM pmf_plans") == [(5,)]
    assert plant.subtours() == {"A": 6, "B": 3, "C": 1, "D": 1}
    for (run_id,) in plant.sql("SELECT run_id FROM pmf_runs"):
        plant.pmf("verify", run_id)
