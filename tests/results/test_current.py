from pathlib import Path

import pytest

from pmf_core.pipeline.publish.step import publish
from pmf_core.pipeline.request import Request
from pmf_core.pipeline.run import execute
from pmf_core.pipeline.workers.pools import Steps
from pmf_core.store.tables import metadata


@pytest.fixture
def plant(site):
    return site.with_small_plant()


class BeforePublishing(Steps):
    def __init__(self, meanwhile):
        self.meanwhile = meanwhile

    def call(self, function, *arguments):
        if function is publish:
            self.meanwhile()
        return function(*arguments)


def slow_run(site, meanwhile, *modules):
    """A run that has read its data, and publishes only after `meanwhile`."""
    return execute(site.settings, Request(modules, report=False), BeforePublishing(meanwhile)).run


def run_file(site, module_id, chips, setup_id="S1", *more):
    Path("new.csv").write_text(f"Designator,Value,Footprint\nR1-R{chips},10k,chip\n")
    return site.run("--file", "new.csv", "--module", module_id, "--setup", setup_id, *more)


def row_counts(site):
    return {name: site.sql(f"SELECT count(*) FROM {name}")[0][0] for name in metadata.tables}


def test_an_unchanged_night_adds_one_row(plant):
    first = plant.run()
    before = row_counts(plant)
    second = plant.run()
    assert row_counts(plant) == before | {"pmf_runs": 2}
    assert set(plant.plans("run_id").values()) == {(second,)} == {(plant.pointer(),)}
    for name in ("plans", "assignments"):
        old, new = (plant.parquet(run, name) for run in (first, second))
        assert old.drop(columns="run_id").equals(new.drop(columns="run_id"))
    view = plant.sql("SELECT * FROM pmf_current_assignments")
    assert sorted(view) == sorted(map(tuple, new.itertuples(index=False)))


def test_changes_show_with_their_cause_and_history_stays(plant):
    plant.add_module("C", {})
    plant.add_module("D", {"package": "ic"})
    first = plant.run()
    plant.sql("UPDATE bom_lines SET quantity = -1 WHERE module_id = 'A'")
    plant.sql("UPDATE modules SET volume = 7 WHERE module_id = 'B'")
    plant.sql("DELETE FROM modules WHERE module_id = 'C'")
    plant.add("nozzle_parts", {"nozzle": "absent", "part": "r"})
    plant.add_module("E", {"part": "c"})
    second = plant.run()
    assert {key[0]: plan for key, plan in plant.plans("status, volume").items()} == {
        "A": ("invalid", 1),
        "B": ("optimal", 7),
        "D": ("infeasible", 1),
        "E": ("optimal", 1),
    }
    changes = (
        "SELECT module_id, cause, previous_subtours, subtours FROM pmf_changes WHERE run_id = :r"
    )
    assert plant.sql(changes, r=first) == []
    assert sorted(plant.sql(changes, r=second)) == [
        ("A", "BOM", 6, None),
        ("C", "removed", 1, None),
        ("D", "nozzle rules", 2, None),
        ("E", "new", None, 1),
    ]
    plant.sql("UPDATE setup_positions SET nozzle = 'large' WHERE position = 2")
    assert ("B", "setup", 3, 2) in plant.sql(changes, r=plant.run())
    history = "SELECT module_id, subtours, volume FROM pmf_history WHERE run_id = :r"
    assert sorted(plant.sql(history, r=first)) == [
        ("A", 6, 1),
        ("B", 3, 1),
        ("C", 1, 1),
        ("D", 2, 1),
    ]
    plant.pmf("verify", first)


def test_savings_are_weighted_by_volume(plant):
    plant.sql("UPDATE modules SET volume = 10")
    plant.run()
    assert sorted(plant.sql("SELECT module_id, saved_subtours_a_week FROM pmf_savings")) == [
        ("A", 20),
        ("B", 10),
    ]


def test_an_ad_hoc_run_overlays_the_night_until_the_next(plant):
    night = plant.run()
    plant.sql("UPDATE bom_lines SET side = 'bottom'")
    adhoc = plant.run("--module", "A")
    assert plant.plans("run_id") == {("A", "S1", "bottom"): (adhoc,), ("B", "S1", "top"): (night,)}
    assert plant.pointer() == night
    assert set(plant.parquet(adhoc, "plans").module_id) == {"A"}
    next_night = plant.run()
    assert set(plant.plans("side, run_id").values()) == {("bottom", next_night)}
    assert "Did you mean A?" in plant.pmf("run", "--direct", "--module", "a", status=1).stderr


def test_the_later_reading_wins_whoever_publishes_last(plant):
    def edit_and_run(*arguments):
        plant.sql("UPDATE bom_lines SET quantity = 2 * quantity")
        plant.run(*arguments)

    slow_run(plant, lambda: edit_and_run("--module", "A"))
    assert plant.subtours() == {"A": 12, "B": 3}
    slow_run(plant, edit_and_run, "A")
    assert plant.subtours() == {"A": 24, "B": 12}
    slow_run(plant, lambda: edit_and_run("--module", "A"), "A", "B")
    assert plant.subtours() == {"A": 48, "B": 12}


def test_readers_see_the_last_night_while_a_run_is_at_work(plant):
    plant.run()
    plant.sql("UPDATE bom_lines SET quantity = 20")
    seen = []

    def look():
        visible = [path.name for path in plant.root.iterdir() if path.name[0] not in "._"]
        seen.extend([plant.subtours(), len(visible), plant.json("runs")[0]["status"]])

    slow_run(plant, look)
    assert seen == [{"A": 6, "B": 3}, 2, "running"]


def test_a_module_from_a_file_stays_until_the_plant_has_it(plant):
    run_file(plant, "NEW", 10)
    assert plant.subtours() == {"NEW": 5}
    plant.run()
    run_file(plant, "NEW", 20)
    plant.run()
    plant.pmf("prune", "--keep-days", 0)
    assert plant.subtours() == {"A": 6, "B": 3, "NEW": 10}
    plant.add_module("NEW", {})
    plant.run()
    assert plant.subtours()["NEW"] == 1
    plant.sql("DELETE FROM modules WHERE module_id = 'NEW'")
    plant.run()
    assert "NEW" not in plant.subtours()


def test_a_file_for_one_side_leaves_the_other_side_current(lite):
    run_file(lite, "NEW", 10, "S1", "--side", "top")
    run_file(lite, "NEW", 4, "S1", "--side", "bottom")
    assert lite.plans("subtours") == {("NEW", "S1", "top"): (5,), ("NEW", "S1", "bottom"): (2,)}
    run_file(lite, "NEW", 6)
    assert lite.plans("subtours") == {("NEW", "S1", "top"): (3,)}


def test_withdrawing_a_file_brings_back_what_it_hid(plant):
    plant.add("setups", {"setup_id": "S2", "machine_id": "M"})
    plant.run()
    run_id = run_file(plant, "A", 40)
    run_file(plant, "A", 2, "S2")
    plant.pmf("prune", "--module", "A", "--dry-run")
    assert plant.plans()["A", "S1", "top"] == ("optimal", 20)
    assert "Withdrew 2 plans" in plant.pmf("prune", "--module", "A").stdout
    assert plant.subtours() == {"A": 6, "B": 3}
    plant.pmf("verify", run_id)
    plant.pmf("prune", "--module", "B", status=1)


@pytest.mark.parametrize(
    "loss",
    ["DELETE FROM modules", "DELETE FROM bom_lines WHERE part <> 'mcu'", "DELETE FROM bom_lines"],
)
def test_a_shrunken_plant_is_not_published_unasked(plant, loss):
    night = plant.run()
    plant.sql(loss)
    assert "--allow-shrink" in plant.pmf("run", "--direct", status=1).stderr
    assert (plant.subtours(), plant.pointer()) == ({"A": 6, "B": 3}, night)
    assert plant.run("--allow-shrink") == plant.pointer()
    assert "A" not in plant.subtours() or plant.subtours()["A"] is None
    plant.pmf("verify")


def test_losing_exactly_half_is_allowed_and_an_empty_first_night_is_not(lite):
    lite.run()
    lite.sql("DELETE FROM modules WHERE module_id = 'B'")
    lite.run()
    lite.sql("DELETE FROM modules")
    lite.pmf("run", "--direct", PMF_RESULTS_URL=f"sqlite:///{lite.folder}/new.sqlite", status=1)


def test_prune_removes_old_runs_and_never_what_is_current(plant):
    old = plant.run()
    plant.sql("UPDATE bom_lines SET quantity = 10 WHERE module_id = 'A'")
    middle = plant.run()
    night, adhoc = plant.run(), plant.run("--module", "B")
    plant.sql("UPDATE pmf_runs SET started_at = '2001-01-01 00:00:00' WHERE run_id <> :r", r=middle)
    before, current = row_counts(plant), plant.plans("subtours, run_id")
    assert plant.json("prune", "--dry-run")["runs"] == [old]
    assert row_counts(plant) == before
    assert (plant.root / old).is_dir()

    assert plant.json("prune")["runs"] == [old]
    assert plant.sql("SELECT previous_subtours, subtours FROM pmf_changes") == [(6, 10)]
    assert plant.json("prune", "--keep-days", 0)["runs"] == [middle]
    assert {path.name for path in plant.root.iterdir()} == {night, adhoc, "current.json"}
    assert plant.plans("subtours, run_id") == current
    assert row_counts(plant)["pmf_plans"] == row_counts(plant)["pmf_plan_inputs"] == 2
    plant.pmf("verify")


def test_max_age_fails_without_a_fresh_night(plant):
    plant.pmf("check", "--max-age", 26, status=1)
    plant.run()
    assert plant.json("check", "--max-age", 26)["age_hours"] < 1
    plant.sql("UPDATE pmf_runs SET finished_at = '2001-01-01 00:00:00'")
    plant.run("--module", "A")
    assert "hours old" in plant.pmf("check", "--max-age", 26, status=1).stderr
