"""pmf effect, and advice that is followed and held against it."""

from pathlib import Path

import pytest

from pmf_core.jobs.effect import effect
from tests.pipeline.test_lines import with_line
from tests.shared_data import SHARED, needs_shared

KEYS = ("module_id", "setup_id", "line_id", "side")


def keys(plans):
    return {tuple(plan[name] for name in KEYS) for plan in plans}


def with_heads(site, heads):
    """A folder whose setup_positions has these heads in place of the plant's."""
    rows = [
        r
        for r in site.sql("SELECT setup_id, position, nozzle FROM setup_positions")
        if r[0] not in heads
    ]
    rows += [(s, p, name) for s, head in heads.items() for p, name in enumerate(head, 1) if name]
    (folder := site.folder / "heads").mkdir(exist_ok=True)
    lines = ["setup_id,position,nozzle", *(",".join(map(str, row)) for row in rows)]
    (folder / "setup_positions.csv").write_text("\n".join(lines))
    return folder


def followed(site, *place):
    """The advice, after its promises were held against its effect."""
    advice = site.json("advise", *place)
    heads = {one["setup_id"]: one["head"] for one in advice.get("heads", [advice])}
    found = site.json("effect", with_heads(site, heads))
    assert found["lost"] == []
    taken_in = [m for m in advice["modules"] if m["cycle"] and not m["cycle_today"]]
    assert keys(taken_in) <= keys(found["gained"])
    saved = advice["hours_before"] - advice["hours_after"]
    assert found["hours_before"] - found["hours_after"] == pytest.approx(saved)
    assert taken_in or saved >= 0
    return advice


@pytest.fixture
def timed(lite):
    with_line(lite).sql("UPDATE machines SET seconds_per_placement = 0")
    return lite


def test_effect_names_what_is_lost_and_gained_and_stores_nothing(site):
    with_line(site.with_small_plant()).sql("UPDATE machines SET seconds_per_placement = 0")
    site.add("nozzle_packages", {"nozzle": "huge", "package": "socket"})
    site.add_module("D", {"package": "socket"})
    folder = with_heads(site, {"S1": ["small", "huge", None]})
    found = site.json("effect", folder)
    assert keys(found["lost"]) == {("B", "S1", None, "top"), ("C", None, "L", "top")}
    assert keys(found["gained"]) == {("D", "S1", None, "top")}
    assert "can pick part 'mcu'" in found["lost"][0]["reason"]
    # Only A is built both ways: 6 subtours of 2 s, then 12.
    assert (found["hours_before"], found["hours_after"]) == (12 / 3600, 24 / 3600)
    assert "2 plans would be lost, 1 gained and 1 changed" in site.pmf("effect", folder).stdout
    assert len(site.sql("SELECT * FROM setup_positions")) == 5
    assert not site.root.exists()


def test_effect_follows_volumes_and_modules_that_go(timed, tmp_path):
    (folder := tmp_path / "tables").mkdir()
    (folder / "modules.csv").write_text("module_id,volume\nA,100\nC,1\n")
    found = timed.json("effect", folder)
    assert keys(found["lost"]) == {("B", "S1", None, "top")}
    assert (found["hours_before"], found["hours_after"]) == (18 / 3600, 1206 / 3600)
    assert "modules that are not in modules (B)" in found["warnings"][0]


def test_the_tables_that_were_loaded_change_nothing(lite):
    lite.pmf("load", folder := Path(__file__).parents[2] / "examples" / "plant")
    found = lite.json("effect", folder)
    assert found["lost"] == found["gained"] == found["changed"] == found["warnings"] == []
    assert found["hours_before"] == found["hours_after"] > 0


def test_a_plant_with_no_modules_has_no_effect(lite):
    lite.sql("DELETE FROM modules")
    found = effect(lite.settings, {})
    assert (found.lost, found.gained, found.hours_before) == ([], [], 0)


@pytest.mark.parametrize("place", [("--line", "L"), ("--setup", "S1")])
def test_advice_keeps_and_counts_the_plans_of_others(timed, place):
    # Alone, the line would have S1 hold only small nozzles, and S1's only module would too.
    timed.add_module("D", {"part": "mcu", "package": "ic", "quantity": 6}, setup_id=None, volume=10)
    timed.add("module_lines", {"module_id": "D", "line_id": "L"})
    if place[0] == "--setup":
        timed.sql("DELETE FROM module_setups WHERE module_id = 'B'")
    advice = followed(timed, *place)
    assert "large" in advice.get("heads", [advice])[-1]["head"]
    assert {m["module_id"] for m in advice["other_plans"]} == (
        {"A", "B"} if "L" in place else {"C", "D"}
    )
    assert "also keeps 2 plans" in timed.pmf("advise", *place).stdout


@needs_shared
def test_advice_on_the_real_plant_loses_nothing(lite):
    lite.pmf("load", SHARED / "plant")
    lite.pmf("load", SHARED / "cases" / "plant_lines")
    advice = followed(lite, "--line", "FAST")
    assert advice["hours_after"] < advice["hours_before"]


@pytest.mark.parametrize("place", [("--line", "L"), ("--setup", "S1")])
def test_advice_leaves_on_what_a_part_of_unknown_size_may_need(timed, place):
    def advised():
        advice = timed.json("advise", *place)
        return {name for one in advice.get("heads", [advice]) for name in one["head"]}

    timed.sql("DELETE FROM bom_lines WHERE package = 'ic'")
    assert advised() == {"small"}
    for module_id in "AC":
        timed.add(
            "bom_lines", {"module_id": module_id, "part": "x", "package": "odd", "quantity": 1}
        )
    assert advised() == {"small", "large"}


def test_advice_keeps_to_what_the_positions_can_hold(lite):
    lite.add_module("ICs", {"package": "ic", "quantity": 10}, volume=100)
    lite.add("position_nozzles", {"machine_id": "M", "position": 2, "nozzle": "small"})
    assert lite.json("advise", "--setup", "S1")["head"] == ["large", "small", "large"]
    lite.add("position_nozzles", {"machine_id": "M", "position": 1, "nozzle": "small"})
    assert lite.json("advise", "--setup", "S1")["action"] is None


def test_a_mounted_nozzle_that_the_stock_list_forgets_is_kept(timed):
    for machine_id in ("M", "SHOOTER"):
        timed.add("nozzle_stock", {"machine_id": machine_id, "nozzle": "small", "copies": 3})
    assert [one["head"].count("large") for one in followed(timed, "--line", "L")["heads"]] == [0, 1]


@pytest.mark.parametrize("place", [("--line", "L"), ("--setup", "S1")])
def test_a_what_if_leaves_on_what_a_part_of_unknown_size_may_need(timed, place):
    def answer(*rows, status=0):
        board = timed.folder / "board.csv"
        board.write_text("\n".join(["Designator,Value,Footprint", *rows]))
        return timed.pmf("plan", board, *place, status=status).stdout

    chips = ("R1-R12,1k,chip", "R13-R30,2k,chip")
    timed.sql("UPDATE machines SET seconds_per_subtour = 1")
    assert "in place of large" in answer(*chips)
    assert "in place of large" not in answer(*chips, "U1,mystery,odd", status=3)
