"""A machine is read once, and alone it is a line of one."""

from pathlib import Path

import pytest

from pmf_core.files.tables.fields import Field
from pmf_core.jobs.new_board.comparison import compare
from pmf_core.jobs.site import site_plant
from pmf_core.pipeline.extract.from_files import BoardFiles, board_lines
from pmf_core.plant.tables import PLANT_TABLES
from tests.pipeline.test_lines import loads, plan_of_c, with_line
from tests.shared_data import SHARED, needs_shared

EXAMPLES = Path(__file__).parents[2] / "examples"


def problems(site, module_id):
    query = "SELECT kind, message FROM pmf_current_problems WHERE module_id = :m"
    return dict(site.sql(query, m=module_id))


def ranking(site, *paths):
    files, plant = BoardFiles(paths), site_plant(site.settings)
    return compare(plant, board_lines(files.read(), files, plant), site.settings.effort).ranked


@pytest.mark.parametrize("placement", ["0.5", "NULL"])
def test_a_setup_takes_as_long_as_its_line_of_one(lite, placement):
    timings = f"seconds_per_subtour = 2, seconds_per_placement = {placement}, seconds_per_panel = 3"
    lite.sql(f"UPDATE machines SET {timings}")
    lite.add("line_setups", {"line_id": "L", "setup_id": "S1"})
    lite.add("module_lines", {"module_id": "A", "line_id": "L"})
    lite.run()
    [(cycle,)] = lite.sql("SELECT cycle_seconds FROM pmf_current_line_plans")
    assert cycle == 3 + 6 * 2 + (0 if placement == "NULL" else 6)
    assert lite.plans("seconds")["A", "S1", "top"] == (cycle,)
    best = "SELECT seconds FROM pmf_current_schedules WHERE module_id = 'A'"
    assert lite.sql(best) == [(cycle - 2 * 2,)]
    lite.pmf("verify")


@needs_shared
def test_setups_and_lines_are_ranked_with_the_time_of_the_panel(lite):
    lite.pmf("load", EXAMPLES / "plant")
    [design] = (SHARED / "designs" / "usb232r02").iterdir()
    ranked = [(c.place.kind, round(c.seconds, 1)) for c in ranking(lite, design) if c.is_able]
    assert ranked[0] == ("line", 7.0)
    assert ("setup", 8.3) in ranked


def test_a_new_machine_column_neither_stops_a_night_nor_plans_anything_again(lite, monkeypatch):
    with_line(lite).run()
    machines = PLANT_TABLES["machines"]
    columns = (machines.columns[0], Field("vacuum_kpa", "number"), *machines.columns[1:])
    monkeypatch.setitem(PLANT_TABLES, "machines", machines._replace(columns=columns))
    lite.sql("ALTER TABLE machines ADD COLUMN vacuum_kpa REAL")
    lite.sql("UPDATE machines SET vacuum_kpa = 80")
    lite.run()
    assert lite.sql("SELECT count(*) FROM pmf_plans") == [(3,)]


def test_a_count_stays_where_the_feeders_do_not_fit(lite):
    parts = [{"part": name} for name in "xyz"]
    lite.add_module("THREE", *parts)
    lite.add_module("OPEN", *parts[:2], {"part": "can", "package": "SHIELD-A7"})
    lite.add_module("WIDE", {"part": "wide"}, parts[0])
    lite.add("part_feeders", {"part": "wide", "feeder_width": 2})
    lite.sql("UPDATE machines SET feeder_slots = 2")
    lite.run()
    assert lite.plans()["THREE", "S1", "top"] == ("optimal", 3)
    for module_id in ("THREE", "WIDE"):
        said = problems(lite, module_id)["feeders_do_not_fit"]
        assert "need 3 feeder slots, and setup S1 has 2" in said
    assert set(problems(lite, "OPEN")) == {"unknown_package", "feeders_may_not_fit"}
    assert problems(lite, "A") == {}
    lite.pmf("verify")

    Path("new.csv").write_text("Designator,Value,Footprint\nR1,a,chip\nR2,b,chip\nR3,c,chip\n")
    assert [candidate.is_able for candidate in ranking(lite, Path("new.csv"))] == [False]
    lite.sql("UPDATE machines SET feeder_slots = 3")
    assert [candidate.is_able for candidate in ranking(lite, Path("new.csv"))] == [True]


def test_unknown_parts_may_not_fit_a_line_either(lite):
    with_line(lite).sql("UPDATE machines SET feeder_slots = 1")
    lite.add("bom_lines", {"module_id": "C", "part": "can", "package": "SHIELD", "quantity": 1})
    lite.run()
    assert "line L has 2" in problems(lite, "C")["feeders_may_not_fit"]
    lite.pmf("verify")


def test_a_line_that_lacks_a_nozzle_gets_a_plan_with_changes(site):
    with_line(site.with_small_plant()).sql("DELETE FROM setup_positions WHERE nozzle = 'large'")
    site.run()
    assert plan_of_c(site, "status, cycle_seconds_with_changes") == ("infeasible", None)
    assert loads(site) == []

    site.sql("UPDATE machines SET max_changes = 1, seconds_per_change = 1.5 WHERE machine_id = 'M'")
    for _ in range(2):
        run_id = site.run()
        site.pmf("verify")
    # S1 mounts the nozzle, places the IC in one subtour, and takes the nozzle off again.
    assert loads(site) == [("S0", 12, 6, 6), ("S1", 1, 1, 5)]
    assert plan_of_c(site, "status, cycle_seconds, cycle_seconds_with_changes") == (
        "infeasible",
        None,
        6,
    )
    assert site.parquet(run_id, "line_loads").changes.tolist() == [0, 1]
    site.pmf("report", "--module", "C", "--out", "c.html")
    assert "Before subtour 1:</b> put large on" in Path("c.html").read_text("utf-8")

    Path("c.csv").write_text("Designator,Value,Footprint\nR1-R12,10k,chip\nU1,mcu,ic\n")
    [plan] = site.json("plan", "c.csv", "--line", "L", status=3)["line_plans"]
    assert plan["cycle_seconds_with_changes"] == 6
    assert [load["changes"] for load in plan["loads"]] == [0, 1]

    site.sql("UPDATE pmf_line_loads SET changes = 0")
    site.pmf("verify", status=1)


def test_a_problem_names_only_nozzles_that_are_in_stock(lite):
    lite.add("nozzle_packages", *({"nozzle": name, "package": "bga"} for name in ("huge", "vast")))
    lite.add_module("BIG", {"package": "bga"})
    stock = {"machine_id": "M", "copies": 2}
    lite.add("nozzle_stock", *(stock | {"nozzle": name} for name in ("small", "large")))
    lite.run()
    assert "Mount" not in problems(lite, "BIG")["no_nozzle"]
    lite.add("nozzle_stock", stock | {"nozzle": "vast"})
    lite.run()
    assert problems(lite, "BIG")["no_nozzle"].endswith("Mount vast.")


def test_a_rule_for_a_package_applies_behind_a_librarys_name(lite):
    lite.add("nozzle_ranges", {"nozzle": "small", "min_width_mm": 0, "max_width_mm": 9})
    lite.add("nozzle_packages", {"nozzle": "large", "package": "C_1206_3216Metric"})
    lite.add("packages", {"package": "C_0805_2012Metric", "mounting": "none"})
    lite.add_module(
        "CAP",
        {"part": "c", "package": "Capacitor_SMD:C_1206_3216Metric"},
        {"part": "d", "package": "Capacitor_SMD:C_0805_2012Metric"},
    )
    lite.run()
    picked = "SELECT part, nozzle FROM pmf_current_assignments WHERE module_id = 'CAP'"
    assert lite.sql(picked) == [("c", "large")]
