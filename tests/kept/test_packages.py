from concurrent.futures import ThreadPoolExecutor

import pytest

from pmf_core.catalog.footprints import Footprint
from pmf_core.kept.packages import forget_package, read_saved, save_packages
from tests.database.test_query_rows import encoded


def save(site, *names):
    save_packages(site.settings, [Footprint(name, "smd", 2.0, 1.0) for name in names], "person")


def saved(site):
    return [entry.footprint.package for entry in read_saved(site.settings)]


def test_names_are_one_or_two_alike_on_every_database(site):
    save(site, "X", "X ", "E", "É", "😀", "😁")
    with ThreadPoolExecutor(3) as savers:
        list(savers.map(lambda name: save(site, name), ["q", "Q", "q "]))
    save(site, "x ")
    forget_package(site.settings, "é")
    assert saved(site) in (["E", "q", "x", "😀", "😁"], ["E", "Q", "x", "😀", "😁"])


@pytest.mark.parametrize("site", ["postgres"], indirect=True)
def test_a_name_comes_back_from_a_database_that_knows_no_encoding(site):
    with encoded(site, "SQL_ASCII") as raw:
        save(raw, "µMAX")
        assert saved(raw) == ["µMAX"]
