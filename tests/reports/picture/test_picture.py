"""The picture in the report of pmf plan --out."""

import json
import re
from collections import Counter

import pytest
from playwright.sync_api import expect

from tests.browsers import serious_faults
from tests.site import new_site
from tests.web.new_boards import BOM, FILES, with_plant

HEADER = "Ref,Val,Package,PosX,PosY,Rot,Side\n"
BOX = "node => ['x', 'y', 'width', 'height'].map(name => +node.getBBox()[name].toFixed(2))"


@pytest.fixture
def planned(tmp_path):
    """Plans the files, and returns the report's path."""
    with new_site("sqlite", tmp_path) as site:
        with_plant(site)

        def plan(files, *flags, status=0):
            for name, text in files.items():
                (tmp_path / name).write_text(text)
            out = tmp_path / "plan.html"
            site.pmf(
                "plan", *(tmp_path / name for name in files), *flags, "--out", out, status=status
            )
            return out

        yield plan


def pictures(path):
    return [
        json.loads(text) for text in re.findall(r'>(\{"isBottom".*?)</script>', path.read_text())
    ]


def test_a_bom_alone_has_none(planned):
    page = planned({"bom.csv": BOM}, "--setup", "FINE", status=3).read_text()
    assert "BoardPicture" not in page and "<figure" not in page


@pytest.mark.parametrize("flags", [("--setup", "FINE"), ("--line", "BOTH")])
def test_each_component_is_picked_once_for_each_board(planned, flags):
    # A panel's own file repeats its designators.
    rows = [f"R{n % 4},1k,0603,{n},0,0,top" for n in range(8)] + ["U1,x,SOIC-8,3,9,0,top"]
    [picture] = pictures(
        planned(
            {"p.csv": HEADER + "\n".join(rows)}, *flags, "--boards-per-panel", 3, "--units", "mm"
        )
    )
    works = picture["works"] if picture["isLine"] else picture["works"][:1]
    picks = [pick for work in works for pick in work["picks"]]
    assert Counter((p[0], p[4]) for p in picks) == {(n, b): 1 for n in range(9) for b in (1, 2, 3)}
    assert {picture["bodies"][p[0]][0] for p in picks if p[3] == "large"} == {"U1"}


def test_bodies_lie_at_their_size_and_turn_and_the_bottom_is_mirrored(planned, visit):
    rows = "R1,1k,0603,10,2,90,top\nU1,x,SOIC-8,30,8,0,top\nR2,1k,0603,10,2,0,bottom\n"
    page = visit(planned({"p.csv": HEADER + rows}, "--setup", "FINE"))
    boxes = [path.evaluate(BOX) for path in page.locator("#picture-0 .stage .group").all()]
    assert boxes == [[28.05, -10.45, 3.9, 4.9], [9.6, -2.8, 0.8, 1.6]]
    page.click("#overview a >> nth=1")
    assert page.locator("#picture-1 .stage .group").evaluate(BOX) == [-10.8, -2.4, 1.6, 0.8]


def test_lighting_by_keyboard(planned, visit):
    page = visit(planned(FILES, "--setup", "FINE", status=3))
    told, labels = page.locator(".told"), page.locator(".stage text.strong")
    assert page.locator(".legend button").all_text_contents() == [
        *("Nozzle large 1", "Nozzle small 6", "?Unknown size 4")
    ]
    expect(page.locator(".stage text.query")).to_have_count(4)
    assert page.locator(".stage .edge").evaluate(BOX) == [0, 0, 60, 30]
    hatches = page.locator(".stage pattern path").evaluate_all("all => all.map(p => p.outerHTML)")
    assert len(set(hatches)) == 2 and serious_faults(page) == []

    page.get_by_role("button", name="Light the bottleneck").press("Enter")
    assert sorted(labels.all_text_contents()) == [f"R{n}" for n in range(1, 7)]
    page.get_by_label("Light subtour").press("ArrowUp")
    lit = labels.all_text_contents()
    assert told.inner_text().startswith("Subtour 1 of 3: position 1 (small) picks R")
    page.get_by_label("Find").press_sequentially("u1")
    assert told.inner_text() == "U1: sensor Blob, 8 × 4 mm. Subtour 1, position 3, nozzle large."

    whole = page.get_attribute(".stage", "viewBox")
    page.locator(".stage").press("+")
    zoomed = page.get_attribute(".stage", "viewBox")
    page.locator(".stage").press("ArrowLeft")
    assert len({whole, zoomed, page.get_attribute(".stage", "viewBox")}) == 3

    page.get_by_role("link", name="Open the pick list").click()
    assert (
        page.locator(".sheet:target tbody:has(.pick) >> nth=0")
        .locator("td.name:not(.count)")
        .all_inner_texts()
        == lit
    )


def test_thousands_of_components_make_few_elements(planned, visit):
    rows = "".join(f"R{n},{n % 9}k,0402,{n % 100 * 2},{n // 100 * 2},0,top\n" for n in range(5000))
    page = visit(planned({"p.csv": HEADER + rows}, "--line", "BOTH"))
    counts = page.locator(".legend small").all_inner_texts()
    assert sum(int(count.replace(",", "")) for count in counts) == 5000 and len(counts) == 2
    page.get_by_role("button", name="Light the bottleneck").click()
    assert page.locator(".stage *").count() < 50
    page.get_by_label("Colour by").select_option(label="nozzle")
    assert page.locator(".legend button").all_text_contents() == ["Nozzle small 5,000"]
