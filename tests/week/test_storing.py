import openpyxl
import pytest

from tests.gantries import place, with_gantry
from tests.web.desks import running_desk
from tests.week.plants import MONDAY, order, stored_week, week, week_plant

CHANGES = "SELECT order_id, action, part, slot FROM pmf_current_feeder_changes"


def test_a_week_is_stored_verified_replaced_and_pruned(site):
    week_plant(site)
    night = site.run()
    order(site, "Ä-1", "B", 5, due="2026-03-02 08:10")
    first = stored_week(site)["run_id"]
    order(site, "a", "A", 5)
    second = stored_week(site)["run_id"]

    shown = site.sql("SELECT order_id, panels, run_id FROM pmf_current_batches")
    assert sorted(shown) == [("a", 5, second), ("Ä-1", 5, second)]
    assert site.parquet(second, "batches").ends_at[0].isoformat() == "2026-03-02T08:14:30+00:00"
    assert len(site.parquet(second, "feeder_changes")) == len(site.sql(CHANGES)) == 5
    assert len(site.sql("SELECT 1 FROM pmf_batch_history WHERE order_id = 'Ä-1'")) == 2
    # What scripts knew of nights is as it was.
    assert site.json("verify") == {"run_id": night, "overlaid_by": [], "plans": 3, "faults": []}
    assert [run["run_id"] for run in site.json("runs")] == [night] == [site.pointer()]
    assert len(site.plans()) == 3
    assert site.json("verify", first)["faults"] == []

    site.pmf("prune", "--keep-days", 0)
    assert [run["run_id"] for run in site.json("runs", "--weeks")] == [second, night]
    assert len(site.sql("SELECT 1 FROM pmf_weeks")) == 1
    assert site.json("verify")["faults"] == []


@pytest.fixture
def racked(lite):
    """M has five slots, and a fixed feeder in the last."""
    with_gantry(week_plant(lite))
    lite.sql("UPDATE racks SET slots = 5")
    lite.add("loaded_feeders", {"machine_id": "M", "part": "own", "slot": 5, "fixed": True})
    lite.sql("UPDATE bom_lines SET designators = 'R1 R2' WHERE module_id = 'B' AND part = '1k'")
    lite.sql("UPDATE bom_lines SET designators = 'U1 U2 U3' WHERE part = 'mcu'")
    place(lite, "B", R1=(0, 0), R2=(9, 0), U1=(0, 9), U2=(9, 9), U3=(20, 9))
    lite.env["PMF_PROGRAM_EFFORT"] = "20"
    order(lite, "b", "B", 5)
    return lite


def test_a_kept_feeder_moves_for_a_wide_one_and_counts_as_loaded(racked):
    racked.add("loaded_feeders", {"machine_id": "M", "part": "1k", "slot": 2})
    racked.add("part_feeders", {"part": "mcu", "feeder_width": 3})
    found = stored_week(racked)
    assert (found["feeders_loaded"], found["busy_hours"]) == (2, (600 + 120 + 150) / 3600)
    slots = {(action, part): slot for _, action, part, slot in racked.sql(CHANGES)}
    assert (slots["unload", "1k"], slots["keep", "own"]) == (2, 5)
    assert (slots["load", "mcu"], slots["load", "1k"]) in [(1, 4), (2, 1)]
    assert racked.sql("SELECT seconds > 0 FROM pmf_batch_programs") == [(1,)]
    assert racked.json("verify")["faults"] == []


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        ("UPDATE pmf_batches SET panels = 6", "panels is 6"),
        ("UPDATE pmf_batches SET ends_at = starts_at", "ends_at"),
        ("UPDATE pmf_weeks SET busy_hours = 9", "busy time"),
        ("DELETE FROM pmf_feeder_changes WHERE part = 'mcu'", "pmf_feeder_changes has"),
        ("UPDATE pmf_batches SET detail = replace(detail, '\"front\",5', '\"front\",4')", "moved"),
        ("UPDATE pmf_batches SET detail = '['", "cannot be read"),
        ("UPDATE pmf_batch_programs SET seconds = 1", "seconds is"),
        ("DELETE FROM pmf_batch_programs", "share"),
    ],
)
def test_verify_finds_damage_and_planning_again_mends_it(racked, damage, said):
    stored_week(racked)
    racked.sql(damage)
    output = racked.pmf("verify", status=1).output
    assert said in output
    assert "pmf week --store" in output
    stored_week(racked)
    racked.pmf("verify")


def test_a_plants_own_dates_and_times(site):
    week_plant(site)
    stamp = {"mariadb": "DATETIME"}.get(site.backend, "TIMESTAMP")
    columns = {
        "work_orders": "order_id INT, module_id TEXT, quantity DECIMAL(9, 3), due DATE, "
        f"earliest {stamp}, started BOOLEAN",
        "shifts": "day TEXT, starts TIME, ends TIME",
    }
    for name, own in columns.items():
        site.sql(f"DROP TABLE {name}")
        site.sql(f"CREATE TABLE {name} ({own})")
    site.sql("INSERT INTO work_orders VALUES (7, 'B', 5, '2026-03-01', '2026-03-02 23:55', FALSE)")
    site.sql("INSERT INTO shifts VALUES ('Monday', '22:00', '06:00')")
    [batch] = week(site)["batches"]
    assert (batch["order_id"], batch["ends_at"]) == ("7", "2026-03-03T00:09:30+00:00")
    assert batch["late_hours"] == pytest.approx(2 + 9.5 / 60)


@pytest.mark.parametrize(("due", "first"), [("08:28:30", "b"), ("08:29:30", "a")])
def test_moving_a_feeder_makes_no_order_late_that_need_not_be(racked, due, first):
    """Building a first saves a feeder, and b then ends at 08:28:30 but for one move."""
    on = [{"machine_id": "M", "part": part, "slot": n} for part, n in [("1k", 2), ("1K", 4)]]
    racked.add("loaded_feeders", *on)
    racked.add("part_feeders", {"part": "mcu", "feeder_width": 3})
    racked.sql("UPDATE work_orders SET due = :due", due=f"2026-03-02 {due}")
    order(racked, "a", "A", 5, setup_id="S1")
    found = week(racked, PMF_PROGRAM_EFFORT="0")
    assert (found["batches"][0]["order_id"], found["late_hours"]) == (first, 0)


def test_a_changeover_sheet_names_the_nozzles_that_the_program_mounts(racked, tmp_path):
    racked.sql("UPDATE machines SET max_changes = 3, seconds_per_change = 1")
    racked.sql("UPDATE setup_positions SET nozzle = 'small'")
    racked.pmf("week", "--start", MONDAY, "--out", out := tmp_path / "week.html")
    assert "Have large and small at hand" in out.read_text("utf-8")


def test_sheets_and_workbook_give_every_slot_of_a_wide_feeder(racked, tmp_path):
    racked.sql("UPDATE racks SET slots = 9")
    racked.add("loaded_feeders", {"machine_id": "M", "part": "mcu", "slot": 1})
    racked.add("part_feeders", *({"part": part, "feeder_width": 3} for part in ("mcu", "own")))
    for name in ("week.html", "week.xlsx"):
        racked.pmf("week", "--start", MONDAY, "--out", tmp_path / name)
    page = (tmp_path / "week.html").read_text("utf-8")
    assert '>1 to 3</td><td class="sentence">mcu' in page
    assert "own (front 5 to 7)" in page
    rows = list(openpyxl.load_workbook(tmp_path / "week.xlsx")["Changeovers"].values)
    assert {row[8]: row[7] for row in rows} == {"Part": "Slots taken", "mcu": 3, "own": 3, "1k": 1}


def test_sheets_name_the_revision_that_was_planned(racked):
    racked.sql("UPDATE modules SET revision = 'C' WHERE module_id = 'B'")
    (path := racked.folder / "new.csv").write_text("designator,part,package\nR1,1k,chip\n")
    racked.run("--file", path, "--module", "NEW", "--setup", "S2", "--keep", "--revision", "X1")
    order(racked, "new", "NEW", 5)
    order(racked, "a", "A", 5)
    stored_week(racked, "--out", out := racked.folder / "week.html")
    racked.sql("UPDATE modules SET revision = 'D'")
    [(batch,)] = racked.sql("SELECT sequence FROM pmf_batch_programs")
    with running_desk(racked) as desk:
        assert "B, revision C, top" in desk.get(f"/week/program?batch={batch}&machine=M").text
        sheets = desk.get("/week/sheets").text
    for page in (out.read_text("utf-8"), sheets):
        for board in ("B, revision C", "NEW, revision X1", "A"):
            assert f"<small>{board}, top</small>" in page
