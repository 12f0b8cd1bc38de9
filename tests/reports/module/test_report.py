from dataclasses import replace

import pytest

from pmf_core.reports.module import picks as page_picks
from pmf_core.reports.module import tables as module_tables
from pmf_core.reports.module.contents import ModuleReport, view_of
from pmf_core.reports.output import write_module_report
from pmf_core.results.loading import load_whole
from tests.reports.plants import listed_rows, pick, sheet_rows


def test_the_assignment_equals_the_view(plant, report):
    stored = plant.sql(
        "SELECT position, part, quantity FROM pmf_current_assignments WHERE module_id = 'A' "
        "ORDER BY position, part"
    )
    rows = listed_rows(report(plant, module_id="A"), "assignment-0")
    assert pick(rows, "Position", "Part", "Quantity") == [tuple(map(str, row)) for row in stored]


def test_the_workbook_has_a_whole_pick_list_for_each_distinct_head(plant, report):
    book = report(plant, "panel.xlsx", module_id="PANEL")
    assert pick(sheet_rows(book, "Best heads"), "Changes allowed", "Subtours") == plant.sql(
        "SELECT max_changes, subtours FROM pmf_current_schedules WHERE module_id = 'PANEL' "
        "ORDER BY 1"
    )
    picks = sheet_rows(book, "Pick lists")
    assert {row["Head"] for row in picks} == {"Today's head", "Best with 1 nozzle change"}
    panel = [(name, board) for name in ["U1", *(f"R{n}" for n in range(1, 11))] for board in (1, 2)]
    assert sorted(pick(picks, "Designator", "Board")) == sorted(2 * panel)
    assert sum(row["Change"] is not None for row in picks) == 1


def test_history_joins_the_runs_of_one_plan_and_ends_at_the_run_asked_for(plant, report):
    assert pick(listed_rows(report(plant, module_id="PANEL"), "history"), "Runs") == [("2",)]
    earlier = report(plant, module_id="A", run_id=plant.first)
    assert pick(listed_rows(earlier, "history"), "Subtours") == [("6",)]


@pytest.mark.parametrize(
    ("module_id", "said"),
    [
        ("BAD", "The quantity of part"),
        ("MANY", "Build it with 1 nozzle change: 3 subtours."),
        ("ODD", "Put odd on position 2 in place of small: 2 subtours."),
    ],
)
def test_a_module_without_a_count_says_what_to_do(plant, report, module_id, said):
    assert said in report(plant, module_id=module_id).read_text(encoding="utf-8")
    assert sheet_rows(report(plant, "m.xlsx", module_id=module_id), "Problems")


def test_a_search_that_reached_its_limit_is_marked(lite, report):
    lite.run()
    lite.sql("UPDATE pmf_schedules SET status = 'feasible', lower_bound = 3 WHERE subtours = 4")
    mark = "4 subtours (not proved best; at least 3)"
    assert mark in report(lite, module_id="A").read_text(encoding="utf-8")
    assert listed_rows(report(lite), "head-savings")[0]["Action"].endswith(mark)
    assert sheet_rows(report(lite, "n.xlsx"), "Plans")[0]["Lower bound, if not proved best"] == 3


def test_a_search_that_found_nothing_is_not_called_impossible(plant, tmp_path):
    [(plan_id,)] = plant.sql("SELECT plan_id FROM pmf_current_plans WHERE module_id = 'MANY'")
    with plant.engine.connect() as connection:
        [plan] = load_whole(connection, [plan_id])
    undecided = {"status": "unknown", "subtours": None, "lower_bound": 3, "mounts": "[]"}
    schedules = [row | undecided for row in plan.schedule_rows]
    plan = replace(plan, details=plan.details | {"schedules": schedules})
    write_module_report(ModuleReport("MANY", [view_of(plan, None)]), tmp_path / "m.html")
    text = (tmp_path / "m.html").read_text(encoding="utf-8")
    assert "limit of effort before it found a head (at least 3 subtours)" in text
    assert "No head builds it" not in text


def test_pick_lists_that_do_not_fit_are_named(plant, report, monkeypatch):
    monkeypatch.setattr(page_picks, "MAX_PICKS", 30)
    monkeypatch.setattr(module_tables, "MAX_PLACEMENTS", 20)
    text = report(plant, module_id="PANEL").read_text(encoding="utf-8")
    assert (text.count('class="picks"'), text.count("no room for these 22 picks")) == (1, 1)
    book = report(plant, "m.xlsx", module_id="PANEL")
    assert sheet_rows(book, "Pick lists") == []
    assert any("so it has none" in str(row) for row in sheet_rows(book, "Summary"))


def test_a_what_if_without_a_head_has_no_today(lite):
    board, out = lite.folder / "board.csv", lite.folder / "board.html"
    board.write_text("Designator,Value,Footprint\nR1-R9,10k,chip\nU1,mcu,ic\n")
    lite.pmf("plan", board, "--positions", 2, "--max-changes", 1, "--out", out)
    text = out.read_text(encoding="utf-8")
    assert "2-position head, top" in text
    assert "The BOM gives no sides" in text
    assert "Best with 1 nozzle change <small>5 subtours" in text
    for absent in ("Today", "Cannot be built", "No nozzle on", "History"):
        assert absent not in text

    lite.pmf("plan", board, "--head", "small,large", "--out", out.with_suffix(".xlsx"))
    rows = sheet_rows(out.with_suffix(".xlsx"), "Plans")
    assert pick(rows, "Setup", "Status", "Subtours") == [("2-position head", "Planned", 9)]
