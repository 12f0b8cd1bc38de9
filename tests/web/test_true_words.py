"""The pages of review say what happened, and lead to the right sheet. Each is seen in Chromium."""

import re
from io import BytesIO

import openpyxl
import pytest
from playwright.sync_api import expect

from pmf_core.database.locks import try_lock
from pmf_core.results.writing.recovery import run_lock
from tests.reports.plants import shown, with_lines
from tests.results.doomed import doomed_run
from tests.web.new_boards import with_plant

ON_SQLITE = pytest.mark.parametrize("site", ["sqlite"], indirect=True)


def store(site, name, bom, *options):
    (path := site.folder / "bom.csv").write_text(bom)
    return site.run("--file", path, "--module", name, "--setup", "FINE", *options)


def history(page, name):
    page.goto(f"/module?id={name}")
    return page.locator('#history td[data-title="Now"]').all_inner_texts()


def test_a_killed_night_is_interrupted_and_a_live_one_is_not(site, open_desk, visit):

    site.with_small_plant().run()
    with doomed_run(site, "kill", "writing files", ["--replan"]):
        pass
    [(run_id,)] = site.sql("SELECT run_id FROM pmf_runs WHERE status = 'running'")
    page = visit(client := open_desk(site))
    assert re.search("was interrupted.*pmf run", page.inner_text("#failed"), re.DOTALL)
    assert "This run was interrupted" in client.get(f"/run?id={run_id}").text
    page.goto("/runs")
    assert [row[2] for row in shown(page, "#runs tbody tr")] == ["Interrupted", "Published"]
    with try_lock(client.desk.database, run_lock(run_id)) as is_held:
        assert is_held and 'id="running"' in client.get("/").text


def test_stored_boards_before_the_first_night(site, open_desk, visit):
    store(with_plant(site), "BAD", "Ref,Value,Package\nU1,x,Whatsit\n")
    store(site, "GOOD", "Ref,Value,Package\nR1,1k,0603\n")
    page = visit(open_desk(site))
    assert "1 plan of 2 is not ready to build" in page.inner_text("main")
    assert [row[0] for row in shown(page, "#plans tbody tr")] == ["BAD", "GOOD"]


def test_history_has_an_end_for_what_was_withdrawn_or_absent(site, open_desk, visit):
    with_plant(site)
    for name in "ABC":
        site.add_module(name, {"package": "0603"}, setup_id="FINE")
    store(site, "FILE", "Ref,Value,Package\nR1,1k,0603\n")
    site.run()
    site.sql("DELETE FROM modules WHERE module_id = 'A'")
    site.run()
    site.add("modules", {"module_id": "A"})
    site.sql("UPDATE bom_lines SET quantity = 9 WHERE module_id = 'B'")
    site.run()
    page = visit(open_desk(site))
    assert [end[:10] for end in history(page, "A")] == ["Current", "Removed on"]
    assert history(page, "B") == ["Current", "Replaced"]
    assert history(page, "C") == history(page, "FILE") == ["Current"]
    site.pmf("prune", "--module", "FILE")
    assert history(page, "FILE") == ["Withdrawn"]
    store(site, "FILE", "Ref,Value,Package\nR1,1k,0603\n")
    assert history(page, "FILE") == ["Current", "Withdrawn"]


@ON_SQLITE
def test_an_address_keeps_to_its_sheet_and_its_plan(site, open_desk, visit):
    with_lines(site).run()
    page = visit(open_desk(site))
    address = page.locator("#plans td > a", has_text="B").get_attribute("href")
    (tab := page.context.new_page()).goto(address)
    expect(tab.locator(".plan:visible h2")).to_contain_text("S1, top")
    page.goto("/module?id=B")
    page.get_by_role("link", name="Feeder list and pick list").last.click()
    bookmark, heading = page.url, page.inner_text(".sheet:target .lead")

    site.add("module_lines", {"module_id": "B", "line_id": "L"})
    site.run()
    tab.goto("/")
    tab.goto(bookmark)
    assert tab.inner_text(".sheet:target .lead") == heading and heading.startswith("S4")
    expect(tab.locator(".sheet:target .alarm")).to_have_count(0)
    site.sql("DELETE FROM module_lines WHERE line_id = 'U'")
    site.run()
    tab.reload()
    expect(tab.locator("#no-such-plan")).to_be_visible()
    expect(tab.locator(".sheet:visible")).to_have_count(0)


@ON_SQLITE
def test_a_sheet_that_is_not_current_says_so_in_print(site, open_desk, visit):
    first = site.with_small_plant().run()
    site.sql("UPDATE bom_lines SET quantity = 9 WHERE quantity = 8")
    site.sql("DELETE FROM modules WHERE module_id = 'B'")
    site.run("--allow-shrink")
    page = visit(client := open_desk(site))
    for query, why in ((f"id=A&run={first}", "replaced"), ("id=B", "no plan now")):
        page.goto(f"/module?{query}#sheet-setup-S1--top--today")
        page.emulate_media(media="print")
        assert re.search(f"Do not build from.*{why}.*NOT CURRENT", page.inner_text("body"), re.S)
    book = openpyxl.load_workbook(BytesIO(client.get(f"/module.xlsx?id=A&run={first}").content))
    assert dict(book["Summary"].values)["Warning"].startswith("Do not build")
    assert book["Pick lists"].oddHeader.left.text == "NOT CURRENT · A"


def test_problems_are_listed_once_and_found_by_their_words(site, open_desk, visit):
    with_plant(site).add("packages", {"package": "Hüge", "mounting": "smd", "width_mm": 99})
    parts = [{"part": f"plug{n}", "package": "Odd_50%\\"} for n in range(6)]
    site.add_module("MIXED", *parts, {"part": "coil", "package": "Hüge"}, setup_id="FINE")
    site.add_module("BARE", {"part": "nameless", "package": None}, setup_id="FINE")
    site.add_module("BIG", {"part": "choke", "package": "Hüge"}, setup_id="FINE")
    site.run()
    page = visit(open_desk(site))
    said = page.inner_text("#problems")
    assert (said.count("Odd_50%"), said.count("(package Hüge)")) == (1, 2)
    for table, word, module in [("package", "CHOKE", "BIG"), ("size", "plug5", "MIXED")]:
        page.goto(f"/?problems-unknown_{table}.q={word}")
        assert [row[0] for row in shown(page, f"#problems-unknown_{table} tbody tr")] == [module]


@ON_SQLITE
def test_a_plant_of_lines_is_led_to_advice_which_outlasts_sorting(site, open_desk, visit):
    with_lines(site).sql("DELETE FROM module_setups")
    site.sql("DELETE FROM modules WHERE module_id = 'A'")
    site.run()
    page = visit(open_desk(site))
    page.locator("#savings").get_by_role("link", name="the line's page").click()
    page.locator("#lines").get_by_role("link", name="L", exact=True).click()
    page.get_by_role("button", name="Work out the best heads").click()
    advice = page.inner_text("#advice .note")
    with page.expect_navigation():
        page.locator("#line-plans").get_by_role("link", name="Placements").click()
    assert page.inner_text("#advice .note") == advice
    with page.expect_download() as download:
        page.get_by_role("link", name="Download XLSX").click()
    assert download.value.suggested_filename == "line-L.xlsx"


@ON_SQLITE
def test_a_passing_head_is_not_shown_as_todays(site, open_desk, visit):
    mount = "UPDATE setup_positions SET nozzle = :nozzle WHERE setup_id = 'FINE' AND position = 1"
    with_plant(site).add_module("A", {"package": "0603"}, setup_id="FINE")
    site.add("module_lines", {"module_id": "A", "line_id": "BOTH"})
    site.run()
    site.sql(mount, nozzle="large")
    store(site, "FILE", "Ref,Value,Package\nR1,1k,0603\n", "--line", "BOTH")
    site.sql(mount, nozzle="small")
    site.run()
    site.sql(mount, nozzle="newest")
    for plant_url, first in ((site.url, "newest"), (f"sqlite:///{site.folder}/absent", "small")):
        page = visit(open_desk(site, plant_url=plant_url), "/health")
        for path in ("/setup?id=FINE", "/line?id=BOTH"):
            page.goto(path)
            assert page.locator(".head b").first.inner_text() == first
            assert ("as it was last planned" in page.inner_text("main")) == (first == "small")


def test_a_run_of_lines_and_phantoms_counts_no_invalid_plan(lite):
    with_phantom = {"part": "B", "package": None, "quantity": 1}
    lite.sql("DELETE FROM module_setups")
    lite.add("line_setups", {"line_id": "L", "setup_id": "S1"})
    lite.add("module_lines", {"module_id": "A", "line_id": "L"})
    lite.add("bom_lines", {"module_id": "A"} | with_phantom)
    said = lite.pmf("run", "--direct", "--no-report").stdout
    assert "1 built only as part of others" in said and "optimal" not in said
    assert lite.json("runs")[0]["invalid"] == 1
