from contextlib import closing

import openpyxl
import pytest
import sqlalchemy as sa
from hypothesis import given
from hypothesis import strategies as st

from pmf_core.files.board import Board, Component
from pmf_core.files.boards.joining import read_board
from pmf_core.kept.components import differences, stored_board, stored_texts
from pmf_core.pipeline.extract.from_plant import extract_modules
from pmf_core.plant.part import designator_text, designators_in
from pmf_core.results.loading import load_whole
from pmf_core.store.opening import open_results
from tests.gantries import EFFORT, with_gantry
from tests.kept.boards import CHIP, FIRST, SECOND, keep
from tests.site import new_site
from tests.web.new_boards import DESIGN, with_plant


@pytest.fixture
def shop(tmp_path):
    with new_site("sqlite", tmp_path) as site:
        yield with_plant(site)


def names(site, *module):
    return [each["revision"] for each in site.json("boards", *module)]


def positions(site):
    with closing(extract_modules(site.settings, positions=True)) as snapshot:
        return {k: v for boms in snapshot.batches() for k, v in boms.positions().items()}


def test_a_kept_board_is_a_module_of_every_night_even_with_no_tables_of_modules(site):
    with_plant(site)
    for table in ("modules", "module_setups", "module_lines", "bom_lines"):
        site.sql(f"DROP TABLE {table}")
    keep(site, FIRST, "--volume", 40, "--revision", "A")
    stored = site.plans("plan_id, subtours, volume")
    night = site.run()
    assert site.plans("plan_id, subtours, volume") == stored
    assert site.plans("run_id, subtours, volume") == {("LAMP", "FINE", "top"): (night, 3, 40)}
    findings = site.json("check")
    assert findings["bom_lines"] == sum(findings["bom_line_fates"].values()) == 3

    keep(site, SECOND, on=())
    assert site.subtours() == {"LAMP": 4}
    listed = site.json("boards", "LAMP")
    assert [(r["revision"], r["placements"], r["volume"]) for r in listed] == [
        ("2", 9, 40),
        ("A", 7, 40),
    ]
    assert [
        (d["designator"], d["change"]) for d in site.json("boards", "LAMP", "--diff", "A", 2)
    ] == [
        *[("R1", "removed"), ("R2", "part"), ("R3", "moved"), ("R4", "dnp")],
        *((f"R{n}", "added") for n in range(10, 14)),
    ]
    site.pmf("boards", "LAMP", "--restore", "A")
    site.run()
    site.pmf("prune", "--keep-days", 0)
    assert (site.subtours(), names(site, "LAMP")) == ({"LAMP": 3}, ["A", "2", "A"])
    site.pmf("verify")


def test_only_a_difference_makes_a_revision_and_no_name_is_used_for_two(shop):
    keep(shop, FIRST, "--revision", "A")
    again = keep(shop, dict(reversed(FIRST.items())), "--volume", 7, on=("--line", "BOTH"))
    assert "Nothing differs" in again.stderr
    [only] = shop.json("boards")
    assert (only["volume"], [route["name"] for route in only["routes"]]) == (7, ["BOTH", "FINE"])
    keep(shop, SECOND, "--revision", "A")
    keep(shop, SECOND, "--boards-per-panel", 2)
    assert names(shop, "LAMP") == ["3", "A.2", "A"]
    shop.pmf("boards", "LAMP", "--setup", "EVEN")
    shop.run()
    assert shop.plans("subtours") == {("LAMP", "EVEN", "top"): (16,)}


def test_what_cannot_be_done_says_why_and_keeps_nothing(shop):
    assert "no setup 'NONE'" in keep(shop, FIRST, on=("--setup", "NONE"), status=1).stderr
    assert "is a new module" in keep(shop, FIRST, on=(), status=1).stderr
    assert "The volume is nan" in keep(shop, FIRST, "--volume", "nan", status=1).stderr
    assert shop.json("boards") == []
    keep(shop, FIRST)
    assert "Did you mean LAMP" in shop.pmf("boards", "lamp", "--forget", status=1).stderr
    assert "no revision 'B'" in shop.pmf("boards", "LAMP", "--restore", "B", status=1).stderr
    shop.pmf("boards", "--forget", status=2)


def test_keeping_is_one_transaction(shop):
    keep(shop, FIRST)
    shop.sql(
        "CREATE TRIGGER full BEFORE INSERT ON pmf_board_revisions "
        "BEGIN SELECT RAISE(ABORT, 'x'); END"
    )
    before = shop.json("boards", "LAMP")
    with pytest.raises((AssertionError, sa.exc.DBAPIError)):
        keep(shop, SECOND, "--volume", 9, on=("--setup", "EVEN"))
    assert shop.json("boards", "LAMP") == before


def test_forgetting_takes_its_plans_and_prune_does_not_take_the_board(shop):
    shop.add_module("OWN", {"package": CHIP}, setup_id="FINE")
    keep(shop, FIRST)
    shop.pmf("prune", "--module", "LAMP")
    assert shop.subtours() == {}
    shop.run()
    assert shop.subtours() == {"LAMP": 3, "OWN": 1}
    keep(shop, SECOND)
    shop.pmf("boards", "LAMP", "--forget")
    shop.run("--allow-shrink")
    assert (shop.subtours(), shop.json("boards")) == ({"OWN": 1}, [])
    keep(shop, FIRST)
    shop.pmf("boards", "LAMP", "--forget")
    assert shop.subtours() == {"OWN": 1}


def test_a_file_of_one_side_leaves_the_other_as_it_was(shop):
    for side, quantity in (("top", 4), ("bottom", 2), ("top", 6)):
        (path := shop.folder / "bom.csv").write_text(f"Part,Package,Qty\nr,0603,{quantity}\n")
        shop.run("--file", path, "--module", "M", "--setup", "FINE", "--side", side, "--keep")
    shop.run()
    assert shop.plans("placements") == {("M", "FINE", "top"): (6,), ("M", "FINE", "bottom"): (2,)}


def test_the_plants_bom_rules_and_the_board_gives_positions_and_drawn_sizes(shop):
    lines = {"package": CHIP, "designators": "R1-R3 R9", "quantity": 4}
    sensor = {"part": "sensor", "package": "ERP-77", "designators": "U1", "quantity": 1}
    shop.add_module("LAMP", lines, sensor, setup_id="FINE")
    shop.run()
    assert shop.subtours() == {"LAMP": None}
    (path := shop.folder / "lamp.kicad_pcb").write_text(DESIGN)
    shop.run("--file", path, "--module", "LAMP", "--keep")
    shop.run()
    assert list(shop.plans("placements, subtours, estimated_placements").values()) == [(5, 2, 1)]
    found = positions(shop)["LAMP"]
    assert {s.designator: s.part for s in found.spots if s.part} == {
        "U1": "sensor",
        **dict.fromkeys(["R1", "R2", "R3"], "r"),
    }
    assert found.box_mm == (0, -30, 60, 0)
    assert "R9" in found.faults[0] and "R4, R5, R6" in found.faults[1]
    shop.add("placements", {"module_id": "LAMP", "designator": "R1", "x_mm": 1, "y_mm": 2})
    assert len(positions(shop)["LAMP"].spots) == 1


def test_bom_lines_of_no_module_do_not_join_a_kept_board(shop):
    keep(shop, FIRST)
    shop.add("bom_lines", {"module_id": "LAMP", "part": "x", "package": CHIP, "quantity": 50})
    shop.run()
    assert shop.subtours() == {"LAMP": 3}
    assert "not in modules (LAMP)" in shop.json("check")["warnings"][0]


def test_kept_boards_do_not_hide_that_the_plants_boms_are_gone(shop):
    keep(shop, FIRST)
    shop.add_module("OWN", {"package": CHIP}, setup_id="FINE")
    shop.run()
    shop.sql("DELETE FROM bom_lines")
    assert "no row left in bom_lines" in shop.pmf("run", "--direct", status=1).stderr


def test_a_night_follows_packages_that_were_saved_since(shop):
    keep(shop, FIRST | {"X1": "odd,Whatsit,1mm,1mm,0,top,"}, "--skip-unknown")
    shop.run()
    assert shop.sql("SELECT kind FROM pmf_current_problems") == [("skipped_unknown",)]
    shop.add("packages", {"package": "Whatsit", "mounting": "smd", "width_mm": 1})
    shop.run()
    assert shop.subtours() == {"LAMP": 4}


def test_a_component_keeps_its_name_from_the_file_to_the_pick_list(shop):
    odd = {"R1": "R2-4", "R2": "Power LED", "R3": "R3(a)", "R4": "R1/R2"}
    design = DESIGN
    for plain, name in odd.items():
        design = design.replace(f'"{plain}"', f'"{name}"')
    (path := shop.folder / "lamp.kicad_pcb").write_text(design)
    shop.run("--file", path, "--module", "LAMP", "--setup", "FINE", "--keep", "--skip-unknown")
    shop.run()
    with open_results(shop.settings) as database, database.snapshot() as connection:
        [plan] = load_whole(connection, [plan_id for (plan_id,) in shop.plans("plan_id").values()])
    assert {pick.designator for pick in plan.pick_list()} == {*odd.values(), "R5", "R6", "U1"}
    assert [row["kind"] for row in plan.problem_rows] == ["skipped_unknown"]


def test_a_board_comes_back_as_it_was_kept(tmp_path):
    (path := tmp_path / "lamp.kicad_pcb").write_text(DESIGN)
    board = read_board([path])
    odd = Component("R1", 'a\n"\0\ud800', dnp=True, x_mm=0.1 + 0.2, y_mm=-0.0)
    board = Board((*board.components, odd, odd), True, outline=board.outline)
    assert stored_board(*stored_texts(board)) == board


def test_designators_that_repeat_or_are_missing_are_compared_one_to_one():
    def at(x_mm, name="R1", part="r"):
        return Component(name, part, x_mm=x_mm, y_mm=0, rotation=0)

    old = [at(0), at(50), at(None, ""), at(None, ""), at(None, "C1")]
    new = [at(51), at(0.0001), at(None, ""), at(None, "", "c"), at(3, "C1")]
    assert [d[:2] for d in differences(old, new)] == [
        ("", "added"),
        ("", "removed"),
        ("R1", "moved"),
    ]


@given(st.lists(st.text("RU12-/(), .$~", min_size=1, max_size=6), max_size=5))
def test_any_designators_are_read_back_as_they_were(designators):
    assert designators_in(designator_text(designators)) == designators


def test_advice_its_effect_and_the_week_see_a_kept_board(shop):
    keep(shop, FIRST, "--volume", 100, on=("--setup", "EVEN"))
    advice = shop.json("advise", "--setup", "EVEN")
    assert "LAMP" in [module["module_id"] for module in advice["modules"]]

    (folder := shop.folder / "tables").mkdir()
    (folder / "setup_positions.csv").write_text("setup_id,position,nozzle\nEVEN,1,odd\n")
    assert "LAMP" in [plan["module_id"] for plan in shop.json("effect", folder)["lost"]]

    shop.add("work_orders", {"order_id": "1", "module_id": "LAMP", "quantity": 5})
    [batch] = shop.json("week", PMF_EFFORT="1000")["batches"]
    assert (batch["module_id"], batch["setup_id"], batch["panels"]) == ("LAMP", "EVEN", 5)


def test_a_program_warns_of_a_revision_that_was_kept_after_it(shop):
    def export_says():
        arguments = ("--module", "LAMP", "--setup", "FINE", "--out", "job")
        return shop.pmf("export", *arguments).stderr

    [(positions,)] = shop.sql("SELECT positions FROM machines WHERE machine_id = 'FINE'")
    with_gantry(shop, "FINE", positions).env |= EFFORT
    keep(shop, FIRST, "--revision", "A")
    assert "Revision" not in export_says()
    keep(shop, SECOND, "--revision", "B", on=("--setup", "EVEN"))
    assert "Revision B was kept after this program was made" in export_says()
    shop.pmf("report", "--module", "LAMP", "--out", "lamp.xlsx")
    assert "NOT CURRENT" in openpyxl.load_workbook("lamp.xlsx").active.oddHeader.left.text
    shop.run()
    assert "Revision" not in export_says()
