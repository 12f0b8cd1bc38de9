"""What every form promises: typed work is kept, and nobody's change is undone unawares."""

import pytest
from playwright.sync_api import expect

from pmf_core.catalog.footprints import Footprint
from tests.browsers import serious_faults
from tests.site import new_site
from tests.web.new_boards import FILES, upload
from tests.web.test_packages import read_saved, save_packages, with_unknown_packages


@pytest.fixture
def site(tmp_path):
    with new_site("sqlite", tmp_path) as made:
        save(with_unknown_packages(made), Footprint("Can", "smd", 9.5, 6.35))
        yield made


def save(site, *footprints):
    save_packages(site.settings, footprints, "person")


def sizes(site):
    saved = [entry.footprint for entry in read_saved(site.settings)]
    return {f.package: (f.length_mm, f.width_mm) for f in saved}


def click(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).first.click()


def send(page, label, text):
    page.get_by_label(label).fill(text)
    with page.expect_navigation():
        page.get_by_label(label).press("Enter")


def test_two_planners_change_one_package(site, open_desk, visit):
    client = open_desk(site)
    first, second, third, fourth = (visit(client, "/packages") for _ in range(4))
    send(first, "Width of Can", "3.2")
    expect(first.locator("#drafts")).to_be_hidden()

    # Reloading shows the new width, and does not count as having been told of it.
    second.get_by_label("Length of Can").fill("10")
    second.reload()
    click(second, "Save the changes")
    assert "SMD, 9.5 × 6.35 mm\tSMD, 9.5 × 3.2 mm" in second.inner_text("#conflict")
    assert sizes(site) == {"Can": (9.5, 3.2)} and serious_faults(second) == []
    click(second, "Back to the form", "link")
    click(second, "Save the changes")
    assert sizes(site) == {"Can": (10, 3.2)}

    click(third, "Forget Can")
    assert sizes(site) == {"Can": (10, 3.2)}
    click(third, "Overrule these changes")
    send(fourth, "Length of Can", "11")
    assert sizes(site) == {}
    click(fourth, "Overrule these changes")
    assert sizes(site) == {"Can": (11, 6.35)}
    expect(fourth.locator("#drafts")).to_be_hidden()

    first.get_by_label("Name of the other package").fill("CAN")
    send(first, "Width of the other package", "1")
    assert "SMD, 11 × 6.35 mm" in first.inner_text("#conflict")
    assert sizes(site) == {"Can": (11, 6.35)}


def test_typed_rows_outlast_other_buttons_and_pages(site, open_desk, visit):
    save(site, *(Footprint(f"P{n:02}", "smd", 2, 1) for n in range(25)))
    page = visit(open_desk(site), "/packages")
    page.get_by_label("Width of Rare").fill("3")
    send(page, "Length of P01", "4")
    click(page, "Forget P02")
    page.get_by_label("Length of P03").fill("7")
    click(page, "Next", "link")
    assert page.get_by_label("Width of Rare").input_value() == "3"
    assert serious_faults(page) == []
    click(page, "Length of P03 in mm: 7", "link")
    click(page, "Save these packages")
    assert (sizes(site)["Rare"], sizes(site)["P03"]) == ((None, 3), (2, 1))
    assert page.locator("#drafts li").all_inner_texts() == ["Length of P03 in mm: 7"]
    page.get_by_role("button", name="Discard").click()
    assert page.get_by_label("Length of P03").input_value() == "2"
    page.reload()
    expect(page.locator("#drafts")).to_be_hidden()


def test_typed_rows_outlast_planning_again(site, open_desk, visit):
    client = open_desk(site)
    page = visit(client, f"/new?on=setup:FINE&board={upload(client, FILES)['board']}")
    page.get_by_label("Width of Whatsit").fill("1.6")
    click(page, "Plan again")
    click(page, "Save and plan again")
    assert sizes(site)["Whatsit"] == (None, 1.6)


def test_a_refused_row_stays_though_a_colleague_has_moved_it(site, open_desk, visit):
    page = visit(open_desk(site), "/packages")
    save(site, *(Footprint(f"A{n:02}", "none") for n in range(25)))
    send(page, "Width of Can", "3..2")
    assert page.get_by_label("Width of Can").input_value() == "3..2"
    send(page, "Width of Can", "3.2")
    assert sizes(site)["Can"] == (9.5, 3.2)
    expect(page.locator("#drafts")).to_be_hidden()


@pytest.mark.parametrize("password", [None, "sesame"])
def test_typed_rows_outlast_the_session(site, open_desk, visit, password):
    page = visit(open_desk(site, web_password=password), "/packages?saved.q=can")
    if password:
        page.context.clear_cookies()
        send(page, "Password", password)
    # A restart makes the cookie void in just this way.
    page.context.clear_cookies()
    send(page, "Width of Rare", "3")
    assert "so nothing was" in page.inner_text("main") and "Rare" not in sizes(site)
    if password:
        send(page, "Password", password)
    else:
        click(page, "Back to the form", "link")
    assert page.url.endswith("/packages?saved.q=can")
    click(page, "Save these packages")
    assert sizes(site)["Rare"] == (None, 3)


def test_saving_says_what_was_swapped_and_what_the_plant_overrules(site, open_desk, visit):
    site.add("packages", {"package": "Can", "mounting": "smd", "length_mm": 5, "width_mm": 4})
    page = visit(open_desk(site), "/packages")
    send(page, "Width of Can", "12")
    said = page.inner_text("[data-done]")
    assert "Can is saved as SMD, 12 × 9.5 mm, with length and width swapped" in said
    assert "overrules Can, which plans go on taking as SMD, 5 × 4 mm" in said
    assert "follow" not in said
    send(page, "Width of Rare", "1")
    assert page.inner_text("[data-done]").startswith("Saved 1 package. The plant's modules follow")
