import openpyxl
import pytest

from pmf_core.pipeline.week.extract import WeekRequest
from pmf_core.pipeline.week.run import try_week
from tests.week.plants import order, places, stored_week, week, week_plant


@pytest.fixture
def plant(lite):
    return week_plant(lite)


def test_a_week_on_paper(plant):
    order(plant, "late", "B", 1000, due="2026-03-02")
    order(plant, "next", "B", 10, earliest="2026-03-04")
    found = week(plant, PMF_TIMEZONE="Europe/Vienna")
    # 600 s, two feeders and 1,000 panels of 30 s are 8 h 32 min.
    assert [(b["starts_at"], b["ends_at"], b["feeders_loaded"]) for b in found["batches"]] == [
        ("2026-03-02T08:00:00+01:00", "2026-03-03T08:32:00+01:00", 2),
        ("2026-03-04T08:00:00+01:00", "2026-03-04T08:15:00+01:00", 0),
    ]
    sums = {"late_hours": 32 / 60, "busy_hours": (30_720 + 900) / 3600, "feeders_loaded": 2}
    assert {name: found[name] for name in sums} == found["by_due_date"] == pytest.approx(sums)
    assert found["run_id"] is None
    assert "No results" not in plant.pmf("week").output
    assert plant.json("runs", "--weeks") == []


def test_each_bad_order_has_its_reason_and_stops_no_other(plant):
    plant.add("machines", {"machine_id": "U", "positions": 1})
    plant.add("setups", {"setup_id": "S3", "machine_id": "U"})
    plant.add("nozzle_packages", {"nozzle": "huge", "package": "can"})
    plant.add_module("UNTIMED", {}, setup_id="S3")
    plant.add_module("ODD", {"package": "XYZZY"})
    plant.add_module("HALF", {"side": "bottom"}, {"part": "c", "package": "can", "side": "top"})
    plant.add_module("NOWHERE", {}, setup_id=None)
    reasons = {"UNTIMED": "no timings", "ODD": "XYZZY", "HALF": "no nozzle can pick c"}
    reasons |= {"NOWHERE": "no setup", "b": "Did you mean B?"}
    for module_id in reasons:
        order(plant, module_id, module_id, 5)
    order(plant, "none", "A", 0)
    order(plant, "pinned", "B", 5, setup_id="S2")
    order(plant, "endless", "B", 10**9)
    order(plant, "good", "B", 5)
    reasons |= {"none": "quantity is 0", "pinned": "built on setup S1", "endless": "panels"}
    found = stored_week(plant)
    assert places(found) == {"good": "S1"}
    assert found["left_out"].keys() == reasons.keys()
    for name, reason in reasons.items():
        assert reason in found["left_out"][name]
    assert plant.json("verify")["faults"] == []


def test_a_line_and_its_setups_take_turns_and_bottoms_come_first(plant):
    plant.add("line_setups", *({"line_id": "L", "setup_id": s} for s in ("S1", "S2")))
    lines = [
        {"side": "bottom"},
        {"side": "top", "setup_id": "S1"},
        {"side": "top", "setup_id": "S2"},
    ]
    plant.add_module("TWO", *lines, setup_id=None, boards_per_panel=4)
    plant.add("module_lines", {"module_id": "TWO", "line_id": "L"})
    order(plant, "two", "TWO", 9, due="2026-03-02 08:00")
    order(plant, "b", "B", 5)
    batches = stored_week(plant)["batches"]
    assert [(b["order_id"], b["side"], b["panels"], b["late_hours"] > 0) for b in batches] == [
        ("two", "bottom", 3, False),
        ("two", "top", 3, True),
        ("b", "top", 5, False),
    ]
    assert batches[2]["starts_at"] == batches[1]["ends_at"]
    used = "SELECT machine_id, part, components FROM pmf_current_feeder_changes WHERE sequence = 2"
    assert sorted(plant.sql(f"{used} AND components > 0")) == [("M", "r", 24), ("N", "r", 24)]


def test_loaded_feeders_are_kept_and_fixed_ones_never_come_off(plant):
    plant.sql("UPDATE machines SET feeder_slots = 3")
    for part, fixed in ("1k", False), ("old", False), ("own", True):
        plant.add("loaded_feeders", {"machine_id": "M", "part": part, "fixed": fixed})
    order(plant, "b", "B", 5)
    stored_week(plant)
    changes = dict(plant.sql("SELECT part, action FROM pmf_current_feeder_changes"))
    assert changes == {"1k": "keep", "own": "keep", "old": "unload", "mcu": "load"}


def test_started_and_pinned_orders_stay_and_the_stored_week_settles_ties(plant):
    order(plant, "a", "A", 5, setup_id="S2")
    assert places(stored_week(plant)) == {"a": "S2"}
    plant.sql("UPDATE work_orders SET setup_id = NULL")
    assert places(stored_week(plant)) == {"a": "S2"}
    # M would now save two feeders, but not for an order that is on N already.
    plant.add("loaded_feeders", *({"machine_id": "M", "part": part} for part in ("1k", "1K")))
    assert places(week(plant)) == {"a": "S1"}
    plant.sql("UPDATE work_orders SET started = 1")
    order(plant, "urgent", "A", 5, setup_id="S2", due="2026-03-02 08:00")
    assert list(places(week(plant)).items()) == [("a", "S2"), ("urgent", "S2")]


def test_a_file_asks_about_its_dates_and_gives_reports(plant):
    path = plant.folder / "orders.csv"
    path.write_text("Job,Product,Qty,Due\n=1+1<b>,B,5,03/04/2026\n")
    assert "--dates day-first" in plant.pmf("week", path, status=1).output
    for name in ("week.xlsx", "week.html"):
        plant.pmf("week", path, "--dates", "day-first", "--out", plant.folder / name)
    book = openpyxl.load_workbook(plant.folder / "week.xlsx")
    assert [cell.value for cell in book["Changeovers"][2]][1:] == [
        *("=1+1<b>", "top", "M", "load", "1k", 10)
    ]
    page = (plant.folder / "week.html").read_text()
    assert "changeover to =1+1&lt;b&gt;" in page
    assert "not stored" in page


def test_no_orders_and_too_many(plant):
    assert "has no orders" in plant.pmf("week", status=1).output
    path = plant.folder / "orders.csv"
    path.write_text("order,module,qty\n" + "".join(f"W{n},A,1\n" for n in range(2001)))
    assert "over 2,000 orders" in plant.pmf("week", path, status=1).output


def test_an_order_that_is_left_out_keeps_all_that_can_be_read(plant):
    order(plant, "none", "A", 0, due="2026-03-04")
    order(plant, "undated", "A", 5, due="soon", setup_id="S1")
    found = stored_week(plant, "--out", out := plant.folder / "week.html")
    assert found["left_out"].keys() == {"none", "undated"}
    shown = plant.sql("SELECT order_id, quantity, setup_id FROM pmf_current_orders")
    assert sorted(shown) == [("none", None, None), ("undated", 5, "S1")]
    assert 'Wed 4 Mar</td><td class="sentence">quantity is 0' in out.read_text("utf-8")
    assert plant.json("verify")["faults"] == []


def test_orders_that_are_planned_again_keep_their_faults_but_find_a_new_module(plant):
    path = plant.folder / "orders.csv"
    path.write_text("order,module,qty,due\nundated,A,5,soon\nnew,NEW,5,\n")
    orders = try_week(plant.settings, WeekRequest(path)).week.inputs.orders
    plant.add_module("NEW", {})
    again = try_week(plant.settings, WeekRequest(orders=(path.name, orders))).week
    assert ([batch.job for batch in again.batches], [*again.left_out]) == (["new top"], ["undated"])


def test_a_due_day_is_shown_as_written_where_the_clocks_skip_its_midnight(plant):
    order(plant, "b", "B", 5, due="2026-09-05")
    week(plant, "--out", out := plant.folder / "week.html", PMF_TIMEZONE="America/Santiago")
    assert "due Sat 5 Sep<" in out.read_text("utf-8")
