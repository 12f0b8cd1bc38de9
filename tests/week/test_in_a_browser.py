import io

import openpyxl
from playwright.sync_api import expect

from tests.browsers import serious_faults
from tests.web.conftest import browser, open_desk, visit
from tests.week.plants import MONDAY, order, places, stored_week, week_plant
from tests.week.test_storing import racked

__all__ = ["browser", "open_desk", "racked", "visit"]

ORDERS = b"Work order;Product;Qty;Due\nW1;A;300;02/03/2026\nW2;B;1200;02/03/2026\nW3;Z;1;\n"


def click(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


def test_from_a_file_of_orders_to_a_printed_sheet(lite, open_desk, visit):
    client = open_desk(week_plant(lite), effort=15_000)
    page = visit(client, "/week")
    page.get_by_label("Start").fill(MONDAY)
    with page.expect_navigation():
        file = {"name": "orders.csv", "mimeType": "text/csv", "buffer": ORDERS}
        page.locator("[type=file]").set_input_files(file)
    expect(page.get_by_role("alert").first).to_contain_text("3 February 2026 or 2 March 2026")
    page.get_by_label("Dates").select_option("day-first")
    click(page, "Plan orders.csv again")

    expect(page.locator(".lane a.late")).to_have_text("! W2top")
    expect(page.locator("#left-out + div")).to_contain_text("no module 'Z'")
    assert serious_faults(page) == []
    assert lite.json("runs", "--weeks") == []
    page.get_by_label("Pin W1 to").select_option("setup S1")
    click(page, "Plan again")
    expect(page.locator(".lane")).to_have_count(1)
    click(page, "Store as the current week")
    assert set(lite.sql("SELECT setup_id FROM pmf_current_batches")) == {("S1",)}
    page.go_back()
    expect(page.locator("h1").first).to_have_text("Week")

    book = openpyxl.load_workbook(io.BytesIO(client.get("/week.xlsx").content))
    assert book.sheetnames == ["Summary", "Batches", "Orders", "Changeovers", "Leave on"]
    click(page, "Sheets of W2, top", "link")
    page.emulate_media(media="print")
    expect(page.locator("h1")).to_have_text("M: changeover to W2 B, top")
    expect(page.locator("tr", has_text="mcu")).to_contain_text("3,600")
    expect(page.get_by_role("link")).to_have_count(0)
    assert page.pdf().count(b"/Type /Page\n") == 1


def test_the_encoding_of_orders_is_chosen_in_a_box(lite, open_desk, visit):
    week_plant(lite).sql("DELETE FROM changeovers")
    page = visit(open_desk(lite, effort=15_000), "/week")
    file = {"name": "orders.csv", "mimeType": "text/csv", "buffer": bytes(20_000_001)}
    page.locator("[type=file]").set_input_files(file)
    expect(page.locator(".drop .fault")).to_contain_text("can have 20 MB")
    with page.expect_navigation():
        file["buffer"] = "Order;Module;Qty\nЖ1;A;3\n".encode("cp1251")
        page.locator("[type=file]").set_input_files(file)
    warnings = page.inner_text("#warnings")
    assert "choose another in the box Encoding" in warnings and "“Changeover times”" in warnings
    assert warnings.startswith("orders.csv row 2")
    page.get_by_label("Encoding").select_option("cp1251")
    click(page, "Plan orders.csv again")
    expect(page.get_by_label("Pin Ж1 to")).to_be_visible()
    assert "Encoding" not in page.inner_text("#warnings")


def test_two_planners_and_a_pin_that_outlives_the_night(lite, open_desk, visit):
    order(week_plant(lite), "a", "A", 5)
    first = stored_week(lite)
    [other] = {"S1", "S2"} - {places(first)["a"]}
    client = open_desk(lite, effort=15_000)
    page = visit(client, "/week")
    page.get_by_label("Pin a to").select_option(f"setup {other}")
    click(page, "Plan again")
    stored_week(lite)
    click(page, "Store as the current week")
    expect(page.locator("#conflict")).to_be_visible()
    click(page, "Overrule these changes")

    # Unpinned, it would go where its feeders are.
    machine = {"S1": "M", "S2": "N"}[places(first)["a"]]
    lite.add("loaded_feeders", {"machine_id": machine, "part": "1k"})
    assert places(stored_week(lite)) == {"a": other}
    old = client.get("/week/sheets", params={"run": first["run_id"]})
    assert "Not current" in old.text
    for address in ("/week?run=x", "/week/sheets?batch=9", "/week/program?batch=1&machine=M"):
        assert client.get(address).status_code == 404
    assert client.get("/week?trial=x").status_code == 410


def test_a_batch_has_its_program(racked, open_desk, visit):
    stored_week(racked)
    page = visit(open_desk(racked), "/week/sheets?batch=1")
    click(page, "This machine's program for the batch", "link")
    expect(page.locator(".machine svg")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    assert "U3" in download.value.path().read_text()
