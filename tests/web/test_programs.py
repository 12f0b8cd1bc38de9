import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from tests.browsers import serious_faults
from tests.gantries import EFFORT, place, with_board, with_gantry
from tests.pipeline.test_lines import with_line

NASTY = "</script><b>&"


@pytest.fixture
def shop(lite):
    """Today's head lacks the large nozzle, so the top's program has changes."""
    with_board(with_gantry(lite, camera_x_mm=90, camera_y_mm=50, seconds_per_look=0.1))
    lite.sql("DELETE FROM setup_positions WHERE nozzle = 'large'")
    lite.sql("UPDATE machines SET max_changes = 1, seconds_per_change = 2")
    lite.sql("UPDATE bom_lines SET part = :name WHERE part = 'mcu'", name=NASTY)
    lite.add("loaded_feeders", {"machine_id": "M", "part": "stays", "slot": 9, "fixed": True})
    lite.run(**EFFORT)
    return lite


def placed(site):
    return site.sql(
        "SELECT designator, slot FROM pmf_current_program_moves "
        "WHERE action = 'place' AND side = 'top' ORDER BY sequence"
    )


def test_a_planner_opens_a_program_plays_it_and_downloads_it(shop, open_desk, visit):
    page = visit(open_desk(shop), "/module?id=P")
    [(seconds, subtours)] = shop.sql(
        "SELECT seconds, subtours FROM pmf_current_programs WHERE side = 'top'"
    )
    summary = page.locator(".plan:visible .program-summary").inner_text()
    assert all(word in summary for word in (f"{seconds:.1f} s", "Camera", "Nozzle changes"))
    page.get_by_role("link", name="Open the program").click()
    sheet = page.locator(".sheet:target")
    rows = [row.split("\t") for row in sheet.locator("tr.pick").all_inner_texts()]
    assert [(row[6], int(row[5])) for row in rows] == placed(shop)
    assert "put large on position" in sheet.locator("tr.change").first.inner_text()
    feeders = sheet.locator(".feeders").inner_text()
    assert all(word in feeders for word in (NASTY, "stays Fixed"))
    assert serious_faults(page) == []

    sheet.get_by_role("button", name="Play").click()
    sheet.get_by_text(f"Subtour 2 of {subtours}").wait_for()
    sheet.get_by_role("button", name="Pause").click()
    sheet.get_by_label("Subtour", exact=True).fill(str(subtours))
    assert placed(shop)[-1][0] in sheet.locator(".told").inner_text()

    with page.expect_download() as download:
        sheet.get_by_role("link", name="Download OpenPnP job").click()
    shop.pmf("export", "--module", "P", "--setup", "S1", "--format", "openpnp", "--out", "job")
    with zipfile.ZipFile(download.value.path()) as archive:
        assert "P_S1_top.job.xml" in archive.namelist()
        assert all(archive.read(n) == Path("job", n).read_bytes() for n in archive.namelist())


def test_a_replaced_program_says_so_and_cannot_be_downloaded(shop, open_desk):
    client, [(first,)] = open_desk(shop), shop.sql("SELECT run_id FROM pmf_runs")
    [(mark,)] = shop.sql(
        "SELECT fingerprint FROM pmf_plans WHERE result_kind = 'program' AND side = 'top'"
    )
    assert "U1" in client.get(f"/program.csv?id=P&program={mark}").text
    # The plan stays as it is.
    shop.sql("UPDATE placements SET x_mm = x_mm + 1 WHERE designator = 'U1'")
    shop.run(**EFFORT)
    assert client.get(f"/program.csv?id=P&program={mark}").status_code == 404
    old = client.get(f"/module?id=P&run={first}").text
    assert "Do not build from this program" in old
    assert mark not in old
    assert "Do not build" not in client.get("/module?id=P").text


def test_the_workbook_has_the_programs(shop, open_desk):
    book = openpyxl.load_workbook(io.BytesIO(open_desk(shop).get("/module.xlsx?id=P").content))
    header, *rows = book["Program pick lists"].values
    top = [dict(zip(header, row, strict=True)) for row in rows if row[1] == "top"]
    assert [(row["Designator"], row["Slot"]) for row in top] == placed(shop)
    changes = " ".join(row["Nozzle change"] or "" for row in top)
    assert changes.count("put large") == changes.count("Afterwards") == 1
    assert (book["Programs"].max_row, book["Program feeders"].max_row) == (3, 7)


def test_the_night_and_the_module_say_why_there_is_no_program(shop, open_desk):
    shop.sql("DELETE FROM placements WHERE designator = 'C1'")
    shop.run(**EFFORT)
    client = open_desk(shop)
    assert "No program, as some components have no position" in client.get("/").text
    assert "The BOM has C1, with no position" in client.get("/module?id=P").text


@pytest.mark.parametrize(("stroke", "said"), [(0.15, "are in balance"), (5, "S1 waits")])
def test_a_line_says_whether_its_programs_are_in_balance(lite, stroke, said):
    with_gantry(with_gantry(with_line(lite)), "SHOOTER", 2, seconds_per_place=stroke)
    lite.sql("UPDATE machines SET seconds_per_subtour = 1, seconds_per_panel = 20")
    lite.sql("UPDATE bom_lines SET designators = 'U1' WHERE module_id = 'C' AND part = 'mcu'")
    lite.add("part_feeders", {"part": "r", "feeders": 2})
    place(lite, "C", U1=(0, 0), **{f"R{n}": (3 * n, n) for n in range(1, 13)})
    lite.run(**EFFORT)
    lite.pmf("report", "--module", "C", "--out", "c.html")
    page = Path("c.html").read_text()
    [(slowest,)] = lite.sql("SELECT MAX(seconds) FROM pmf_current_programs")
    assert f"the line takes {slowest + 20:.1f} s" in page
    assert said in page
    assert "No rotation is given" in page
