"""Stores that released versions wrote. They must open, whole, in every later version."""

import shutil
from pathlib import Path

import pytest

from pmf_core.plant.editing.saving import read_log
from pmf_core.settings import Settings
from pmf_core.store.tables import FORMAT_VERSION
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
THIRD = {
    ("FAN", "LINE1-A", "top"): ("optimal", 8, 3),
    ("LAMP", "LINE1-A", "top"): ("optimal", 104, 35),
    ("PUMP", "LINE1-A", "top"): ("optimal", 40, 18),
    ("PUMP", "LINE1-A", "bottom"): ("optimal", 28, 7),
}
# By format
CURRENT = {1: FIRST, 2: SECOND, 3: THIRD}
ADHOC_RUNS = {1: 1, 2: 1, 3: 2}
CHANGE = {1: ("PUMP", "BOM", 20, 22), 2: ("PUMP", "BOM", 20, 20), 3: ("PUMP", "BOM", 20, 40)}
ON_LINES = {
    1: set(),
    2: {("FAN", 9.84), ("LAMP", 28.04), ("PUMP", 7.12), ("PUMP", 8.68), ("VALVE", 10.6)},
    3: {("LAMP", 32.32), ("PUMP", 11.24), ("PUMP", 14.2)},
}
SAVED = {1: [], 2: ["CHOKE-K7", "FANSOCKET-4"], 3: ["CHOKE-K7"]}


def opened(version, folder):
    home = shutil.copytree(FORMATS / str(version), folder / "home")
    site = Site("sqlite", folder, Settings.at(home).results_url)
    site.env = {"PMF_HOME": str(home), "PMF_PROGRAM_EFFORT": "50"}
    return site


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_released_store_opens_whole_and_takes_new_runs(version, tmp_path):
    site = opened(version, tmp_path)
    runs = site.json("runs")
    assert [run["kind"] for run in runs] == ["adhoc"] * ADHOC_RUNS[version] + ["nightly"] * 2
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


def test_the_third_format_keeps_boards_programs_the_week_and_the_factorys_log(tmp_path):
    site = opened(3, tmp_path)
    assert [kept["revision"] for kept in site.json("boards", "FAN")] == ["B", "A"]
    assert site.sql("SELECT alias FROM pmf_part_aliases") == [("4k7 R_0603_1608Metric",)]
    assert site.sql("SELECT seconds FROM pmf_current_programs WHERE module_id = 'FAN'") == [
        (6.321272,)
    ]
    site.pmf("export", "--module", "FAN", "--setup", "LINE1-A", "--out", "programs")
    assert list(Path("programs").rglob("*.csv"))
    batches = site.sql("SELECT order_id, side, panels FROM pmf_current_batches ORDER BY sequence")
    assert batches == [("A-1", "bottom", 10), ("A-1", "top", 10), ("A-2", "top", 40)]
    assert site.json("verify")["faults"] == []
    [saved] = read_log(Settings.at(tmp_path / "home"), 5)
    assert "Give the changeover times" in saved.undoing.title


def test_a_store_and_a_plant_of_the_first_release_take_lines(tmp_path):
    site = opened(1, tmp_path)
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
