"""One side on a line, for people."""

from collections.abc import Iterator

from pmf_core.cli.plan_answer.lists import pick_lines, problem_lines
from pmf_core.cli.terminal import cycle_text, number, table
from pmf_core.jobs.what_if import WhatIf
from pmf_core.planning.actions import change_steps, remounting
from pmf_core.planning.lines.plan import LinePlan
from pmf_core.plant.setup import Target
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.wording import listed


def line_lines(result: WhatIf, side: StoredPlan, title: str, pick_list: bool) -> Iterator[str]:
    line, row, loads = result.target, side.row, side.loads
    cycle = max((load.seconds for load in loads), default=None)
    if cycle is None:
        yield f"{title}: no plan on {line.title}."
    else:
        rate = f", or {number(3600 / cycle)} panels an hour" if line.is_timed and cycle else ""
        where = line.title + " with nozzle changes" * side.needs_changes
        yield f"{title}: {cycle_text(cycle, line.is_timed)} a panel on {where}{rate}."
        if not line.is_timed:
            yield "  Its machines have no timings, so subtours were balanced."
        if row["status"] == "feasible":
            bound = row["lower_bound_seconds" if line.is_timed else "lower_bound_subtours"]
            yield f"  Not proved least; no plan is under {cycle_text(bound, line.is_timed)}."
        slowest = [load.name for load in loads if load.seconds == cycle]
        yield f"  {listed(slowest)} {'sets' if len(slowest) == 1 else 'set'} the pace."
        names = ("setup_id", "feeders", "placements", "subtours", "seconds")
        rows = [[load[name] for name in names] for load in side.load_rows]
        yield from table(["setup", *names[1:]], rows, indent="    ")
        for load in loads:
            for subtour, step in change_steps(load.head, load.mounts)[0]:
                yield f"  On {load.name}, before subtour {subtour:,}, {step}."
    yield from problem_lines(side, side.problem_rows)
    if best := result.on_best_heads.get(row["side"]):
        yield from _best_heads(line, best, cycle)
    for load, picks in zip(loads, side.pick_lists(), strict=True) if pick_list else ():
        yield f"  {load.name}" + (":" if picks else " places nothing.")
        yield from pick_lines(picks)


def _best_heads(line: Target, best: LinePlan, today: float | None) -> Iterator[str]:
    is_proved = best.status in ("optimal", "infeasible")
    if best.cycle_seconds is None:
        yield f"  No heads within the stock {'build' if is_proved else 'were found that build'} it."
    elif today is not None and best.cycle_seconds >= today:
        yield "  Today's heads are the best." if is_proved else "  No better heads were found."
    else:
        saving = f", {1 - best.cycle_seconds / today:.0%} less" if today else ""
        heads = "the best heads" if is_proved else "the best heads found"
        yield f"  On {heads}: {cycle_text(best.cycle_seconds, line.is_timed)}{saving}."
        for station, load in zip(line.stations, best.loads, strict=True):
            if action := remounting(station.head, load.head):
                yield f"    On {station.name}, {action}."
