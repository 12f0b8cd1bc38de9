import csv
import errno
from pathlib import Path
from xml.etree import ElementTree

import pytest

from pmf_core.files.boards.joining import read_board
from tests.gantries import EFFORT, with_board, with_gantry

EXAMPLES = Path(__file__).parents[2] / "examples"
BOARD = EXAMPLES / "sensor-node.pos"


@pytest.fixture
def shop(lite):
    return with_board(with_gantry(lite))


@pytest.fixture
def example(lite):
    lite.pmf("load", EXAMPLES / "plant")
    return lite


def export(site, *words, status=0):
    return site.pmf("export", "--module", "P", "--out", "job", *words, status=status)


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def placings(program):
    return [move for move in program["moves"] if move["action"] == "place"]


def as_openpnp_places_them(job):
    """Rank, board, id, and x, y and angle in the machine, where no board is turned."""
    for board in ElementTree.parse(job).iterfind("root-panel/children/object"):
        origin, way = board.find("location"), -1 if board.get("side") == "Bottom" else 1
        for one in ElementTree.parse(job.parent / board.get("file-name")).iter("placement"):
            assert one.get("side") == board.get("side")
            x, y, angle = (float(one.find("location").get(n)) for n in ("x", "y", "rotation"))
            at = float(origin.get("x")) + way * x, float(origin.get("y")) + y
            yield int(one.get("rank")), int(board.get("id")[3:]), one.get("id"), *at, angle


def test_with_no_plant_a_board_is_programmed_on_an_example_gantry(lite):
    alone = EFFORT | {"PMF_PLANT_URL": None, "PMF_RESULTS_URL": None}
    answer = lite.json("plan", BOARD, "--program", "--boards-per-panel", 2, **alone)
    for plan in answer["plans"]:
        program = plan["program"]
        assert len(placings(program)) == plan["placements"]
        assert program["lower_bound_seconds"] <= program["seconds"] <= program["plain_seconds"]
        assert [problem["kind"] for problem in plan["problems"]] == ["panel_guessed"]
    assert "example gantry" in answer["warnings"][-1]
    said = lite.pmf("plan", BOARD, "--program", "--pick-list", "--side", "top", **alone).stdout
    assert "Program for Example machine, top" in said
    assert "first panel" in said
    assert "program" not in lite.json("plan", BOARD, **alone)["plans"][0]


def test_each_load_of_a_line_gets_its_program(example):
    answer = example.json("plan", BOARD, "--line", "LINE1", "--program", **EFFORT)
    for plan in answer["line_plans"]:
        for load in plan["loads"]:
            assert len(placings(load["program"])) == load["placements"]
            assert load["program"]["machine_id"] == load["machine_id"]


def test_a_what_if_says_what_its_program_lacks(example):
    Path("bom.csv").write_text("Designator,Value,Footprint\nR1,1k,0402\n")
    answer = example.json("plan", "bom.csv", "--setup", "LINE1-A", "--program", status=3)
    assert answer["plans"][0]["program"] is None
    assert "needs positions" in answer["warnings"][-1]
    example.sql("DELETE FROM gantries WHERE machine_id = 'GANTRY'")
    example.sql("DELETE FROM head_offsets WHERE machine_id = 'GANTRY'")
    said = example.pmf("plan", BOARD, "--setup", "LINE1-A", "--program", status=3).stdout
    assert "no program for machine GANTRY" in said


def test_the_csv_has_each_placement_in_the_order_of_the_program(shop):
    shop.sql("UPDATE bom_lines SET part = '=1+1' WHERE part = 'mcu'")
    shop.run(**EFFORT)
    export(shop, "--setup", "S1", "--side", "top")
    [path] = Path("job").iterdir()
    rows = rows_of(path)
    assert [(r["designator"], int(r["slot"]), int(r["position"])) for r in rows] == shop.sql(
        "SELECT designator, slot, position FROM pmf_current_program_moves "
        "WHERE action = 'place' AND side = 'top' ORDER BY sequence"
    )
    [ic] = [row for row in rows if row["designator"] == "U1"]
    names = ("part", "x_mm", "machine_x_mm", "machine_y_mm", "rotation")
    assert [ic[name] for name in names] == ["'=1+1", "20.0", "60.0", "130.0", "270.0"]


@pytest.mark.parametrize("side", ["top", "bottom"])
def test_an_openpnp_job_places_a_panel_where_and_when_the_program_does(shop, side):
    shop.sql(
        "UPDATE modules SET boards_per_panel = 3, panel_columns = 2, panel_step_x_mm = 40, "
        "panel_step_y_mm = -25"
    )
    shop.add("packages", {"package": "ic", "mounting": "smd", "height_mm": 6})
    shop.run(**EFFORT)
    export(shop, "--setup", "S1", "--format", "openpnp")
    placed = sorted(as_openpnp_places_them(Path("job", f"P_S1_{side}.job.xml")))
    moves = shop.sql(
        "SELECT board, designator, 40 + x_mm, 120 + y_mm, rotation, subtour "
        "FROM pmf_current_program_moves WHERE action = 'place' AND side = :side",
        side=side,
    )
    subtours = {move[:5]: move[5] for move in moves}
    assert sorted(one[1:] for one in placed) == sorted(subtours)
    turns = {one[0]: (subtours[one[1:]], one[2] == "U1") for one in placed}
    assert all(turns[one[0]] == (subtours[one[1:]], one[2] == "U1") for one in placed)
    assert list(turns.values()) == sorted(set(turns.values()))
    assert list(turns) == list(range(10, 10 * len(turns) + 1, 10))
    feeders = rows_of(f"job/P_S1_{side}.feeders.csv")
    assert sum(int(row["quantity"]) for row in feeders) == len(moves)


def test_an_exported_board_reads_back_as_it_was_designed(shop):
    shop.sql("UPDATE bom_lines SET part = 'a<b & \"c\"' WHERE part = '1k'")
    shop.run(**EFFORT)
    export(shop, "--setup", "S1", "--side", "bottom", "--format", "openpnp")
    board = read_board([Path("job/P_S1_bottom.job.xml")])
    found = sorted((c.designator, c.side, c.x_mm, c.y_mm, c.rotation) for c in board.components)
    assert found == [("R5", "bottom", 104, 55, 30), ("R6", "bottom", 125, 65, 180)]


def test_names_that_no_file_can_have_stay_apart_and_inside_the_folder(lite):
    with_gantry(lite)
    for name in ("../A B", "../A:B"):
        with_board(lite, name)
    lite.run(**EFFORT)
    for name in ("../A B", "../A:B"):
        lite.pmf("export", "--module", name, "--setup", "S1", "--out", "job")
    assert (len(list(Path("job").iterdir())), len(list(Path().iterdir()))) == (4, 1)


def test_an_export_says_why_there_is_no_program(shop):
    shop.run(PMF_PROGRAM_EFFORT="0")
    assert "No program of a module 'P'" in export(shop, "--setup", "S1", status=1).output
    mistyped = shop.pmf("export", "--module", "p", "--setup", "S1", "--out", "job", status=1)
    assert "Did you mean P?" in mistyped.output
    shop.sql("DELETE FROM placements WHERE designator = 'U1'")
    shop.run(**EFFORT)
    assert "S1, bottom" in export(shop, "--setup", "S2", status=1).output
    assert "positions of 'mcu'" in export(shop, "--setup", "S1", "--side", "top", status=1).output
    assert not Path("job").exists()
    assert "No program for S1, top" in export(shop, "--setup", "S1").output


def test_a_board_from_a_file_has_programs_and_the_same_at_night_once_it_is_kept(example):
    example.run("--file", BOARD, "--module", "NODE", "--setup", "LINE1-A", "--keep", **EFFORT)
    found = example.sql("SELECT side, placements FROM pmf_current_programs ORDER BY 1")
    assert found == [("bottom", 27), ("top", 66)]
    example.pmf("verify", example.sql("SELECT run_id FROM pmf_runs")[0][0])
    query = "SELECT side, seconds FROM pmf_current_programs WHERE module_id = 'NODE' ORDER BY 1"
    seconds = example.sql(query)
    night = example.parquet(example.run(**EFFORT), "programs").query("module_id == 'NODE'")
    assert sorted(zip(night.side, night.seconds, strict=True)) == seconds


def test_an_export_that_fails_halfway_replaces_no_file(shop, monkeypatch):
    shop.run(**EFFORT)
    export(shop, "--setup", "S1")
    before = {path: path.write_text("old") for path in Path("job").iterdir()}
    opened, real_open = [], Path.open

    def open_one_draft(path, mode="r", *others, **options):
        opened.extend([path] * (path.suffix == ".tmp"))
        if len(opened) == 2 and path == opened[1]:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real_open(path, mode, *others, **options)

    monkeypatch.setattr(Path, "open", open_one_draft)
    assert "No space left" in export(shop, "--setup", "S1", status=1).output
    assert {path: path.read_text() for path in Path("job").iterdir()} == dict.fromkeys(
        before, "old"
    )
