import random

import pytest

from pmf_core.plant.builtin import replace_tables
from pmf_core.plant.example import example_plant, faulty_modules


def problems(site, module_id):
    return site.sql(
        "SELECT side, part, kind, message FROM pmf_current_problems WHERE module_id = :m",
        m=module_id,
    )


def test_lines_add_up_by_side_and_panel(lite):
    lite.add_module(
        "C",
        {"quantity": 2, "designators": "R1 R2"},
        {"quantity": 3, "package": "CHIP", "designators": "R3-R5"},
        {"quantity": 50, "dnp": True},
        {"quantity": -1, "dnp": True},
        {"quantity": 0, "package": "other"},
        {"quantity": 7, "side": "Bottom", "setup_id": "S1"},
        {"quantity": 9, "setup_id": "by hand"},
        {"part": "header", "package": "PinHeader_1x04_P2.54mm_Vertical"},
        boards_per_panel=2,
    )
    lite.run()
    plans = lite.plans("status, placements, subtours, left_out_lines, not_placed")
    assert plans["C", "S1", "top"] == ("optimal", 10, 5, 1, 4)
    assert plans["C", "S1", "bottom"] == ("optimal", 14, 7, 0, 0)
    assert problems(lite, "C") == []


@pytest.mark.parametrize(
    ("line", "kind", "said"),
    [
        ({"quantity": -3}, "bad_quantity", "part 'r' is -3. Give a whole number"),
        ({"quantity": 2.5}, "bad_quantity", "is 2.5"),
        ({"quantity": None}, "bad_quantity", "is empty"),
        ({"quantity": 1e30}, "bad_quantity", "is 1000000"),
        ({"quantity": "many"}, "bad_quantity", "is 'many'"),
        ({"dnp": "maybe"}, "bad_line", "'maybe'"),
        ({"part": None}, "bad_line", "has no part"),
        ({"part": "u", "package": " "}, "bad_line", "'u' has no package"),
        ({"package": "ic"}, "two_packages", "'chip' and 'ic'"),
        ({"part": "x" * 256}, "long_name", "256 characters"),
    ],
)
def test_a_bad_line_makes_only_its_side_invalid(lite, line, kind, said):
    lite.add_module("C", {}, line, {"side": "bottom"})
    lite.run()
    assert lite.plans() == {
        ("A", "S1", "top"): ("optimal", 6),
        ("B", "S1", "top"): ("optimal", 3),
        ("C", "S1", "top"): ("invalid", None),
        ("C", "S1", "bottom"): ("optimal", 1),
    }
    [(side, _, found, message)] = problems(lite, "C")
    assert (side, found) == ("top", kind)
    assert message.startswith("Module C, top: ")
    assert said in message
    lite.pmf("verify")


def test_a_line_of_unknown_side_makes_every_side_invalid(lite):
    lite.add_module("C", {}, {"side": "bottom"}, {"side": "left"})
    lite.add_module("D", {"side": "bottom"}, {"side": "left"})
    lite.add_module("E", {"side": "left"})
    lite.run()
    invalid = {(key[0], key[2]) for key, plan in lite.plans().items() if plan[0] == "invalid"}
    assert invalid == {("C", "top"), ("C", "bottom"), ("D", "bottom"), ("E", "top")}
    assert [(row[2], "'left'" in row[3]) for row in problems(lite, "E")] == [("unknown_side", True)]


def test_no_module_is_dropped_in_silence(site):
    site.with_small_plant()
    site.add_module("no lines")
    site.add_module("all dnp", {"dnp": True})
    site.add_module("no setup", {"setup_id": "S1"}, setup_id=None)
    site.add_module("lost", {}, setup_id="S9")
    site.add_module("no panel", {}, boards_per_panel=0)
    site.add_module("twice", {})
    site.add("modules", {"module_id": "twice", "volume": 3})
    site.add("bom_lines", {"module_id": "stray", "part": "r", "package": "chip", "quantity": 1})
    run = site.json("run", "--direct", "--no-report", "--strict", status=3)
    assert set(site.sql("SELECT module_id, setup_id, kind FROM pmf_current_problems")) == {
        ("no lines", "S1", "empty_bom"),
        ("all dnp", "S1", "empty_bom"),
        ("no setup", None, "no_setup"),
        ("lost", "S9", "unknown_setup"),
        ("no panel", "S1", "bad_module"),
        ("twice", "S1", "bad_module"),
    }
    assert (run["optimal"], run["invalid"]) == (2, 6)
    assert "1 BOM line of modules that are not in modules (stray)" in run["warnings"][0]
    site.pmf("verify")


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        ("INSERT INTO setup_positions VALUES ('S1', 7, 'small')", "position 7, but machine M"),
        ("INSERT INTO setup_positions VALUES ('S1', 0, 'small')", "position 0"),
        ("INSERT INTO setup_positions VALUES ('S1', 1, 'large')", "both large and small"),
        ("INSERT INTO setups VALUES ('S1', 'N')", "machines 'M' and 'N'"),
        ("DELETE FROM machines", "'M', which is not in machines"),
        ("UPDATE machines SET positions = 0", "positions of machine M is 0"),
        ("INSERT INTO machines (machine_id, positions) VALUES ('M', 4)", "2 different rows"),
        ("INSERT INTO nozzle_stock VALUES ('M', 'small', -1)", "stock of 'small'"),
    ],
)
def test_a_bad_setup_makes_its_plans_invalid(lite, damage, said):
    lite.sql(damage)
    lite.run()
    assert set(lite.plans().values()) == {("invalid", None)}
    assert any(kind == "bad_setup" and said in text for _, _, kind, text in problems(lite, "A"))
    lite.pmf("verify")


def test_doubtful_values_warn_and_the_plan_stands(lite):
    lite.sql("UPDATE machines SET seconds_per_subtour = -1")
    lite.add("nozzle_stock", {"machine_id": "M", "nozzle": "SMALL", "copies": 1})
    lite.add_module(
        "C",
        {"designators": "R1 R2 R3"},
        {"part": "c", "quantity": 1, "designators": "C1-C999999999"},
        {"part": "l", "quantity": 2, "designators": "L1, Label 2"},
        {"side": "bottom"},
        setup_id=None,
        volume=-4,
    )
    lite.add("module_setups", {"module_id": "C", "setup_id": "S1", "side": "top"})
    lite.run("--strict")
    assert lite.plans("subtours, volume, seconds")["C", "S1", "top"] == (3, 1, None)
    assert sorted((kind, part or "") for _, part, kind, _ in problems(lite, "C")) == [
        ("designators", "c"),
        ("designators", "r"),
        *[("ignored_value", "")] * 3,
        ("side_without_setup", ""),
    ]


def test_an_infeasible_plan_names_its_parts_and_gets_advice(lite):
    lite.add("nozzle_packages", {"nozzle": "huge", "package": "socket"})
    lite.add_module(
        "C", {}, {"part": "j1", "package": "socket"}, {"part": "j2", "package": "socket"}
    )
    lite.add_module("D", {}, {"part": "u", "package": "XQ-17"})
    lite.run()
    plans = lite.plans("status, subtours, placements, best_subtours, best_action")
    action = "put huge on position 2 in place of small and huge on position 3 in place of large"
    assert plans["C", "S1", "top"] == ("infeasible", None, 6, 2, action)
    assert plans["D", "S1", "top"] == ("infeasible", None, 4, None, None)
    assert sorted(row[1:3] for row in problems(lite, "C")) == [
        ("j1", "no_nozzle"),
        ("j2", "no_nozzle"),
    ]
    assert [row[1:3] for row in problems(lite, "D")] == [("u", "unknown_package")]


def test_advice_at_the_limit_of_effort_is_marked_and_published(lite):
    replace_tables(lite.settings, example_plant(6))
    lite.run(PMF_EFFORT="0")
    statuses = lite.sql("SELECT status, lower_bound < subtours FROM pmf_current_schedules")
    assert ("feasible", 1) in statuses
    assert ("optimal", 1) not in statuses
    lite.pmf("verify")


def test_plans_do_not_depend_on_row_order_batches_or_workers(lite, monkeypatch):
    tables = [*example_plant(30, lines=30), *faulty_modules()]
    replace_tables(lite.settings, tables)
    first = lite.run()
    schedules = lite.sql("SELECT * FROM pmf_schedules ORDER BY 1, 2")

    rng = random.Random(1)
    shuffled = [(name, rows.take(rng.sample(range(len(rows)), len(rows)))) for name, rows in tables]
    replace_tables(lite.settings, shuffled)
    monkeypatch.setattr("pmf_core.database.query_rows.CHUNK_ROWS", 100)
    monkeypatch.setattr("pmf_core.pipeline.run.MIN_SHARED_MODULES", 1)
    second = lite.run("--workers", 2, "--replan")
    for name in ("plans", "assignments", "problems", "parts", "heads"):
        before, after = (lite.parquet(run, name).drop(columns="run_id") for run in (first, second))
        assert len(before)
        assert before.equals(after)
    assert lite.sql("SELECT * FROM pmf_schedules ORDER BY 1, 2") == schedules


def test_a_plan_that_fails_its_check_fails_the_run(lite, monkeypatch):
    from pmf_core.planning.subtours.batch import plan_batch

    def one_too_few(demand):
        plans = plan_batch(demand)
        plans.subtours[0] -= 1
        return plans

    monkeypatch.setattr("pmf_core.results.kinds.setup.solving.plan_batch", one_too_few)
    assert "module A on S1 fails its check" in lite.pmf("run", "--direct", status=1).stderr
    assert lite.plans() == {}
