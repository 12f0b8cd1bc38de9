"""One side on one head, for people."""

from collections.abc import Iterator

from pmf_core.cli.plan_answer.lists import pick_lines, problem_lines
from pmf_core.cli.terminal import number, table
from pmf_core.jobs.what_if import WhatIf
from pmf_core.planning.actions import head_text, remounting
from pmf_core.planning.schedule import Schedule
from pmf_core.reports.module.options import PlanView
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.wording import counted


def head_lines(result: WhatIf, side: StoredPlan, title: str, pick_list: bool) -> Iterator[str]:
    row, setup, best = side.row, result.setup, result.answer(side)
    where = f"{setup.title} ({head_text(setup.head)})"
    if best and best.subtours:
        changes = counted(best.changes, "nozzle change") if best.changes else "no nozzle changes"
        yield f"{title}: {counted(best.subtours, 'subtour')} on the best head, with {changes}."
        yield from _schedule_lines(best, len(setup.head))
    elif row["subtours"]:
        yield f"{title}: {counted(row['subtours'], 'subtour')} on {where}."
        yield f"  {row['bottleneck']}"
        yield f"  It uses {row['slot_use']:.0%} of the nozzle slots."
        if row["seconds"] is not None:
            yield f"  Estimated time: {number(row['seconds'])} s a panel, without head travel."
    else:
        yield f"{title}: no plan" + (f" on {where}." if result.has_head else ".")
        if best and all(side.inputs.groups):
            yield (
                f"  No head of {counted(len(setup.head), 'position')} was found that picks all "
                f"with {counted(setup.machine.max_changes, 'change')}. Raise or drop --max-changes."
            )
    yield from problem_lines(PlanView(side))
    yield from _advice_lines(result, side)
    if pick_list:
        yield from pick_lines(list(side.pick_list(best)))


def _advice_lines(result: WhatIf, side: StoredPlan) -> Iterator[str]:
    setup = result.setup
    possible = [s for s in side.schedules if s.subtours]
    if not possible or (len(possible) == 1 and not result.has_head):
        return
    yield "  On the best head:"
    times = [stored["seconds"] for stored in side.schedule_rows]
    rows = [
        (s.max_changes, s.subtours or "none", seconds, _mark(s))
        for s, seconds in zip(side.schedules, times, strict=True)
    ]
    yield from table(["changes", "subtours", "estimated s", ""], rows, indent="    ")
    if not result.has_head:
        return
    advised = _advised(side) or possible[-1]
    action = remounting(setup.head, advised.first_head(len(setup.head)))
    if not action and not advised.changes:
        yield "  Today's head is already the best."
        return
    goal = "The quickest plan" if _advised(side) else "The best plan"
    count = counted(advised.subtours or 0, "subtour")
    changes = f" with {counted(advised.changes, 'nozzle change')}" if advised.changes else ""
    yield f"  {goal} has {count}{changes}." + (f" To set it up, {action}." if action else "")
    if advised.changes:
        yield from _schedule_lines(advised, len(setup.head))


def _mark(schedule: Schedule) -> str | None:
    if schedule.status not in ("feasible", "unknown"):
        return None
    return f"the search reached its limit; as few as {schedule.lower_bound:,} may be possible"


def _schedule_lines(schedule: Schedule, positions: int) -> Iterator[str]:
    title = "Start with" if schedule.changes else "Head"
    yield f"  {title}: {head_text(schedule.first_head(positions))}"
    for mount in sorted(schedule.mounts, key=lambda mount: mount.first_subtour):
        if mount.first_subtour > 1:
            when = f"Before subtour {mount.first_subtour:,}"
            yield f"  {when}, put {mount.nozzle} on position {mount.position}."
    if mark := _mark(schedule):
        yield f"  This is not proved least: {mark}."


def _advised(side: StoredPlan) -> Schedule | None:
    changes = side.row["recommended_changes"]
    return next((s for s in side.schedules if s.subtours and s.changes == changes), None)
