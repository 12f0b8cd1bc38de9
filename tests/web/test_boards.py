"""Kept boards, their positions and their parts' names, as a planner meets them."""

import re
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from pmf_core.catalog.footprints import Footprint
from pmf_core.kept.aliases import read_aliases
from pmf_core.kept.packages import read_saved
from pmf_core.settings import Settings
from tests.browsers import serious_faults
from tests.kept.boards import CHIP, FIRST, SECOND, keep, text_of
from tests.shared_data import SHARED, needs_shared
from tests.site import new_site
from tests.web.new_boards import with_plant, words
from tests.web.test_new import NoPrefect


@pytest.fixture
def shop(tmp_path):
    with new_site("sqlite", tmp_path) as site:
        yield with_plant(site)


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).first.click()


def drop(page, name, text):
    with page.expect_navigation():
        file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        page.locator(".drop input[type=file]").set_input_files(file)


@needs_shared
def test_a_real_board_is_kept_revised_and_planned_anew_on_another_head(site, open_desk, visit):
    path = SHARED / "boards" / "eez-aux-pos" / "EEZ DIB AUX-PS-top.pos"
    first = path.read_text(encoding="utf-8")
    second = re.sub(r"(?m)^C19 .*\n", "", re.sub(r"(?m)^(C1 +)\S+", r"\g<1>47n", first))
    page = visit(open_desk(with_plant(site), orchestrator=NoPrefect()), "/boards")
    for revision, text, buttons in (("A", first, []), ("B", second, ["Replace and store"])):
        page.goto("/new")
        drop(page, "board.pos", text)
        page.goto(f"{page.url}&on=setup:FINE")
        page.get_by_label("Module name").fill("UP/1 <b>")
        page.get_by_label("Revision").fill(revision)
        page.get_by_label("Panels a week").fill("40" if revision == "A" else "")
        for box in page.locator("[name=skip]").all():
            box.check()
        for button in ("Store", *buttons):
            press(page, button)
        page.wait_for_url("**/module?*")
    expect(page.locator("figure.picture").first).to_be_visible()
    page.get_by_role("link", name="Revisions and what changed").click()
    rows = page.locator("#differences tbody tr")
    expect(rows).to_have_text([re.compile("C1.*Another part.*47n"), re.compile("C19.*Removed")])
    assert serious_faults(page) == []

    key = ("UP/1 <b>", "FINE", "top")
    site.run()
    before, volume = site.plans("subtours, volume")[key]
    site.sql("UPDATE machines SET positions = 4 WHERE machine_id = 'FINE'")
    site.add("setup_positions", {"setup_id": "FINE", "position": 4, "nozzle": "small"})
    site.run()
    after = site.plans("subtours")[key][0]
    assert volume == 40 and after < before
    page.goto("/")
    expect(page.locator("#changes tbody tr").first).to_contain_text(f"{before} → {after}")


def test_restoring_and_forgetting_ask_before_undoing_a_colleague(shop, open_desk, visit):
    keep(shop, FIRST)
    keep(shop, SECOND)
    page = visit(open_desk(shop, orchestrator=NoPrefect()), "/boards")
    page.get_by_role("link", name="LAMP").click()
    page.get_by_label("Setup EVEN").check()
    page.get_by_label("Panels a week").fill("12")
    press(page, "Restore revision 1")
    expect(page.get_by_label("Setup EVEN")).to_be_checked()
    press(page, "Save")
    press(page, "Plan it now")
    page.wait_for_url("**/module?*")
    assert shop.plans("subtours, volume") == {
        ("LAMP", "FINE", "top"): (3, 12),
        ("LAMP", "EVEN", "top"): (6, 12),
    }

    page.goto("/board?id=LAMP")
    keep(shop, SECOND, "--revision", "theirs")
    page.get_by_text("Forget this board").click()
    press(page, "Forget LAMP")
    expect(page.locator("#conflict")).to_contain_text("theirs")
    assert len(shop.json("boards", "LAMP")) == 4
    press(page, "Overrule these changes")
    expect(page.locator("main")).to_contain_text("No board is kept yet")


def test_positions_dropped_on_a_plant_modules_page_give_its_picture(shop, open_desk, visit):
    shop.add_module(
        "OWN", {"package": CHIP, "designators": "R1-R6 R9", "quantity": 7}, setup_id="FINE"
    )
    shop.run()
    page = visit(open_desk(shop), "/module?id=OWN")
    drop(page, "bom.csv", "Designator,Footprint\nR1,0603\n")
    expect(page.locator("main")).to_contain_text("give no positions")
    page.goto("/module?id=OWN")
    drop(page, "own.csv", text_of(FIRST))
    expect(page.locator("figure.picture")).to_contain_text("6 components to place")
    expect(page.locator("#board .note")).to_have_text(
        [re.compile("R9, with no"), re.compile("for U1, which")]
    )
    shop.sql("DELETE FROM modules")
    assert shop.json("check")["modules"] == 0


def test_positions_that_are_in_doubt_are_asked_about_before_they_are_kept(shop, open_desk):
    shop.add_module("OWN", {"package": CHIP, "designators": "R1 R2"}, setup_id="FINE")
    shop.run()
    client, action = open_desk(shop), "/board/positions?id=OWN"
    rows = [f"R{n},10k,OWN,{n},5,0,top\n" for n in (1, 2, 3)]
    text = "Designator,Value,Footprint,X,Y,Rotation,Side\n" + "".join(rows)
    asked = client.submit("/module?id=OWN", action, files=[("files", ("own.csv", text))])
    assert "Unit of the positions" in words(asked) and shop.json("boards") == []
    token = re.search(r'name="board" value="(.*?)"', asked.text)[1]
    client.submit("/module?id=OWN", action, {"board": token, "units": "inch"})
    assert [each["positions"] for each in shop.json("boards")] == [3]


def test_positions_that_cannot_be_read_are_refused_in_the_desks_words(shop, open_desk):
    shop.add_module("OWN", {"package": CHIP}, setup_id="FINE")
    files = [("files", ("own.csv", "Wo;Package\nEINS;0603\n"))]
    page = words(open_desk(shop).submit("/new", "/board/positions?id=OWN", files=files))
    assert "the box Designators" in page and "New board has that box" in page
    assert "--column" not in page and "uploads" not in page


def test_the_plants_positions_give_a_picture_and_a_changed_bom_names_its_parts(shop, open_desk):
    shop.add_module("OWN", {"package": CHIP, "designators": "R1 R2"}, setup_id="FINE")
    shop.add("placements", {"module_id": "OWN", "designator": "R1", "x_mm": 1, "y_mm": 2})
    shop.run()
    shop.sql("UPDATE bom_lines SET quantity = 3, designators = 'R1-R3'")
    shop.add("bom_lines", {"module_id": "OWN", "part": "led", "package": CHIP, "quantity": 1})
    shop.run()
    client = open_desk(shop)
    assert "1 component to place" in words(client.get("/module?id=OWN"))
    assert "led: 1 added; r: 2 → 3" in words(client.get("/"))


def test_only_a_yes_merges_names_and_it_can_be_undone(shop, open_desk, visit):
    for module, value in (("A", "100n 50V"), ("B", "0.1uF"), ("C", "100nF 16V")):
        keep(shop, {"C1": f"{value},0603,1mm,1mm,0,top,"}, module=module)
    client = open_desk(shop)
    page, other = visit(client, "/boards/parts"), visit(client, "/boards/parts")
    expect(page.locator(".merge mark")).to_have_text(["50 V", "16 V"])
    assert (read_aliases(shop.settings), serious_faults(page)) == ({}, [])
    press(page, "Yes, these are one part")
    assert read_aliases(shop.settings) == {"0.1uF 0603": "100n 50V 0603"}
    other.get_by_label("Plan the ticked names as").select_option(label="0.1uF 0603")
    press(other, "Yes, these are one part")
    expect(other.locator("#conflict")).to_be_visible()
    press(page, "Undo 0.1uF 0603")
    shop.add("loaded_feeders", {"machine_id": "FINE", "part": "5%41"})
    page.get_by_label("Another name").fill(" 5%41 ")
    page.get_by_label("is the part").fill("0.1uF 0603")
    press(page, "Merge them")
    assert read_aliases(shop.settings) == {"5%41": "0.1uF 0603"}


def test_a_name_that_no_board_uses_is_not_merged(shop, open_desk):
    keep(shop, FIRST)
    client, used, slip = open_desk(shop), f"10k {CHIP}", f"1Ok {CHIP}"
    for alias, part in ((slip, used), (used, slip)):
        typed = {"typed": "1", "alias": alias, "part": part}
        page = words(client.submit("/new", "/boards/parts", typed))
        assert f"No board or feeder has a part '{slip}'. Did you mean {used}?" in page
    assert read_aliases(shop.settings) == {}


def test_the_names_of_parts_open_before_there_is_a_plant(tmp_path, open_desk):
    client = open_desk(SimpleNamespace(settings=Settings.at(tmp_path / "home")))
    assert "No two names look like one part" in words(client.get("/boards/parts"))


def test_a_height_and_a_tape_are_saved_and_outlast_a_form_without_them(shop, open_desk, visit):
    client = open_desk(shop)
    page = visit(client, "/packages")
    page.get_by_label("Name of the other package").fill("TQFP-144")
    page.get_by_label("Tape of the other package").fill("32")
    press(page, "Save it")
    expect(page.locator("[data-done]")).not_to_contain_text("overrules")
    page.get_by_label("Height of TQFP-144").fill("1,4")
    press(page, "Save the changes")
    seen = page.locator("#saved tbody [name=seen]").input_value()
    sized = {"row": "TQFP-144 smd  ", "mounting": "smd", "length": "20", "width": "20"}
    client.submit("/packages", "/packages", sized | {"seen": seen})
    assert [each.footprint for each in read_saved(shop.settings)] == [
        Footprint("TQFP-144", "smd", 20, 20, 1.4, 32)
    ]
    assert shop.json("packages")[0]["tape_width_mm"] == 32
