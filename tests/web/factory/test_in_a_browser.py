"""The factory's pages in Chromium."""

import io
import zipfile
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from pmf_core.jobs.load import load_folder
from pmf_core.settings import Settings
from tests.browsers import serious_faults
from tests.shared_data import SHARED, needs_shared

HEAD = "Setup S1, Position {}, Nozzle"


def press(page, name):
    page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).first.click()


def box(page, label):
    return page.get_by_label(label, exact=True)


def save(page):
    press(page, "Save")
    expect(page.locator("[data-done]")).to_contain_text("Saved as change")
    expect(page.locator("#drafts")).to_be_hidden()


@pytest.fixture
def editor(lite, open_desk):
    return open_desk(lite, web_edit=True)


@needs_shared
def test_from_an_empty_installation_to_a_printed_program(tmp_path, open_desk, visit):
    page = visit(
        open_desk(SimpleNamespace(settings=Settings.at(tmp_path / "home", program_effort=1)))
    )
    press(page, "Describe your machines")
    assert serious_faults(page) == []
    press(page, "Continue")
    save(page)
    press(page, "Plan a new board")
    page.set_input_files("[type=file]", SHARED / "designs/air-quality/air-quality.kicad_pcb")
    page.get_by_label("Module name").fill("AIR")
    expect(page.locator("#figures")).to_contain_text("subtours")
    page.get_by_role("button", name="Store", exact=True).click()
    page.wait_for_url("**/module?*", timeout=300_000)
    press(page, "Open the program")
    page.evaluate("() => { window.print = () => (document.title = 'printed'); }")
    press(page, "Print this sheet")
    expect(page).to_have_title("printed")
    page.emulate_media(media="print")
    expect(page.locator(".sheet:visible")).to_contain_text("Program of M1")
    expect(page.locator(".sheet:visible")).to_contain_text("front")

    page.emulate_media(media="screen")
    page.goto("/machine?id=M1")
    box(page, "Time for a panel").fill("3615")
    press(page, "See the effect")
    expect(page.locator("#hours")).to_have_text("0.01 → 1.01")
    save(page)
    press(page, "Plan the modules again")
    expect(page.locator("[data-done]")).to_have_text("Planned 1 module again.")


def test_the_effect_comes_first_and_a_night_bears_it_out(lite, editor, visit):
    lite.run()
    page = visit(editor, "/factory")
    expect(page.locator("[data-use=Times]")).to_contain_text("M has no time for a subtour")
    assert serious_faults(page) == []
    press(page, "Machine M")
    box(page, HEAD.format(3)).fill("small")
    assert serious_faults(page) == []
    press(page, "See the effect")
    expect(page.locator("#lost")).to_have_text("1")
    expect(page.locator("#subtours")).to_have_text("6 → 4")
    expect(page.locator("#effect-1")).to_contain_text("mcu")
    assert serious_faults(page) == []
    assert lite.sql("SELECT nozzle FROM setup_positions WHERE position = 3") == [("large",)]
    page.go_back()
    expect(box(page, HEAD.format(3))).to_have_value("small")
    press(page, "See the effect")
    save(page)
    press(page, "Plan the modules again")
    expect(page.locator("[data-done]")).to_have_text("Planned 2 modules again.")
    assert lite.subtours() == {"A": 4, "B": None}
    page.goto("/factory")
    press(page, "Undo change 1")
    expect(page.locator("#gained")).to_have_text("1")
    save(page)
    lite.run()
    assert lite.subtours() == {"A": 6, "B": 3}


def test_two_editors_of_one_machine_lose_nothing(lite, editor, visit):
    ann, bob, cat = (visit(editor, "/machine?id=M") for _ in range(3))
    box(ann, "Time for a subtour").fill("1.5")
    box(bob, "Time for a panel").fill("4")
    box(cat, HEAD.format(1)).fill("large")
    for page in (ann, bob):
        press(page, "See the effect")
    save(ann)
    press(bob, "Save")
    expect(bob.locator("#conflict")).to_contain_text("1.5 s")
    press(bob, "Go back")
    expect(box(bob, "Time for a subtour")).to_have_value("1.5")
    press(bob, "See the effect")
    # Another section of the same page is no conflict.
    press(cat, "See the effect")
    for page in (bob, cat):
        save(page)
    assert lite.sql("SELECT seconds_per_subtour, seconds_per_panel FROM machines") == [(1.5, 4)]
    assert lite.sql("SELECT nozzle FROM setup_positions WHERE position = 1") == [("large",)]


def test_a_line_of_a_copied_machine_with_its_hours(lite, editor, visit):
    page = visit(editor, "/machine?id=M")
    page.get_by_label("Name of the copy").fill("<b>N")
    press(page, "Copy this machine")
    save(page)
    page.get_by_label("Name of a new line").fill("L")
    press(page, "Add a line")
    for number, setup in enumerate(["<b>N-S1", "S9"], start=1):
        box(page, f"Machines of the line, Place in the line {number}, Setup").fill(setup)
    box(page, "Modules built on this line, New row 1, Module").fill("A")
    press(page, "See the effect")
    expect(page.locator("#errors")).to_contain_text("'S9', which is not in setups")
    press(page, "Go back")
    box(page, "Machines of the line, Place in the line 2, Setup").fill("S1")
    press(page, "See the effect")
    expect(page.locator("#gained")).to_have_text("1")
    save(page)
    expect(page.get_by_text("<b>N-S1 → S1")).to_be_visible()

    press(page, "Change working hours")
    press(page, "Add a row")
    for row, cells in enumerate([("Monday-Friday", "06:00", "14:00"), ("Caturday", "", "")], 1):
        for label, text in zip(("Day", "Starts", "Ends"), cells, strict=True):
            box(page, f"Shifts, New row {row}, {label}").fill(text)
    press(page, "See the effect")
    expect(page.locator("#errors")).to_contain_text("'Caturday' is not clear")
    press(page, "Go back")
    box(page, "Shifts, New row 2, Day").fill("Sunday")
    press(page, "See the effect")
    save(page)
    assert lite.sql("SELECT * FROM shifts ORDER BY day") == [
        ("Monday-Friday", "06:00", "14:00"),
        ("Sunday", None, None),
    ]


def test_a_site_that_is_not_edited_gets_files_that_do_the_same(lite, open_desk, visit, tmp_path):
    lite.add("nozzle_packages", {"nozzle": "large", "package": "=1+1"})
    page = visit(open_desk(lite), "/factory/edit?what=rules")
    page.get_by_label("remove Nozzle large, Package ic").check()
    press(page, "See the effect")
    expect(page.locator("#lost")).to_have_text("1")
    expect(page.get_by_role("button", name="Save")).to_have_count(0)
    with page.expect_download() as download:
        press(page, "Download as files")
    archive = zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes()))
    assert archive.read("changed-rows/nozzle_packages.csv").split()[1:] == [b"remove,large,ic"]
    assert b"'=1+1" in archive.read("nozzle_packages.csv")
    archive.extractall(tmp_path / "files")
    assert len(lite.sql("SELECT * FROM nozzle_packages")) == 3
    load_folder(lite.settings, tmp_path / "files")
    assert sorted(lite.sql("SELECT * FROM nozzle_packages")) == [
        ("large", "=1+1"),
        ("small", "chip"),
    ]
