import shutil
import sqlite3
from contextlib import closing

import pytest

from pmf_core.catalog.footprints import Footprint
from pmf_core.jobs.package_table import read_package_table
from pmf_core.kept.packages import read_saved, save_packages
from pmf_core.web.package_form import PackageForm
from tests.browsers import serious_faults
from tests.site import new_site
from tests.web.new_boards import with_plant, words

ODD = '=<b>"50%" & ü+'


def saved(site):
    return {e.footprint.package: (e.footprint, e.source) for e in read_saved(site.settings)}


def with_unknown_packages(site):
    with_plant(site)
    site.add_module("A", {"package": "Rare"}, {"part": "x", "package": ODD}, setup_id="FINE")
    site.add_module("B", {"part": "x", "package": ODD}, setup_id="FINE")
    site.run()
    return site


def test_an_answered_package_leaves_the_list_and_the_next_night_uses_it(site, open_desk):
    client = open_desk(with_unknown_packages(site))
    page = words(client.get("/packages"))
    assert "2 packages in the current plans" in page and page.index(ODD) < page.index("Rare")

    row = {"row": PackageForm().row(ODD, None)[0], "mounting": "smd", "length": "", "width": "1"}
    for _ in range(2):
        assert client.submit("/packages", "/packages", row).status_code == 303
    assert saved(site) == {ODD: (Footprint(ODD, "smd", None, 1), "person")}
    assert "1 package in the current plans" in words(client.get("/packages"))
    site.run()
    assert site.subtours() == {"A": None, "B": 1}

    (exported := site.folder / "out.csv").write_bytes(client.get("/packages.csv").content)
    assert b"'=<b>" in exported.read_bytes()
    assert list(read_package_table(exported).values()) == [saved(site)[ODD][0]]


@pytest.fixture
def bare(tmp_path):
    with new_site("sqlite", tmp_path) as site:
        yield site


def test_spellings_that_differ_in_the_case_of_any_letter_are_one_package(site, open_desk):
    with_plant(site).add_module("A", {"package": "Gehäuse"}, setup_id="FINE")
    site.add_module("B", {"package": "GEHÄUSE"}, setup_id="FINE")
    site.run()
    client = open_desk(site)
    assert "1 package in the current plans" in words(client.get("/packages"))
    save_packages(site.settings, [Footprint("gehäuse", "none")], "person")
    assert "GEHÄUSE" not in words(client.get("/packages"))


def test_an_open_desk_does_not_hold_a_sqlite_file(bare, open_desk):
    save_packages(bare.settings, [Footprint("Old", "none")], "person")
    client, file, copy = open_desk(bare), bare.folder / "site.sqlite", bare.folder / "copy"
    assert "Old" in words(client.get("/packages"))
    save_packages(bare.settings, [Footprint("Later", "none")], "person")
    with closing(sqlite3.connect(shutil.copy(file, copy))) as backup:
        assert backup.execute("SELECT count(*) FROM pmf_packages").fetchall() == [(2,)]
    file.unlink()
    save_packages(bare.settings, [Footprint("Anew", "none")], "person")
    assert "Anew" in (page := words(client.get("/packages"))) and "Later" not in page


def test_with_no_store(bare, open_desk):
    client = open_desk(bare)
    assert "No package is saved yet" in client.get("/packages").text
    assert client.get("/packages.csv").text.count("\n") == 1
    assert not (bare.folder / "site.sqlite").exists()
    row = {"row": PackageForm().row("", None)[0], "name": " Own ", "length": "", "width": ""}
    refused = client.submit("/packages", "/packages", row | {"mounting": "smd"})
    assert refused.status_code == 400 and 'value="Own"' in refused.text
    client.submit("/packages", "/packages", row | {"mounting": "none"})
    assert list(saved(bare)) == ["Own"]


def test_filling_in_changing_and_forgetting_among_many(bare, open_desk, visit):
    site = with_unknown_packages(bare)
    save_packages(
        site.settings, [Footprint(f"P{n:05}", "smd", 2, 1) for n in range(10_000)], "drawing"
    )
    page = visit(open_desk(site), "/packages")
    assert page.locator("#saved tbody tr").count() == 20 and serious_faults(page) == []

    def send(box):
        with page.expect_navigation():
            box.press("Enter")

    page.get_by_label(f"Mounting of {ODD}").select_option("through_hole")
    page.get_by_label("Width of Rare").press_sequentially("3")
    send(page.get_by_label("Width of Rare"))
    assert (
        "Saved 2 packages" in page.inner_text("[data-done]")
        and not page.locator("#unknown").count()
    )

    page.locator("#saved").get_by_label("Search").press_sequentially("p0999")
    send(page.locator("#saved").get_by_label("Search"))
    page.get_by_label("Length of P09995").fill("2.5")
    send(page.get_by_label("Length of P09995"))
    assert page.locator("#saved tbody tr").count() == 10
    send(page.get_by_label("Forget P09991"))
    assert page.inner_text("[data-done]") == "Forgot P09991, which was SMD, 2 × 1 mm."
    page.goto("/packages")
    send(page.get_by_label(f"Forget {ODD}"))

    now = saved(site)
    assert len(now) == 10_000 and not now.keys() & {"P09991", ODD}
    assert {name for name, (_, source) in now.items() if source == "person"} == {"Rare", "P09995"}
    assert now["P09995"][0] == Footprint("P09995", "smd", 2.5, 1)
