"""Keeping a board, its programs and the week may each die between any two writes."""

import random
import signal
from collections import Counter
from pathlib import Path

import pytest

from tests.gantries import with_gantry
from tests.results.doomed import doomed_run
from tests.results.test_kills import KILLS
from tests.week.plants import order, week_plant

pytestmark = pytest.mark.xdist_group("kills")

# About as many statements write in a run that keeps a board, and in a night with its week.
WRITES = {"keeping": 20, "night": 36}


def keeping(chips):
    rows = "".join(f"R{n},10k,chip,{n % 20 * 3}mm,{n // 20 * 3}mm,0,top\n" for n in range(chips))
    Path("k.csv").write_text(f"Designator,Value,Footprint,Mid X,Mid Y,Rotation,Layer\n{rows}")
    return ["--file", str(Path("k.csv").absolute()), "--module", "K", "--setup", "S1", "--keep"]


def shown(site):
    """The chips of the kept board and of its plan, and the week's panels; each must be whole."""
    [kept] = site.json("boards")
    [(chips, run_id)] = [v for k, v in site.plans("placements, run_id").items() if k[0] == "K"]
    moves = "SELECT run_id, count(*) FROM pmf_current_program_moves WHERE action = 'place'"
    assert site.sql(f"{moves} GROUP BY run_id") == [(run_id, chips)]
    [(panels, _, batches)] = site.sql(
        "SELECT panels, run_id, count(*) FROM pmf_current_batches GROUP BY panels, run_id"
    )
    assert batches == 2
    site.pmf("verify")
    return kept["placements"], chips, panels


def test_kills_while_keeping_a_board_and_making_programs_and_weeks(site):
    with_gantry(week_plant(site)).env["PMF_PROGRAM_EFFORT"] = "20"
    rng, fell = random.Random(site.backend), Counter()
    site.run(*keeping(edition := 2))
    for module_id in "KA":
        order(site, f"for {module_id}", module_id, edition)
    site.run()
    while fell.total() < KILLS:
        doing, edition = ("night", "keeping")[fell.total() % 2], edition + 1
        site.sql("UPDATE work_orders SET quantity = :n", n=edition)
        words = keeping(edition)
        if doing == "night":
            site.run(*words)
            site.sql("UPDATE gantries SET board_x_mm = :n", n=edition)
        statements = rng.randint(1, WRITES[doing])
        with doomed_run(
            site, "kill", "run begun", words * (doing == "keeping"), statements=statements
        ) as process:
            pass
        assert process.exitcode in (0, -signal.SIGKILL), process.output
        kept, planned, panels = shown(site)
        assert edition - 1 <= panels <= planned <= kept <= edition
        if process.exitcode:
            fell[doing, f"{[kept, planned, panels].count(edition)} of 3 done"] += 1

        site.run(*words)
        site.run()
        assert shown(site) == (edition, edition, edition)
        runs = dict(site.sql("SELECT run_id, status FROM pmf_runs"))
        published = {run_id for run_id, status in runs.items() if status == "published"}
        assert "running" not in runs.values()
        assert {path.name for path in site.root.iterdir()} == published | {"current.json"}
    assert len(site.json("boards", "K")) == edition - 1
    print(f"\n{site.backend}: {dict(fell)}")
