import json
import subprocess
import sys
from pathlib import Path

import pytest

from pmf_core.jobs.what_if import board_name
from tests.shared_data import SHARED, needs_shared
from tests.site import Site

EXAMPLE = Path(__file__).parents[2] / "examples" / "sensor-node.pos"
BOM = """Designator,Value,Footprint
R1-R9,10k,R_0201_0603Metric
U1,MCU,LQFP-64_10x10mm_P0.5mm
J1,Pins,PinHeader_1x04_P2.54mm_Vertical
R10,DNP,R_0201_0603Metric
"""


@pytest.fixture
def bare(tmp_path):
    """No plant at all."""
    site = Site("sqlite", tmp_path, "sqlite:///unused")
    site.env = {"PMF_HOME": str(tmp_path / "home")}
    return site


def bom(text=BOM):
    Path("bom.csv").write_text(text)
    return "bom.csv"


def answers(result):
    return [(p["side"], p["status"], p["subtours"], p["placements"]) for p in result["plans"]]


def test_with_no_plant_the_best_example_head_answers(bare):
    result = bare.pmf("plan", bom())
    assert "built-in example nozzle set" in result.stdout
    assert (
        "Top, 10 placements: 3 subtours on the best head, with no nozzle changes" in result.stdout
    )
    assert "planned as top" in result.stderr
    assert not (bare.folder / "home").exists()


def test_changes_default_to_the_fewest_that_build_the_board(bare):
    result = bare.json("plan", bom(), "--positions", 1, "--side", "bottom", "--boards-per-panel", 2)
    assert (answers(result), result["max_changes"]) == ([("bottom", "optimal", 20, 20)], 1)
    result = bare.json("plan", bom(), "--positions", 1, "--max-changes", 0, status=3)
    assert answers(result) == [("top", "infeasible", None, 10)]
    shown = bare.pmf("plan", bom(), "--positions", 1, "--pick-list").stdout
    assert "Before subtour 10, put N4 on position 1." in shown
    assert shown.count("change the nozzle first") == 1


def test_a_given_head_answers_and_gets_advice(bare):
    result = bare.json("plan", bom(), "--head", "n1,,N5", "--pick-list")
    assert answers(result) == [("top", "optimal", 9, 10)]
    [plan] = result["plans"]
    assert (plan["best_subtours"], plan["best_action"]) == (5, "put N1 on empty position 2")
    assert sorted(pick["designator"] for pick in plan["pick_list"]) == [
        *(f"R{n}" for n in range(1, 10)),
        "U1",
    ]
    assert "Mount N4 or N5" in bare.pmf("plan", bom(), "--head", "N1,N1", status=3).stdout
    assert "'N9'" in bare.pmf("plan", bom(), "--head", "N9", status=1).stderr
    bare.pmf("plan", bom(), "--head", "N1", "--positions", 2, status=2)


def test_an_empty_head_that_was_given_lacks_nozzles_but_no_head_does_not(bare):
    [plan] = bare.json("plan", bom(), "--head", ",", status=3)["plans"]
    assert [problem["kind"] for problem in plan["problems"]] == ["no_nozzle"] * 2
    assert bare.json("plan", bom(), "--positions", 2)["plans"][0]["problems"] == []


def test_a_setup_gives_its_head_and_timings(lite):
    lite.sql(
        "UPDATE machines SET max_changes = 1, seconds_per_subtour = 1, "
        "seconds_per_placement = 0.5, seconds_per_change = 2"
    )
    board = bom("Designator,Value,Footprint\nR1-R59,10k,chip\nU1,MCU,ic\n")
    shown = lite.pmf("plan", board, "--setup", "S1").stdout
    assert "30 subtours on setup S1" in shown
    assert "Estimated time: 60 s a panel" in shown
    assert "The quickest plan has 20 subtours with 1 nozzle change." in shown
    assert "Did you mean S1?" in lite.pmf("plan", board, "--setup", "s1", status=1).stderr
    assert lite.json("runs") == []


def test_unknown_packages_are_listed_skipped_or_filled_in(bare):
    board = bom(BOM + "K1 K2,Relay,=XQ-1\nU2,Radio,QFN-32\n")
    result = bare.json("plan", board, "--unknown-csv", "packages.csv", status=3)
    assert [tuple(row.values()) for row in result["unknown_packages"]] == [
        ("=XQ-1", 2),
        ("QFN-32", 1),
    ]
    seen = bare.json("inspect", board)
    assert (seen["unknown"], seen["without_size"]) == (2, 1)
    assert "leaves out 3 components" in bare.pmf("plan", board, "--skip-unknown").stdout

    offered = Path("packages.csv").read_text("utf-8-sig")
    assert offered.splitlines() == ["package,mounting,length_mm,width_mm", "'=XQ-1,,,", "QFN-32,,,"]
    filled = offered.replace("XQ-1,,,", "XQ-1,through_hole,,").replace("32,,,", "32,smd,5,5")
    Path("tables").mkdir()
    Path("tables/packages.csv").write_text(filled)
    wanted = [("top", "optimal", 3, 11)]
    assert answers(bare.json("plan", board, "--packages", "tables/packages.csv")) == wanted
    bare.pmf("plan", board, "--unknown-csv", "tables/packages.csv", status=2)
    bare.pmf("init")
    bare.pmf("load", "tables")
    assert answers(bare.json("plan", board)) == wanted
    assert bare.json("inspect", board)["not_placed"] == 3

    bare.pmf("plan", bom(BOM + "K1,Relay,XQ-2\n"), "--unknown-csv", "more.csv", status=3)
    assert len(Path("more.csv").read_text().splitlines()) == 4


def test_parts_without_a_package_are_named_with_their_remedy(bare):
    shown = bare.pmf("plan", bom(BOM + "K1 K2,Relay,\n"), status=3).stdout
    assert "No package is given for 2 components: Relay." in shown
    assert "--unknown-csv" not in shown


def test_an_empty_side_is_no_crash(bare):
    empty = bom("Ref,Val,Package,PosX,PosY,Rot,Side\n")
    assert "nothing to plan" in bare.pmf("plan", empty, status=3).stdout


def test_a_name_cannot_act_on_the_terminal(lite):
    lite.add_module("\x1b[2J[red]C", {"quantity": -1})
    assert "Module \\x1b[2J[red]C" in lite.pmf("check").stdout


def test_plan_and_inspect_do_not_import_prefect():
    script = (
        "import sys; from flows.cli import pmf\n"
        "for command in ('inspect', 'plan'): pmf([command, sys.argv[1]], standalone_mode=False)\n"
        "assert 'prefect' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", script, EXAMPLE], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Top, 66 placements" in done.stdout


def test_the_answer_leads_with_the_range_and_plans_what_is_known(bare):
    Path("b.csv").write_text("Designator,Value,Footprint\nR1-R8,10k,0402\nJ1-J3,socket,XQ-17\n")
    said = bare.pmf("plan", "b.csv", "--head", "N1,N2,N4", "--pick-list", status=3).stdout
    assert said.startswith("Top, 11 placements: 4 to 6 subtours; 3 placements of 1 package are")
    assert said.index("R8") < said.index("XQ-17")
    [plan] = bare.json("plan", "b.csv", "--head", "N1,N2,N4", status=3)["plans"]
    assert (plan["status"], plan["subtours"], plan["assignments"]) == ("infeasible", None, [])
    assert (plan["subtours_low"], plan["subtours_high"], plan["known"]["subtours"]) == (4, 6, 4)
    [plan] = bare.json("plan", "b.csv", status=3)["plans"]
    assert (plan["subtours_low"], plan["subtours_high"], plan["known"]["subtours"]) == (2, 3, 2)


def test_a_board_whose_only_part_is_unusable_says_why(bare):
    Path("b.csv").write_text(f"Designator,MPN,Footprint\nR1,{'x' * 300},0402\n")
    assert "300 characters" in bare.pmf("plan", "b.csv", status=3).stdout


def test_one_name_with_two_sizes_is_two_parts(bare):
    Path("b.csv").write_text(
        "Designator,Value,Footprint,Description\nR1,10k,RES,RES SMD 0402\nR2,10k,RES,RES SMD 2512\n"
    )
    [plan] = bare.json("plan", "b.csv", "--head", "N1,N3")["plans"]
    assert sorted(a["nozzle"] for a in plan["assignments"]) == ["N1", "N3"]


@needs_shared
def test_the_hard_cases_are_read_right(bare):
    for case in json.loads((SHARED / "cases" / "boards.json").read_text("utf-8")):
        for name, text in case["files"].items():
            Path(name).write_text(text, "utf-8")
        seen = bare.json("inspect", *case["files"], *case.get("args", ()))
        assert {key: seen[key] for key in case["want"]} == case["want"], case["name"]
        if word := case.get("warns"):
            assert any(word is True or word in said for said in seen["warnings"]), case["name"]


@needs_shared
@pytest.mark.parametrize(("folder", "most_unknown"), [("boards", 0.08), ("designs", 0.03)])
def test_every_real_file_gets_a_count_or_a_range(bare, folder, most_unknown):
    fitted = unknown = 0
    for entry in json.loads((SHARED / folder / "manifest.json").read_text("utf-8")):
        path = SHARED / folder / entry["file"]
        if entry.get("refuse"):
            assert "cannot read" in bare.pmf("plan", path, status=1).stderr
            continue
        seen = bare.json("inspect", path)
        assert all(seen[key] == entry[key] for key in ("listed", "top", "bottom")), path
        assert seen["dnp"] in entry["dnp"]
        assert seen["listed"] == sum(seen[key] for key in ("dnp", "smd", "not_placed", "unknown"))
        unsized = seen["unknown"] + seen["without_size"]
        plans = bare.json("plan", path, status=0 if seen["smd"] and not unsized else 3)["plans"]
        assert all(0 <= plan["subtours_low"] <= plan["subtours_high"] for plan in plans), path
        assert sum(plan["placements"] for plan in plans) == seen["smd"] + seen["unknown"]
        assert sum(plan["unknown_placements"] for plan in plans) == unsized
        if "icepi-cpl" not in entry["file"]:
            fitted, unknown = fitted + seen["listed"] - seen["dnp"], unknown + unsized
    print(f"{unknown} of {fitted} fitted components are unknown or unsized")
    assert unknown <= most_unknown * fitted


def test_advice_for_known_parts_keeps_each_nozzle_that_an_unknown_part_may_need(lite):
    Path("open.csv").write_text("Designator,Value,Footprint\nR1-R30,10k,chip\nJ1,jack,ODD-7\n")
    lite.add("line_setups", {"line_id": "L", "setup_id": "S1"})
    [side] = lite.json("plan", "open.csv", "--setup", "S1", status=3)["plans"]
    assert (side["known"]["best_subtours"], side["known"]["best_action"]) == (15, None)
    [side] = lite.json("plan", "open.csv", "--line", "L", status=3)["line_plans"]
    assert "large" in side["known"]["best_heads"][0]["head"]


def test_the_best_head_of_a_night_fits_position_nozzles(lite):
    lite.add("position_nozzles", {"machine_id": "M", "position": 3, "nozzle": "large"})
    lite.run()
    assert lite.plans("subtours, best_subtours")["A", "S1", "top"] == (6, 6)
    lite.sql("DELETE FROM position_nozzles")
    lite.run()
    assert lite.plans("subtours, best_subtours")["A", "S1", "top"] == (6, 4)
    lite.pmf("verify")


@pytest.mark.parametrize(
    ("files", "name"),
    [
        (["BOM.csv", "lamp.pos"], "lamp"),
        (["bom.csv", "positions.csv"], "bom"),
        ([" .csv"], "board"),
    ],
)
def test_a_board_is_named_after_the_file_that_tells_the_most(files, name):
    assert board_name(list(map(Path, files))) == name
