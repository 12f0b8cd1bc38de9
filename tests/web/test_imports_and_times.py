"""An OpenPnP machine and measured times reach the plant as proposals."""

from playwright.sync_api import expect

from tests.browsers import serious_faults
from tests.jobs.test_calibrate import timed
from tests.jobs.test_openpnp import config
from tests.web.test_forms import click

__all__ = ["config", "timed"]


def test_dropped_files_add_a_machine(lite, config, open_desk, visit):
    page = visit(open_desk(lite, web_edit=True), "/factory")
    page.get_by_text("Add a machine").click()
    click(page, "import a machine from OpenPnP", "link")
    assert serious_faults(page) == []

    def send(name, *files):
        page.get_by_label("OpenPnP's files").set_input_files([config / file for file in files])
        page.get_by_label("Name of the machine").fill(name)
        click(page, "Continue")

    for name, files, said in (
        ("DESK", ["parts.xml"], "machine.xml is not among the files"),
        ("M", ["machine.xml"], "There is a machine M already"),
    ):
        send(name, *files)
        expect(page.locator("main")).to_contain_text(said)
        page.go_back()
    send("DESK", "machine.xml", "packages.xml", "parts.xml")
    expect(page.locator("main")).to_contain_text("Assumed: Position 2 holds coarse")
    assert lite.sql("SELECT machine_id FROM machines") == [("M",)]
    click(page, "Save")
    assert lite.sql("SELECT machine_id FROM machines ORDER BY 1") == [("DESK",), ("M",)]


def test_a_typed_time_joins_the_fit_whose_timings_can_be_saved(timed, open_desk, visit):
    timed.run()
    page = visit(open_desk(timed, web_edit=True), "/module?id=A")
    page.get_by_label("Seconds for one panel").fill("16,4")
    click(page, "Note this time")
    click(page, "Save")
    assert timed.sql("SELECT seconds FROM measured_times WHERE module_id = 'A'") == [(16.4,)]

    click(page, "Compare the estimates with measured times", "link")
    assert serious_faults(page) == []
    expect(page.locator("[data-calibration] tbody tr").first).to_contain_text("16.4")
    click(page, "See what these timings change")
    click(page, "Save")
    [(per_subtour,)] = timed.sql("SELECT seconds_per_subtour FROM machines")
    assert abs(per_subtour - 1.5) < 0.03
