"""From dropping a design file and a BOM to a stored plan, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.browsers import serious_faults
from tests.flows.servers import in_this_process
from tests.site import new_site
from tests.web.new_boards import FILES, with_plant

DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture
def factory(tmp_path):
    with new_site("sqlite", tmp_path) as site:
        yield with_plant(site)


def press(page, target, key="Enter"):
    """Go to `target` with the Tab key, and press a key that loads another page."""
    tab_to(page, target)
    with page.expect_navigation():
        page.keyboard.press(key)


def tab_to(page, target):
    handle = target.element_handle()
    for _ in range(200):
        if handle.evaluate("node => node === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"The keyboard does not reach {target}")


def drop_and_settle(page):
    with page.expect_navigation():
        page.evaluate(DROP, FILES)
    assert page.locator("#ranking td.name a").all_inner_texts() == [
        *("Line BOTH", "Setup FINE", "Setup EVEN", "Setup TINY")
    ]
    assert "No nozzle for 1 part" in page.inner_text("#ranking tr:last-child >> nth=-1")
    press(page, page.get_by_role("link", name="Setup FINE"))
    # The four may all need the small nozzles, as the six chips do, or all the large one.
    assert page.inner_text("#figures b") == "3 to 5 subtours"
    assert "X1, X2, X3 and X4" in page.inner_text("#packages")

    tab_to(page, page.get_by_label("Width of Whatsit"))
    page.keyboard.type("1,6")
    expect(page.locator(".trial b")).to_have_text("Once saved: top 5 subtours.")
    assert serious_faults(page) == []
    press(page, page.get_by_role("button", name="Save and plan again"))
    assert page.inner_text("#figures b") == "5 subtours"


def store(page):
    tab_to(page, page.get_by_label("Module name"))
    page.keyboard.type("Lamp / 2")
    page.keyboard.press("Enter")


def test_from_files_to_a_pick_list_and_a_stored_plan(factory, open_desk, visit):
    page = visit(open_desk(factory), "/new")
    assert serious_faults(page) == []
    drop_and_settle(page)

    page.get_by_text("Sizes estimated from a drawing").click()
    page.get_by_label("Use the estimate for Blob").click()
    assert page.get_by_label("Width of Blob").input_value() == "4"
    page.get_by_role("button", name="Store").click()
    assert "not saved yet" in page.inner_text("#store .alarm")
    page.get_by_label("Width of Blob").fill("wide")
    press(page, page.get_by_label("Width of Blob"))
    assert "'wide' is no size" in page.inner_text("header .alarm")
    assert page.get_by_label("Length of Blob").input_value() == "8"
    page.get_by_label("Width of Blob").fill("2")
    press(page, page.get_by_label("Width of Blob"))
    assert page.inner_text("#figures b") == "6 subtours"

    page.locator("#figures").get_by_role("link", name="Pick list").click()
    expect(page.locator(".sheet:target tr.pick")).to_have_count(11)
    page.emulate_media(media="print")
    assert page.inner_text("body").startswith("lamp") and not page.is_visible("#choices")
    page.emulate_media(media="screen")
    page.get_by_role("link", name="Back to the plan").first.click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download XLSX").click()
    assert download.value.suggested_filename == "lamp.xlsx"

    store(page)
    page.wait_for_url("**/module?*")
    assert "Lamp / 2" in page.inner_text("h1")
    assert factory.plans() == {("Lamp / 2", "FINE", "top"): ("optimal", 6)}


@pytest.mark.xdist_group("prefect")
def test_storing_through_the_served_deployment(factory, server, serving, open_desk, visit):
    with in_this_process(**server.access), serving(factory):
        page = visit(open_desk(factory), "/new")
        drop_and_settle(page)
        page.get_by_label("Plan on").select_option("line:BOTH")
        page.get_by_label("Boards per panel").fill("3")
        press(page, page.get_by_label("Boards per panel"))
        cycle = page.inner_text("#figures b")
        store(page)
        expect(page.locator(".stages [aria-current]")).to_be_visible()
        page.wait_for_url("**/module?*", timeout=240_000)
        run = server.last_flow_run()

    assert run["deployment_id"] and run["parameters"]["line"] == "BOTH"
    [(module_id, seconds)] = factory.sql(
        "SELECT module_id, cycle_seconds FROM pmf_current_line_plans"
    )
    assert (module_id, f"{seconds:.1f} s") == ("Lamp / 2", cycle) == ("Lamp / 2", "25.2 s")
    assert list((factory.settings.inbox_dir / "desk").iterdir()) == []


def test_the_file_box_and_a_message_that_leads_to_its_box(factory, open_desk, visit):
    page = visit(open_desk(factory), "/new")
    # Chromium catches file choosers only a moment after the first listener is added.
    page.on("filechooser", lambda _: None)
    box = page.get_by_label("Drop the board's files here")
    box.set_input_files(
        [{"name": f"{n}.csv", "mimeType": "text/csv", "buffer": b"x"} for n in range(13)]
    )
    assert "at most 12 files" in page.inner_text(".drop .fault")
    tab_to(page, box)
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    with page.expect_navigation():
        chooser.value.set_files(
            {"name": "x.csv", "mimeType": "text/csv", "buffer": b"Wo;Package\nEINS;0603\n"}
        )
    assert serious_faults(page) == []

    page.locator(".note.alarm").get_by_role("link", name="Designators").click()
    expect(page.get_by_label("Designators")).to_be_focused()
    page.keyboard.type("Wo")
    press(page, page.get_by_role("button", name="Read again"))
    assert "column-designator=Wo" in page.url and page.inner_text("#figures b") == "1 subtour"
