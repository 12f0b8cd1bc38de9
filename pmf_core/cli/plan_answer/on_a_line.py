"""One side on a line, for people."""

from collections.abc import Iterator

from pmf_core.cli.plan_answer.lists import pick_lines, problem_lines
from pmf_core.cli.terminal import cycle_text, number, table
from pmf_core.jobs.what_if import WhatIf
from pmf_core.planning.actions import remounting
from pmf_core.planning.lines.plan import LinePlan
from pmf_core.plant.setup import Target
from pmf_core.reports.module.lines import LineView
from pmf_core.results.plans.stored_plan import StoredPlan


def line_lines(result: WhatIf, side: StoredPlan, title: str, pick_list: bool) -> Iterator[str]:
    line, view = result.target, LineView(side)
    cycle = view.cycle if view.machines else None
    if cycle is None:
        yield f"{title}: no plan on {line.title}."
    else:
        rate = f", or {number(hourly)} panels an hour" if (hourly := view.panels_an_hour) else ""
        where = line.title + " with nozzle changes" * side.needs_changes
        yield f"{title}: {cycle_text(cycle, line.is_timed)} a panel on {where}{rate}."
        if not line.is_timed:
            yield "  Its machines have no timings, so subtours were balanced."
        yield f"  {view.pace}"
        names = ("setup_id", "feeders", "placements", "subtours", "seconds")
        rows = [[machine.row[name] for name in names] for machine in view.machines]
        yield from table(["setup", *names[1:]], rows, indent="    ")
        for machine in view.machines:
            for subtour, step in machine.change_steps:
                yield f"  On {machine.name}, before subtour {subtour:,}, {step}."
    yield from problem_lines(view)
    if best := result.on_best_heads.get(side.row["side"]):
        yield from _best_heads(line, best, cycle)
    for machine in view.machines if pick_list else ():
        yield f"  {machine.name}" + (":" if machine.subtours else " places nothing.")
        yield from pick_lines(list(machine.picks()))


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
