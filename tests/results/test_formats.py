"""Stores that released versions wrote. They must open, whole, in every later version."""

import shutil
from pathlib import Path

import pytest

from pmf_core.settings import Settings
from tests.site import Site

FORMATS = Path(__file__).parents[1] / "store" / "formats"

FIRST = {
    ("FINE", "LINE1-A", "top"): ("infeasible", None, 3),
    ("FINE", "LINE1-A", "bottom"): ("infeasible", None, None),
    ("LAMP", "LINE1-A", "top"): ("optimal", 104, 35),
    ("NODE", "LINE1-A", "bottom"): ("optimal", 20, 7),
    ("PUMP", "LINE1-A", "top"): ("optimal", 22, 10),
    ("PUMP", "LINE1-A", "bottom"): ("optimal", 14, 4),
    ("TYPO", "LINE1-A", "top"): ("invalid", None, None),
}
SECOND = {
    ("FAN", "LINE1-A", "top"): ("optimal", 23, 10),
    ("LAMP", "LINE1-A", "top"): ("optimal", 104, 35),
    ("PUMP", "LINE1-A", "top"): ("optimal", 20, 9),
    ("PUMP", "LINE1-A", "bottom"): ("optimal", 14, 4),
    ("SNUBBER", None, "top"): ("invalid", None, None),
    ("VALVE", "LINE1-A", "top"): ("infeasible", None, None),
}
# By format
CURRENT = {1: FIRST, 2: SECOND}
CHANGE = {1: ("PUMP", "BOM", 20, 22), 2: ("PUMP", "BOM", 20, 20)}
ON_LINES = {
    1: set(),
    2: {("FAN", 9.84), ("LAMP", 28.04), ("PUMP", 7.12), ("PUMP", 8.68), ("VALVE", 10.6)},
}
SAVED = {1: [], 2: ["CHOKE-K7", "FANSOCKET-4"]}


@pytest.mark.parametrize("version", CURRENT)
def test_a_released_store_opens_whole_and_takes_new_runs(version, tmp_path):
    home = shutil.copytree(FORMATS / str(version), tmp_path / "home")
    site = Site("sqlite", tmp_path, Settings.at(home).results_url)
    site.env = {"PMF_HOME": str(home)}

    runs = site.json("runs")
    assert [run["kind"] for run in runs] == ["adhoc", "nightly", "nightly"]
    for run in runs:
        site.pmf("verify", run["run_id"])
        site.pmf("report", "--run", run["run_id"], "--out", "run.html")
    assert site.plans("status, subtours, best_subtours") == CURRENT[version]
    assert (
        set(site.sql("SELECT module_id, cycle_seconds_high FROM pmf_current_line_plans"))
        == ON_LINES[version]
    )
    assert [saved["package"] for saved in site.json("packages")] == SAVED[version]
    assert CHANGE[version] in site.sql(
        "SELECT module_id, cause, previous_subtours, subtours FROM pmf_changes"
    )
    site.pmf("report", "--module", "LAMP", "--out", "lamp.html")
    assert '"R12"' in Path("lamp.html").read_text("utf-8")

    assert site.run() == site.pointer()
    assert site.plans("status, subtours, best_subtours") == CURRENT[version]
    site.pmf("verify")


def test_a_store_and_a_plant_of_the_first_release_take_lines(tmp_path):
    home = shutil.copytree(FORMATS / "1", tmp_path / "home")
    site = Site("sqlite", tmp_path, Settings.at(home).results_url)
    site.env = {"PMF_HOME": str(home)}
    # These read the store, and must leave it as the older release can still open it.
    site.pmf("check")
    site.pmf("check", "--max-age", 10**7)
    site.pmf("packages")
    assert site.sql("SELECT format_version FROM pmf_store") == [(1,)]

    site.pmf("runs")
    assert all(
        len(set(ends)) == 1 for ends in site.plans("subtours, subtours_low, subtours_high").values()
    )
    Path("line_setups.csv").write_text("line_id,setup_id\nL,LINE1-A\n")
    Path("module_lines.csv").write_text("module_id,line_id\nLAMP,L\n")
    site.pmf("load", ".")
    site.run()
    assert site.sql("SELECT module_id, subtours FROM pmf_current_line_plans") == [("LAMP", 104)]
