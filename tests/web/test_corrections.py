"""/new in Chromium: Back, variants, correcting how files are read, and what stands in the way."""

from io import BytesIO
from urllib.parse import urlencode

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.site import new_site
from tests.web.new_boards import upload, with_plant
from tests.web.test_forms import click
from tests.web.test_new import NoPrefect, ending, store

VARIANTS = "Designator,Value,Package,Variant\nR1,1k,0603,+Lite\nR2,2k,0603,+Pro\nR3,3k,0603,+Pro\n"
PATIENCE = {"timeout": 120_000}


@pytest.fixture
def factory(tmp_path):
    with new_site("sqlite", tmp_path) as site:
        yield with_plant(site)


@pytest.fixture
def client(factory, open_desk):
    return open_desk(factory, orchestrator=NoPrefect())


def address(client, files, **choices):
    return f"/new?{urlencode(upload(client, files) | {'on': 'setup:TINY'} | choices)}"


def book(**sheets):
    made, content = openpyxl.Workbook(write_only=True), BytesIO()
    for name, text in sheets.items():
        sheet = made.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    made.save(content)
    return content.getvalue()


def test_back_shows_its_own_choices_and_stores_them(factory, client, visit, caching_browser):
    page = visit(client, address(client, {"vb.csv": VARIANTS}, variant="Lite"), caching_browser)

    def back_to(variant, steps):
        page.evaluate("steps => history.go(-steps)", steps)
        expect(page.locator(".where")).to_contain_text(f"variant {variant}", **PATIENCE)
        assert page.get_by_label("Variant", exact=True).input_value() == variant

    def stored(*buttons):
        for button in buttons:
            page.get_by_role("button", name=button, exact=True).click()
        expect(page.locator("h1").first).to_contain_text("from vb.csv", **PATIENCE)
        return factory.subtours()["vb"], page.inner_text("h1 small").partition(",")[0]

    assert stored("Store") == (1, "Variant Lite")
    back_to("Lite", 1)
    page.get_by_label("Variant", exact=True).select_option("Pro")
    click(page, "Plan again")
    assert stored("Store", "Replace and store") == (2, "Variant Pro")
    back_to("Lite", 3)
    assert stored("Store", "Replace and store") == (1, "Variant Lite")
    page.get_by_role("link", name="Open the pick list").click()
    expect(page.locator(".sheet:target")).to_contain_text("Variant Lite")


def test_an_old_form_stores_again_once_another_board_has_the_name(site, open_desk):
    client = open_desk(with_plant(site), orchestrator=NoPrefect())
    board = upload(client, {"vb.csv": VARIANTS}) | {"on": "setup:TINY"}
    for variant, subtours in (("Lite", 1), ("Pro", 2), ("Lite", 1)):
        ending(client, store(client, board | {"variant": variant}, confirmed="1"))
        assert site.subtours() == {"LAMP": subtours}
    assert store(client, board, confirmed="1", shown="other plans").status_code == 200
    for path, query in (
        ("/module.xlsx", {"id": "LAMP"}),
        ("/new.xlsx", board | {"variant": "Lite"}),
    ):
        summary = openpyxl.load_workbook(BytesIO(client.get(path, params=query).content))["Summary"]
        assert dict(summary.values)["Description"].startswith("Variant Lite")


def test_each_workbook_has_its_sheet_and_a_part_without_a_place_is_named(client, visit):
    bom, spots = "Designator,Value,Package\nR1,1k,0603", "Designator,X (mm),Y (mm),Side\nR1,1,1,top"
    files = {
        "bom.xlsx": book(A=bom, B=f"{bom}\nR2,1k,0603\nR3,1k,0603"),
        "pos.xlsx": book(B=spots, C=f"{spots}\nR2,5,5,top"),
    }
    page = visit(client, address(client, files))
    page.evaluate("document.querySelector('#reading').open = true")
    page.get_by_label("Sheet of bom.xlsx").select_option("B")
    page.get_by_label("Sheet of pos.xlsx").select_option("C")
    click(page, "Read again")
    assert page.inner_text("#figures b") == "2 subtours"
    assert "1 only in the BOM, and so not planned · 0 through-hole" in page.inner_text("#files h2")


def test_a_column_is_switched_off_and_a_doubt_is_settled(client, visit):
    files = {
        "bom.csv": "Designator,Value,Package,Fitted\nR1,1k,0603,yes\nR2,2k,0603,no\n",
        "pos.csv": "Designator,X,Y,Side\nR1,1.0,0.5,top\nR2,2.0,1.5,top\n",
    }
    page = visit(client, address(client, files))
    assert page.inner_text("#figures b") == "1 subtour"
    page.get_by_label("Fitted").select_option(label="None of them")
    page.get_by_label("Unit of the positions").select_option("inch")
    click(page, "Read again")
    assert page.inner_text("#figures b") == "2 subtours"
    assert "For a picture of the board" not in page.inner_text("main")


def test_the_ranking_names_full_racks_and_nozzle_changes(factory, client, visit):
    factory.sql("UPDATE machines SET feeder_slots = 1 WHERE machine_id = 'FINE'")
    factory.sql(
        "UPDATE machines SET max_changes = 2, seconds_per_change = 1 WHERE machine_id = 'TINY'"
    )
    factory.add(
        "nozzle_stock",
        *({"machine_id": "TINY", "nozzle": n, "copies": 1} for n in ("small", "large")),
    )
    factory.add("line_setups", {"line_id": "SOLO", "setup_id": "TINY"})
    bom = {"bom.csv": "Ref,Value,Package\nR1,1k,0603\nU1,amp,SOIC-8\n"}
    page = visit(client, address(client, bom, on=""))
    row = page.locator("#ranking tr").filter
    expect(row(has_text="Setup FINE")).to_contain_text("Too few feeder slots")
    expect(row(has_text="Line SOLO")).to_contain_text("s with nozzle changes")
    click(page, "Line SOLO", "link")
    page.locator("#figures").get_by_role("link", name="TINY").click()
    expect(page.locator(".sheet:target .change")).to_have_count(1)

    factory.add_module("M", {"package": "0603"}, {"part": "u", "package": "SOIC-8"}, setup_id=None)
    factory.add("module_lines", {"module_id": "M", "line_id": "SOLO"})
    factory.run()
    page.goto("/")
    expect(page.locator("#line-plans")).to_contain_text("s with nozzle changes")
    sheet = openpyxl.load_workbook(BytesIO(client.get("/module.xlsx?id=M").content))["Line plans"]
    assert dict(zip(*sheet.values, strict=True))["With nozzle changes"] > 0
