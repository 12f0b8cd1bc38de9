"""The ways in which each job can be built, the reason where there is none, and the lower bound."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import errors_in
from pmf_core.planning.lines.balance import balance_line
from pmf_core.planning.lines.plan import LinePlan, Load, Shares
from pmf_core.planning.lines.station import Station, to_microseconds
from pmf_core.planning.week.job import Job, Line
from pmf_core.planning.week.question import Question, Side
from pmf_core.wording import listed

# A line's balance is only where the week's own search starts.
BALANCE_EFFORT = 20_000


class Way(NamedTuple):
    """A job on a line, with loads to start from."""

    job: Job
    line: Line
    side: Side
    loads: tuple[Load, ...]


def shares_of(loads: Iterable[Load]) -> Shares:
    shares: Shares = []
    for load in loads:
        shares.append({})
        for one in load.assignments:
            shares[-1][one.part] = shares[-1].get(one.part, 0) + one.quantity
    return shares


def has_changes(load: Load) -> bool:
    return bool(load.changes or load.restoring_changes)


def find_ways(question: Question, tries: int) -> tuple[dict[str, list[Way]], dict[str, str], int]:
    """The ways of each job that can be built, the reason for each other job, and the lower bound.

    Nozzle changes take long to plan. They are sought for each job that has no way without them,
    and for `tries` more pairs of a job and a line: those that need them, and then the largest.
    """
    ways: dict[str, list[Way]] = {name: [] for name in question.jobs}
    # By job and line: why it cannot be built there, or else its least cycle in microseconds.
    outcomes: dict[str, dict[str, str | int]] = {name: {} for name in question.jobs}
    # Orders often repeat a board.
    known: dict[object, LinePlan | str] = {}

    def seek(job: Job, line: Line, with_changes: bool) -> None:
        side = question.side(job, line)
        able = [side.nozzles.get(part) for part in side.quantities]
        if (key := repr((line.name, side.quantities, able, side.pins, with_changes))) not in known:
            with errors_in(f"Job {job.name!r}"):
                known[key] = _balance(question, line, side, with_changes)
        if isinstance(plan := known[key], str):
            outcomes[job.name][line.name] = plan
            return
        outcomes[job.name][line.name] = to_microseconds(plan.lower_bound_seconds or 0)
        is_first = not any(way.line is line for way in ways[job.name])
        if is_first or any(map(has_changes, plan.loads)):
            ways[job.name].append(Way(job, line, side, plan.loads))

    pairs = [(job, line) for job in question.jobs.values() for line in question.lines_of(job)]
    for job, line in pairs:
        seek(job, line, False)
    pairs = [(job, line) for job, line in pairs if any(x.max_changes for x in line.stations)]
    pairs.sort(key=lambda pair: -pair[0].panels * sum(pair[0].quantities.values()))
    pairs.sort(key=lambda pair: isinstance(outcomes[pair[0].name][pair[1].name], int))
    for index, (job, line) in enumerate(pairs):
        if index < tries or not ways[job.name]:
            seek(job, line, True)
        else:
            outcomes[job.name][line.name] = _least_on_any_heads(line, question.side(job, line))
    left_out = {}
    for job in question.jobs.values():
        name: str | None = job.name
        while name is not None and ways[name]:
            name = question.jobs[name].after
        if name == job.name:
            faults = [f"On {line}, {fault}." for line, fault in outcomes[job.name].items()]
            left_out[job.name] = " ".join(faults) or "There is no line that it may use."
        elif name is not None:
            left_out[job.name] = f"It comes after {job.after}, which is left out."
    ways = {name: own for name, own in ways.items() if name not in left_out}
    return ways, left_out, _lower_bound(question, {name: outcomes[name] for name in ways})


def _balance(question: Question, line: Line, side: Side, with_changes: bool) -> LinePlan | str:
    """The best balance beside the fixed feeders, or why there is none."""
    names = [station.name for station in line.stations]
    if missing := sorted(set(side.pins.values()) - set(names)):
        return f"there is no machine {missing[0]}, to which a part is pinned"
    pins = dict(side.pins)
    feeders = {part: question.feeders.get(part, 1) for part in side.quantities}
    is_narrowed = False
    for part, count in sorted(question.fixed_on(line).items()):
        if part not in side.quantities:
            continue
        homes = [x for x in line.stations if part in question.fixed[x.name]]
        is_narrowed |= max(count, feeders[part]) > 1
        feeders[part] -= count
        able = [x.name for x in homes if _may_pick(x, side.nozzles.get(part, ()), with_changes)]
        if able and pins.setdefault(part, able[0]) in able:
            feeders[part] = 1
        elif feeders[part] < 1:
            why = "cannot pick it" if not able else "is not the machine to which it is pinned"
            return f"part {part} has no feeder but the fixed one on {homes[0].name}, which {why}"
    row = [x if with_changes else replace(x, max_changes=0) for x in line.stations]
    stations = []
    for station in row:
        if (slots := question.slots[station.name]) is not None:
            idle = [part for part in question.fixed[station.name] if pins.get(part) != station.name]
            slots -= question.width(idle)
        stations.append(replace(station, feeder_slots=slots))
    balance = partial(
        balance_line,
        side.quantities,
        nozzles=side.nozzles,
        feeder_widths=question.widths,
        effort=BALANCE_EFFORT,
    )
    if not (plan := balance(stations, feeders=feeders, pins=pins)).loads:
        return _fault(plan)
    if not is_narrowed:
        return plan
    # A part was pinned to one of its feeders, so the bound must come from a freer question.
    feeders = question.feeders | dict.fromkeys(question.fixed_on(line), len(row))
    freer = balance(row, feeders=feeders, pins=side.pins)
    return replace(plan, lower_bound_seconds=freer.lower_bound_seconds)


def _may_pick(station: Station, nozzles: Collection[str], with_changes: bool) -> bool:
    stock, changes = station.stock, with_changes and station.max_changes
    return any(x in station.head or (changes and (stock is None or stock.get(x))) for x in nozzles)


def _least_on_any_heads(line: Line, side: Side) -> int:
    """The cycle if every position picked in every subtour, and all machines ended together."""
    each = [
        Fraction(x.microseconds(1, len(x.head)) - x.microseconds(0, 0), len(x.head))
        for x in line.stations
    ]
    placing = sum(side.quantities.values()) / sum(1 / x for x in each) if all(each) else 0
    return min(x.microseconds(0, 0) for x in line.stations) + int(placing)


def _fault(plan: LinePlan) -> str:
    if plan.unpickable:
        return f"no nozzle can pick {listed(plan.unpickable, most=5)}"
    if short := plan.slot_shortage:
        where = " and ".join(short.stations)
        if short.needed <= short.available:
            return f"its wide feeders cannot be fitted into the slots of {where}"
        return f"it needs {short.needed} feeder slots on {where}, where {short.available} are free"
    if plan.status == Status.UNKNOWN:
        return "no share of its parts was found that fits the machines"
    return "it needs more nozzles than the heads can hold with the changes allowed"


def _lower_bound(question: Question, least: Mapping[str, Mapping[str, str | int]]) -> int:
    """Each job on its cheapest line at its least cycle, and each part that is not on loaded once.

    The jobs that may use a part share the time of loading it equally. Each pays the least time of
    any line that could have loaded it, which is one that shares a machine with its own.
    """
    lines = question.lines.values()
    prices = {
        line.name: min(x.seconds_per_feeder for x in lines if names & {y.name for y in x.stations})
        for line in lines
        if (names := {station.name for station in line.stations})
    }
    on = frozenset().union(*question.loaded.values())
    users, total = question.users(least), 0
    for name, cycles in least.items():
        job, costs = question.jobs[name], []
        for line in question.lines_of(job):
            if isinstance(cycle := cycles[line.name], int):
                # In millionths of a microsecond, so that rounding down loses nothing in all.
                run = (to_microseconds(line.seconds_per_changeover) + job.panels * cycle) * 10**6
                loading = to_microseconds(prices[line.name]) * 10**6
                parts = question.side(job, line).quantities.keys() - on
                costs.append(run + sum(loading // users[part] for part in parts))
        total += min(costs)
    return -(-total // 10**6)
