"""The pages of review in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.browsers import serious_faults
from tests.reports.plants import shown, with_lines
from tests.site import new_site
from tests.web.desks import running_desk

TABLET = {"width": 768, "height": 1024}


@pytest.fixture(scope="module")
def lined(tmp_path_factory):
    with new_site("sqlite", tmp_path_factory.mktemp("lined")) as site:
        with_lines(site).add("modules", *({"module_id": f"X{n:02}"} for n in range(30)))
        site.run()
        site.run()
        with running_desk(site) as client:
            yield client


def press_on(page, text):
    """Tab to the control with this text, and press Enter."""
    for _ in range(200):
        page.keyboard.press("Tab")
        if page.evaluate("text => document.activeElement.textContent === text", text):
            return page.keyboard.press("Enter")
    raise AssertionError(f"The keyboard does not reach {text}")


def test_from_the_night_to_a_printed_pick_list_by_keyboard(desk, visit):
    page = visit(desk)
    press_on(page, "PANEL")
    page.wait_for_url("**/module?id=PANEL#*")
    press_on(page, "Open the pick list")
    expect(page.locator(".sheet:visible .pick")).to_have_count(22)
    page.evaluate("() => { window.print = () => (document.title = 'printed'); }")
    press_on(page, "Print this sheet")
    expect(page).to_have_title("printed")
    assert serious_faults(page) == []
    page.emulate_media(media="print")
    for hidden in (".bar", "#report", ".sheet:target .toolbar"):
        expect(page.locator(hidden)).to_be_hidden()


def test_search_filters_and_pages_stay_in_the_address(lined, visit):
    page = visit(lined)
    plans = page.locator("#plans")
    plans.get_by_label("Status").select_option("Bad data")
    plans.get_by_role("button", name="Find").click()
    page.wait_for_url("**/?plans.state=Bad+data#plans")
    plans.get_by_role("link", name="Next").click()
    expect(plans.locator(".pager")).to_contain_text("26 to 30 of 30 found in 33")
    plans.get_by_role("searchbox").press_sequentially("x07")
    page.keyboard.press("Enter")
    page.wait_for_url("**/?plans.state=Bad+data&plans.q=x07#plans")
    assert [row[0] for row in shown(page, "#plans tbody tr")] == ["X07"]
    plans.get_by_role("link", name="Clear").click()
    expect(plans.locator(".pager")).to_contain_text("1 to 25 of 33")

    page.get_by_label("Find a module").fill("split")
    page.keyboard.press("Enter")
    expect(page.locator("#plans tbody tr")).to_have_text([re.compile("SPLIT.*4.0 s")])


def test_a_module_opens_on_the_plan_that_was_clicked(lined, visit):
    page = visit(lined)
    for table, title in (("#plans", "S1, top"), ("#line-plans", "Line U, top")):
        page.locator(table).get_by_role("link", name="B", exact=True).click()
        page.wait_for_url("**/module?id=B#*")
        expect(page.locator(".plan:visible h2")).to_contain_text(title)
        page.go_back()


def test_a_setup_works_out_its_best_head(desk, visit):
    page = visit(desk, "/setup?id=S1")
    press_on(page, "Work out the best head")
    # To take ODD in, the head gives up a small nozzle, and the 900 panels of PANEL pay for it.
    page.get_by_text("Put odd on position 2 in place of small.").wait_for()
    expect(page.locator("#advice .alarm")).to_contain_text("more work than today")
    assert serious_faults(page) == []


@pytest.mark.parametrize(
    "path", ["/", "/module?id=VAGUE", "/setup?id=S1", "/line?id=L", "/runs", "/absent"]
)
def test_a_page_is_accessible_and_fits_a_tablet(lined, visit, path):
    page = visit(lined, path, viewport=TABLET)
    assert serious_faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") == TABLET["width"]


def test_no_tile_is_left_alone_on_a_row(desk, lined, visit):
    for client, tiles in ((desk, 5), (lined, 6)):
        page = visit(client)
        for width in (380, 600, 768, 900, 1024, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            tops = page.locator(".total").evaluate_all("tiles => tiles.map(t => t.offsetTop)")
            assert (len(tops), min(map(tops.count, tops)) > 1) == (tiles, True), width


def test_signing_in(lite, open_desk, visit):
    page = visit(open_desk(lite, web_password="open sesame"), "/runs")
    assert serious_faults(page) == []
    page.get_by_label("Password").fill("open sesame")
    page.keyboard.press("Enter")
    page.wait_for_url("**/runs")
    assert serious_faults(page) == []
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_label("Password")).to_be_visible()
