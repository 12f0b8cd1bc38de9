import pandas as pd
import pytest

from pmf_core import plan_plant, read_results
from pmf_core.parametric.status import Status
from pmf_core.planning.programs.certificate import check_program
from pmf_core.planning.programs.gantry import Gantry, Placement, Rack
from pmf_core.planning.programs.program import Move, Program
from pmf_core.results.kinds.program import solving
from pmf_core.results.loading import load_whole
from tests.gantries import EFFORT, place, with_board, with_gantry
from tests.pipeline.test_lines import with_line
from tests.site import SMALL_PLANT
from tests.test_start_up import COMMAND, imported


@pytest.fixture
def shop(lite):
    return with_board(with_gantry(lite))


def night(site):
    run_id = site.run(**EFFORT)
    site.pmf("verify")
    return run_id


def placed(site, side="top", columns="x_mm, y_mm, rotation"):
    rows = site.sql(
        f"SELECT designator, board, {columns} FROM pmf_current_program_moves "
        "WHERE action = 'place' AND side = :side ORDER BY setup_id, sequence",
        side=side,
    )
    assert len({row[:2] for row in rows}) == len(rows)
    return {row[:2]: row[2:] for row in rows}


def sides(site):
    return sorted(side for (side,) in site.sql("SELECT side FROM pmf_current_programs"))


def problems(site):
    return site.sql("SELECT side, kind, message FROM pmf_current_problems WHERE module_id = 'P'")


def test_a_night_stores_programs_that_its_parquet_files_let_anybody_check(site, monkeypatch):
    with_board(with_gantry(site.with_small_plant()))
    run_id = night(site)
    programs, moves = (site.parquet(run_id, name) for name in ("programs", "program_moves"))
    assert sorted(programs.side) == sides(site) == ["bottom", "top"]
    assert programs.line_id.isna().all()
    top = moves[moves.side == "top"].sort_values("sequence")
    [row] = programs[programs.side == "top"].itertuples()
    names = ["subtour", "action", "position", "nozzle", "part", "designator", "rack", "slot"]
    steps = tuple(Move(*move) for move in top[names].to_numpy().tolist())
    spots = top[top.action == "place"][["designator", "part", "x_mm", "y_mm"]].to_numpy()
    head, racks = ("small", "small", "large"), [Rack("front", (0, 0), (10, 0), 20)]
    check_program(
        Program(Status.FEASIBLE, row.seconds, row.lower_bound_seconds, row.subtours, head, steps),
        [Placement(*spot) for spot in spots],
        Gantry([(0, 0), (20, 0), (40, 0)], racks, (40, 120), (800, 600), (9e3, 7e3), 0.1, 0.15, 1),
        {"1k": ["small"], "1uF": ["small"], "mcu": ["large"]},
    )
    assert len(spots) == 7
    feeders = site.parquet(run_id, "feeder_slots")
    assert sorted(feeders[feeders.side == "top"].quantity) == [1, 2, 4]

    # A change that no program reads makes none, and the next night's files are still whole.
    monkeypatch.setattr(solving, "plan_program", None)
    site.sql("UPDATE modules SET volume = 9")
    again = site.parquet(night(site), "program_moves")
    order = ["side", "sequence"]
    assert (
        again.sort_values(order).designator.tolist() == moves.sort_values(order).designator.tolist()
    )


def test_the_bottom_is_mirrored_and_the_corner_is_that_of_all_listed_components(shop):
    night(shop)
    assert placed(shop)["U1", 1] == (20, 10, 270)
    assert placed(shop, "bottom") == {("R5", 1): (26, 5, 150), ("R6", 1): (5, 15, 0)}
    assert problems(shop) == []


def test_a_panel_is_turned_over_as_a_whole(shop):
    shop.sql(
        "UPDATE modules SET boards_per_panel = 3, panel_columns = 2, panel_step_x_mm = 40, "
        "panel_step_y_mm = 25"
    )
    night(shop)
    top, bottom = placed(shop, columns="x_mm, y_mm"), placed(shop, "bottom", "x_mm, y_mm")
    assert [top["U1", board] for board in (1, 2, 3)] == [(20, 10), (60, 10), (20, 35)]
    assert [bottom["R5", board] for board in (1, 2, 3)] == [(66, 5), (26, 5), (66, 30)]
    assert problems(shop) == []


def test_a_panel_without_steps_is_laid_in_a_near_square_and_says_so(shop):
    shop.sql("UPDATE modules SET boards_per_panel = 4")
    night(shop)
    corners = [placed(shop)["U1", board][:2] for board in (1, 2, 3, 4)]
    assert corners == [(20, 10), (55, 10), (20, 35), (55, 35)]
    assert {kind for _, kind, _ in problems(shop)} == {"panel_guessed"}


def test_tapes_take_slots_by_the_pitch_and_fixed_feeders_stay(shop):
    shop.add("packages", {"package": "ic", "mounting": "smd", "tape_width_mm": 24})
    shop.add("part_feeders", {"part": "1uF", "feeder_width": 2})
    fixed = [("1k", 20), ("1k", 19), *((f"other {n}", n) for n in range(1, 14))]
    shop.add(
        "loaded_feeders", *({"machine_id": "M", "part": p, "slot": n, "fixed": 1} for p, n in fixed)
    )
    night(shop)
    query = "SELECT part, slots, slot FROM pmf_current_feeder_slots WHERE side = 'top' ORDER BY 1"
    assert shop.sql(query) in (
        [("1k", 1, 19), ("1uF", 2, 14), ("mcu", 3, 16)],
        [("1k", 1, 19), ("1uF", 2, 17), ("mcu", 3, 14)],
    )


def test_tall_parts_come_last(shop):
    shop.add("packages", {"package": "chip", "mounting": "smd", "height_mm": 4})
    night(shop)
    assert next(iter(placed(shop))) == ("U1", 1)
    shop.sql("UPDATE packages SET package = 'ic'")
    night(shop)
    assert list(placed(shop))[-1] == ("U1", 1)


def test_changes_give_a_program_where_todays_head_has_no_plan(shop):
    shop.sql("DELETE FROM setup_positions WHERE nozzle = 'large'")
    night(shop)
    assert sides(shop) == ["bottom"]
    shop.sql("UPDATE machines SET max_changes = 1, seconds_per_change = 2")
    night(shop)
    assert shop.plans()["P", "S1", "top"] == ("infeasible", None)
    assert shop.sql("SELECT changes FROM pmf_current_programs WHERE side = 'top'") == [(1,)]


def test_ranks_that_take_too_many_changes_are_dropped_with_a_warning(shop):
    shop.sql("DELETE FROM setup_positions WHERE position > 1")
    shop.sql("DELETE FROM head_offsets WHERE position > 1")
    shop.sql("UPDATE machines SET positions = 1, max_changes = 1")
    shop.add("packages", {"package": "chip", "mounting": "smd", "height_mm": 5})
    night(shop)
    assert list(placed(shop))[-1] == ("U1", 1)
    assert "tall_parts_not_last" in [kind for _, kind, _ in problems(shop)]


@pytest.mark.parametrize(
    ("fault", "left", "kind", "said"),
    [
        ("DELETE FROM placements WHERE designator = 'C2'", ["bottom"], "no_position", "C2"),
        ("UPDATE racks SET slots = 2", ["bottom"], "no_program", "Make room for 1 more"),
        ("DELETE FROM head_offsets", [], "bad_geometry", "Give one row for each of 1 to 3"),
        (
            "INSERT INTO position_nozzles VALUES ('M', 1, 'large')",
            *([], "bad_geometry", "small on position 1, which position_nozzles does not allow"),
        ),
    ],
)
def test_a_fault_costs_only_its_program_and_says_what_to_add(shop, fault, left, kind, said):
    shop.sql(fault)
    foreseen = [(p["side"], p["kind"], p["message"]) for p in shop.json("check")["problems"]]
    run_id = night(shop)
    assert sides(shop) == list(shop.parquet(run_id, "programs").side) == left
    assert shop.plans()["P", "S1", "top"] == ("optimal", 3)
    assert sorted(foreseen) == sorted(problems(shop))
    assert any(row[:2] == ("top", kind) and said in row[2] for row in problems(shop))


def test_no_effort_turns_programs_off(shop):
    shop.run(PMF_PROGRAM_EFFORT="0")
    assert sides(shop) == []


@pytest.mark.parametrize("is_pinned", [False, True])
def test_a_lines_programs_share_out_the_components_as_its_pick_lists_do(lite, is_pinned):
    with_gantry(with_gantry(with_line(lite)), "SHOOTER", 2)
    lite.sql("UPDATE modules SET boards_per_panel = 2")
    lite.sql("UPDATE bom_lines SET designators = 'U1' WHERE module_id = 'C' AND part = 'mcu'")
    lite.add("part_feeders", {"part": "r", "feeders": 3})
    if is_pinned:
        lite.sql(
            "UPDATE bom_lines SET designators = 'R1-R4', quantity = 4, setup_id = 'S1' "
            "WHERE part = 'r'"
        )
        line = {"module_id": "C", "part": "r", "package": "chip", "quantity": 8, "setup_id": "S0"}
        lite.add("bom_lines", line | {"designators": "R5-R12"})
    place(lite, "C", U1=(0, 0), **{f"R{n}": (40 - 3 * n, n) for n in range(1, 13)})
    night(lite)
    with lite.engine.connect() as connection:
        [plan] = load_whole(connection, lite.sql("SELECT plan_id FROM pmf_current_line_plans")[0])
    listed = {
        (pick.designator, pick.board): (load.name, "L")
        for load, picks in zip(plan.loads, plan.pick_lists(), strict=True)
        for pick in picks
    }
    assert placed(lite, columns="setup_id, line_id") == listed
    assert len(listed) == 26
    feeders = lite.sql("SELECT setup_id FROM pmf_current_feeder_slots WHERE part = 'r'")
    assert len(set(feeders)) == 2 <= len(feeders) <= 3


def test_one_more_reel_saves_what_it_is_said_to(shop):
    shop.sql("UPDATE modules SET boards_per_panel = 2")
    query = "SELECT seconds, busiest_part, seconds_with_another_reel FROM pmf_current_programs"
    night(shop)
    [(before, part, promised)] = shop.sql(f"{query} WHERE side = 'top'")
    shop.add("part_feeders", {"part": part, "feeders": 2})
    night(shop)
    assert (part, shop.sql(f"{query} WHERE side = 'top'")[0][0]) == ("1k", promised)
    assert promised < before


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE pmf_programs SET seconds = seconds - 0.1",
        "UPDATE pmf_programs SET travel_seconds = 0",
        "UPDATE pmf_program_moves SET x_mm = x_mm + 1",
        "UPDATE pmf_program_moves SET rotation = 45 WHERE designator = 'U1'",
        "UPDATE pmf_program_moves SET slot = 21 - slot",
        "DELETE FROM pmf_program_moves WHERE designator = 'U1'",
        "UPDATE pmf_feeder_slots SET slot = slot + 1",
        "DELETE FROM pmf_programs",
    ],
)
def test_verify_finds_damage_by_the_inputs_alone(shop, damage):
    shop.run(**EFFORT)
    shop.sql(damage)
    said = shop.pmf("verify", status=1).output.splitlines()
    assert any("Module P on S1, top" in line and "parquet" not in line for line in said)


def test_dataframes_give_the_programs_of_a_night(shop):
    shop.run(**EFFORT)
    names = [*SMALL_PLANT, "gantries", "head_offsets", "racks", "placements"]
    tables = {name: pd.read_sql_table(name, shop.engine) for name in names}
    found = plan_plant(tables, program_effort=int(EFFORT["PMF_PROGRAM_EFFORT"]))
    for name in ("programs", "feeder_slots", "program_moves"):
        stored, made = read_results(name, shop.url), getattr(found, name)
        made = made.sort_values("side", kind="stable", ignore_index=True)
        pd.testing.assert_frame_equal(made.drop(columns="run_id"), stored.drop(columns="run_id"))
    assert plan_plant(tables, program_effort=0).programs.empty


def test_only_a_search_imports_the_compiler(shop):
    shop.run(**EFFORT)
    for command in ("run --direct", "check", "verify", "export --module P --setup S1 --out job"):
        assert "numba" not in imported(COMMAND, *command.split(), **shop.env, **EFFORT)
