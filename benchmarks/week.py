"""Planning weeks, with no database. Times are the processor's, after the search is compiled."""

import json
import random
import resource
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean
from time import process_time
from typing import Any

from benchmarks.boards import HEADS, SETS, SHARES
from benchmarks.stage import Figures, require
from pmf_core.planning.lines.station import Station
from pmf_core.planning.week.job import Job, Line
from pmf_core.planning.week.plan import Week
from pmf_core.planning.week.solve import plan_week

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"
ABSENT = "skipped", "the reference cases in ../shared are absent"
ORDERS, LINES, PARTS = 500, 6, 3000
SHIFT = 8 * 3600


def tool_switching() -> Figures:
    """The standard instances of tool switching, against the best counts known"""
    if not CASES.is_dir():
        yield ABSENT
        return
    excesses, shares = [], []
    for case in _cases("tool_switching.jsonl"):
        seconds, week = _timed(partial(plan_week, **tool_switching_arguments(case)))
        best, count = case["feeders_loaded"], len(case["jobs"])
        excesses.append(week.feeders_loaded / best - 1)
        if count >= 30:
            shares.append(seconds / case["hgs_seconds"])
        yield case["name"], f"{count} jobs, {week.feeders_loaded} against {best}, {seconds:.1f} s"
    matched = sum(excess <= 0 for excess in excesses)
    yield "matched", f"{matched} of {len(excesses)}; mean excess {mean(excesses):.2%}"
    yield "30 jobs and more", f"at most {max(shares):.1%} of the time recorded for HGS-SSP"


def weeks() -> Figures:
    """Generated weeks of one to three lines, against a simple search and the plan by due date"""
    if not CASES.is_dir():
        yield ABSENT
        return
    for case in _cases("weeks.jsonl"):
        seconds, week = _timed(partial(plan_week, **week_arguments(case)))
        late, busy = case["found"]["late_seconds"], case["found"]["busy_seconds"]
        require((week.late_seconds, week.busy_seconds) <= (late, busy), "a worse week")
        simple = f"simple search {late / 3600:.1f} h late, {busy / 3600:.1f} h busy"
        yield case["name"], f"{_summary(week, seconds)}; {simple}"


def large_week() -> Figures:
    """500 orders of different boards on 6 lines. Run it alone to see its own memory"""
    seconds, week = _timed(partial(plan_week, *_large()))
    require(not week.left_out, "jobs left out")
    yield "ours", _summary(week, seconds)
    plain = week.by_due_date or week
    require(week.feeders_loaded < 0.9 * plain.feeders_loaded, "little gain on the plan by due date")
    unit = 1 if sys.platform == "darwin" else 1024
    yield "peak memory", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6:.0f} MB"


def tool_switching_arguments(case: dict[str, Any]) -> dict[str, Any]:
    jobs = [Job(str(n), {str(part): 1 for part in own}) for n, own in enumerate(case["jobs"])]
    line = Line("L", [Station("M", ("N",), feeder_slots=case["slots"])], seconds_per_feeder=1)
    nozzles = {part: ["N"] for job in jobs for part in job.quantities}
    return {"jobs": jobs, "lines": [line], "nozzles": nozzles}


def week_arguments(case: dict[str, Any]) -> dict[str, Any]:
    lines = [Line(**x | {"stations": [Station(**y) for y in x["stations"]]}) for x in case["lines"]]
    given = {name: case[name] for name in ("nozzles", "feeder_widths")}
    return {"jobs": [Job(**job) for job in case["jobs"]], "lines": lines, **given}


def _large() -> tuple[list[Job], list[Line], dict[str, Any], None, dict[str, int]]:
    dice = random.Random(1)
    parts = [f"P{n}" for n in range(PARTS)]
    popularity = [1 / (n + 3) for n in range(PARTS)]
    jobs = []
    for order in range(ORDERS):
        panels, due = int(dice.lognormvariate(4, 0.7)) + 1, dice.randint(3, 32) * SHIFT
        sides = [f"O{order}-{side}" for side in ("bottom", "top")][dice.randint(0, 1) :]
        for name in sides:
            chosen = dice.choices(parts, popularity, k=dice.randint(15, 70))
            quantities = {part: 2 * min(60, int(dice.paretovariate(1))) for part in chosen}
            after = None if name == sides[0] else sides[0]
            jobs.append(Job(name, quantities, panels, due if name == sides[-1] else None, after))
    lines = []
    for number in range(LINES):
        heads = [(12, 4), (6, 6, 4), (6,)][number % 3]
        stations = [
            Station(f"M{number}-{k}", HEADS[size], 1.1, 0.12, 4, 108 // len(heads))
            for k, size in enumerate(heads)
        ]
        lines.append(Line(f"L{number}", stations, 900, 90))
    nozzles = dict(zip(parts, dice.choices(SETS, list(SHARES), k=PARTS), strict=True))
    return jobs, lines, nozzles, None, dict.fromkeys(dice.sample(parts, PARTS // 10), 2)


def _cases(name: str) -> list[dict[str, Any]]:
    return [json.loads(line) for line in (CASES / name).read_text().splitlines()]


def _timed(plan: Callable[[], Week]) -> tuple[float, Week]:
    plan_week([Job("warm", {})], [Line("up", [Station("M", ("N",))])], {}, effort=0)
    started = process_time()
    week = plan()
    return process_time() - started, week


def _summary(week: Week, seconds: float) -> str:
    ours, plain = (
        f"{x.late_seconds / 3600:.1f} h late, {x.busy_seconds / 3600:.1f} h busy, "
        f"{x.feeders_loaded:,} feeders"
        for x in (week, week.by_due_date or week)
    )
    gap = week.busy_seconds / week.lower_bound_seconds - 1
    return (
        f"{len(week.batches)} jobs in {seconds:.1f} s; {ours}, {gap:.0%} above the bound; "
        f"by due date {plain}"
    )
