import csv

import pytest

from pmf_core.results.loading import load_whole
from tests.shared_data import SHARED, needs_shared


def with_line(site):
    """A chip shooter at 1 s a subtour, then S1 at 2 s. C is built only there."""
    site.sql("UPDATE machines SET seconds_per_subtour = 2")
    site.add("machines", {"machine_id": "SHOOTER", "positions": 2, "seconds_per_subtour": 1})
    site.add("setups", {"setup_id": "S0", "machine_id": "SHOOTER"})
    site.add(
        "setup_positions", *({"setup_id": "S0", "position": p, "nozzle": "small"} for p in (1, 2))
    )
    site.add("line_setups", *({"line_id": "L", "setup_id": f"S{n}", "sequence": n} for n in (1, 0)))
    parts = [
        {"quantity": 12, "designators": "R1-R12"},
        {"part": "mcu", "package": "ic", "quantity": 1},
    ]
    site.add_module("C", *parts, setup_id=None)
    site.add("module_lines", {"module_id": "C", "line_id": "L"})
    return site


@pytest.fixture
def lined(lite):
    return with_line(lite)


def plan_of_c(site, columns="status, cycle_seconds"):
    [row] = site.sql(f"SELECT {columns} FROM pmf_current_line_plans WHERE module_id = 'C'")
    return row


def loads(site):
    return site.sql(
        "SELECT setup_id, placements, subtours, seconds FROM pmf_current_line_loads "
        "ORDER BY sequence"
    )


def problems(site):
    return site.sql("SELECT kind, message FROM pmf_current_problems WHERE line_id IS NOT NULL")


def pick_lists(site):
    with site.engine.connect() as connection:
        [plan] = load_whole(connection, plan_of_c(site, "plan_id"))
    return [
        sorted(pick.designator for pick in picks if pick.part == "r") for picks in plan.pick_lists()
    ]


def test_a_line_plan_is_stored_once_and_has_history_changes_and_an_end(site):
    with_line(site.with_small_plant())
    first, second = site.run("--strict"), site.run()
    assert plan_of_c(
        site,
        "status, cycle_seconds, lower_bound_seconds, cycle_seconds_low, cycle_seconds_high, run_id",
    ) == ("optimal", 6, 6, 6, 6, second)
    assert loads(site) == [("S0", 12, 6, 6), ("S1", 1, 1, 2)]
    assert site.subtours() == {"A": 6, "B": 3}
    assert site.sql("SELECT count(*) FROM pmf_line_loads") == [(2,)]
    for name in ("line_plans", "line_loads", "line_assignments", "line_parts"):
        before, after = (site.parquet(run, name).drop(columns="run_id") for run in (first, second))
        assert len(before) and before.equals(after)

    site.add("part_feeders", {"part": "r", "feeders": 2})
    site.run()
    changes = (
        "SELECT module_id, line_id, previous_cycle_seconds, cycle_seconds FROM pmf_line_changes"
    )
    assert site.sql(changes) == [("C", "L", 6, 4)]
    assert site.sql("SELECT count(*) FROM pmf_changes") == [(0,)]
    assert site.sql("SELECT cycle_seconds FROM pmf_line_history ORDER BY run_number") == [
        (6,),
        (6,),
        (4,),
    ]
    on_shooter, on_other = pick_lists(site)
    assert sorted(on_shooter + on_other) == sorted(f"R{n}" for n in range(1, 13))
    site.pmf("verify", second)
    site.pmf("prune", "--keep-days", 0)
    assert site.sql("SELECT count(DISTINCT plan_id) FROM pmf_line_assignments") == [(2,)]
    site.run()
    site.pmf("prune", "--keep-days", 0)
    assert site.sql("SELECT count(DISTINCT plan_id) FROM pmf_line_assignments") == [(1,)]
    site.pmf("verify")


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        ("INSERT INTO line_setups VALUES ('L', 'S9', 3)", "'S9', which is not in setups"),
        ("INSERT INTO line_setups VALUES ('L', 'S1', 3)", "machine M stands 2 times"),
        ("UPDATE setups SET machine_id = 'M'", "machine M stands 2 times"),
        ("INSERT INTO line_setups VALUES ('l', 'S1', 3)", "'L' and 'l'"),
        (
            "UPDATE machines SET seconds_per_subtour = NULL WHERE positions = 2",
            "SHOOTER lacks seconds_per_subtour",
        ),
        ("UPDATE machines SET seconds_per_panel = -1", "seconds_per_panel of machine"),
        ("UPDATE machines SET feeder_slots = 'many'", "feeder_slots of machine"),
        ("UPDATE machines SET positions = 0 WHERE positions = 2", "positions of machine SHOOTER"),
        ("DELETE FROM line_setups", "line L is not in line_setups"),
        ("INSERT INTO part_feeders VALUES ('r', 0, 1)", "feeders of part 'r' in part_feeders is 0"),
        ("UPDATE module_lines SET side = 'left'", "module_lines gives the side 'left'"),
    ],
)
def test_bad_line_data_makes_only_the_plans_on_that_line_invalid(lined, damage, said):
    lined.sql(damage)
    lined.run("--strict", status=3)
    assert plan_of_c(lined) == ("invalid", None)
    assert any(said in message for _, message in problems(lined))
    assert lined.subtours() == {"A": 6, "B": 3}
    lined.pmf("verify")


@pytest.mark.parametrize(
    ("change", "kind", "said"),
    [
        ("UPDATE machines SET feeder_slots = 0 WHERE positions = 3", "no_feeder_slot", "mcu"),
        ("UPDATE bom_lines SET setup_id = 'S0' WHERE part = 'mcu'", "no_nozzle", "on setup S0"),
        (
            "UPDATE nozzle_packages SET nozzle = 'huge' WHERE package = 'ic'",
            "no_nozzle",
            "on line L",
        ),
    ],
)
def test_an_infeasible_plan_says_why_night_after_night(lined, change, kind, said):
    lined.sql(change)
    lined.run()
    run_id = lined.run()
    assert plan_of_c(lined) == ("infeasible", None)
    [(found, message)] = problems(lined)
    assert found == kind and said in message
    assert message in set(lined.parquet(run_id, "problems").message)
    assert message in lined.pmf("check").stdout
    lined.pmf("verify")


def test_with_no_timings_subtours_are_balanced(lined):
    lined.sql("UPDATE machines SET seconds_per_subtour = NULL, seconds_per_panel = 0")
    lined.add("part_feeders", {"part": "r", "feeders": 2})
    lined.run()
    assert plan_of_c(lined, "status, cycle_seconds, subtours, lower_bound_subtours") == (
        "optimal",
        None,
        3,
        3,
    )
    assert loads(lined) == [("S0", 6, 3, None), ("S1", 7, 3, None)]
    lined.pmf("verify")


def test_bom_lines_pin_their_part(lined):
    line = {"module_id": "C", "part": "r", "package": "chip", "quantity": 2}
    lined.sql("UPDATE bom_lines SET setup_id = 'S1' WHERE module_id = 'C' AND part = 'r'")
    lined.add("bom_lines", line | {"setup_id": "hand"})
    lined.run("--strict")
    assert plan_of_c(lined, "cycle_seconds, left_out_lines") == (12, 1)

    lined.add("bom_lines", line | {"setup_id": "S0", "designators": "R20 R21"})
    lined.run("--strict")
    assert [kind for kind, _ in problems(lined)] == ["pins"]
    assert pick_lists(lined)[0] == ["R20", "R21"]
    lined.pmf("verify")

    lined.add("bom_lines", line)
    lined.run()
    assert plan_of_c(lined) == ("invalid", None)
    assert [kind for kind, _ in problems(lined)] == ["bad_pin"]


@pytest.mark.parametrize(("package", "status"), [("XQ-17", "infeasible"), (None, "invalid")])
def test_unknown_packages_give_a_range(lined, package, status):
    lined.add("bom_lines", {"module_id": "C", "part": "j", "package": package, "quantity": 4})
    lined.run()
    # At worst each takes a subtour of its own, on whichever machine is then the slowest.
    assert plan_of_c(lined, "status, cycle_seconds, cycle_seconds_low, cycle_seconds_high") == (
        status,
        None,
        6,
        10,
    )
    assert loads(lined) == []
    lined.pmf("verify")


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        ("UPDATE pmf_plans SET cycle_seconds = 5 WHERE line_id = 'L'", "slowest machine"),
        ("UPDATE pmf_plans SET cycle_seconds_high = 9 WHERE line_id = 'L'", "cycle_seconds_high"),
        ("UPDATE pmf_line_loads SET feeders = 7", "loads do not follow"),
        ("UPDATE pmf_line_assignments SET quantity = 1", "on line L, top: "),
        ("DELETE FROM pmf_line_loads WHERE sequence = 2", "not those of the line"),
        ("UPDATE pmf_runs SET line_plans_found = 0", "totals in pmf_runs"),
    ],
)
def test_verify_catches_a_changed_line_plan(lined, damage, said):
    lined.run()
    lined.sql(damage)
    assert said in lined.pmf("verify", status=1).stdout


def test_a_board_from_a_file_is_tried_and_stored_on_a_line(lined):
    (board := lined.folder / "new.csv").write_text(
        "Designator,Value,Footprint\nR1-R8,10k,chip\nC1-C4,1u,chip\n"
    )
    [tried] = lined.json("plan", board, "--line", "L", "--pick-list")["line_plans"]
    assert (tried["status"], tried["cycle_seconds"], tried["best_cycle_seconds"]) == (
        "optimal",
        4,
        4,
    )
    assert [len(load["pick_list"]) for load in tried["loads"]] == [8, 4]
    assert (
        "4 s a panel on line L, or 900 panels an hour"
        in lined.pmf("plan", board, "--line", "L").stdout
    )
    assert "no line 'X'" in lined.pmf("plan", board, "--line", "X", status=1).stderr

    lined.run()
    lined.run("--file", board, "--module", "A", "--line", "L")
    stored = "SELECT cycle_seconds FROM pmf_current_line_plans WHERE module_id = 'A'"
    # It speaks for its line alone, so the night's plan on S1 stays.
    assert (lined.sql(stored), lined.subtours()["A"]) == ([(4,)], 6)
    assert lined.json("verify")["plans"] == 4
    lined.pmf("prune", "--module", "A")
    assert lined.sql(stored) == []


def test_advice_for_a_line_weighs_its_modules(lined):
    lined.add_module("D", {"part": "mcu", "package": "ic", "quantity": 6}, setup_id=None, volume=10)
    lined.add("module_lines", {"module_id": "D", "line_id": "L"})
    advice = lined.json("advise", "--line", "L")
    # Two large nozzles on the shooter take D from 12 s to 3. S1 keeps its own, which B needs.
    assert [head["head"] for head in advice["heads"]] == [
        ["large"] * 2,
        ["small", "small", "large"],
    ]
    assert (advice["total_today"], advice["total"]) == (6 + 120, 12 + 30)
    assert "These lose:" in lined.pmf("advise", "--line", "L").stdout
    lined.pmf("advise", status=2)


@needs_shared
def test_the_real_boards_get_the_reference_cycle_times(site):
    site.pmf("init")
    site.pmf("load", SHARED / "plant")
    site.pmf("load", SHARED / "cases" / "plant_lines")
    site.run()
    with (SHARED / "cases" / "plant_lines_expected.csv").open(newline="") as file:
        expected = {(*row[:3], "optimal", float(row[3])) for row in list(csv.reader(file))[1:]}
    found = site.sql(
        "SELECT module_id, line_id, side, status, cycle_seconds FROM pmf_current_line_plans"
    )
    assert (len(found), set(found)) == (15, expected)
    site.pmf("verify")
