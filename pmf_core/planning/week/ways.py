"""The ways in which each job can be built, the reason where there is none, and the lower bound."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from pmf_core.errors import InputError
from pmf_core.parametric.status import Status
from pmf_core.planning.lines.balance import balance_line
from pmf_core.planning.lines.plan import LinePlan, Load, Shares
from pmf_core.planning.lines.station import Station, to_microseconds
from pmf_core.planning.week.job import Job, Line
from pmf_core.planning.week.question import Question, Side

NAMED_PARTS = 5


class Way(NamedTuple):
    """A job on a line, with loads to start from. No cycle there is below `least` microseconds."""

    job: Job
    line: Line
    side: Side
    loads: tuple[Load, ...]
    least: int


def shares_of(loads: Iterable[Load]) -> Shares:
    shares: Shares = []
    for load in loads:
        shares.append({})
        for one in load.assignments:
            shares[-1][one.part] = shares[-1].get(one.part, 0) + one.quantity
    return shares


def has_changes(load: Load) -> bool:
    return bool(load.changes or load.restoring_changes)


def find_ways(question: Question, effort: int) -> tuple[dict[str, list[Way]], dict[str, str]]:
    """The ways of each job that can be built, and the reason for each other job."""
    ways: dict[str, list[Way]] = {}
    reasons: dict[str, str] = {}
    # Orders often repeat a board.
    known: dict[object, list[LinePlan] | str] = {}
    for job in question.jobs.values():
        ways[job.name], faults = [], []
        for line in question.lines_of(job):
            side = question.side(job, line)
            able = tuple(repr(side.nozzles.get(part)) for part in side.quantities)
            key = line.name, tuple(side.quantities.items()), able, tuple(side.pins.items())
            if key not in known:
                try:
                    known[key] = _plans(question, line, side, effort)
                except InputError as error:
                    raise InputError(f"Job {job.name!r}: {error}") from None
            if isinstance(plans := known[key], str):
                faults.append(f"On {line.name}, {plans}.")
                continue
            for plan in plans:
                least = to_microseconds(plan.lower_bound_seconds or 0)
                ways[job.name].append(Way(job, line, side, plan.loads, least))
        if not ways[job.name]:
            reasons[job.name] = " ".join(faults) or "There is no line that it may use."
    left_out = {}
    for job in question.jobs.values():
        name: str | None = job.name
        while name is not None and name not in reasons:
            name = question.jobs[name].after
        if name is not None:
            waits = f"It comes after {job.after}, which is left out."
            left_out[job.name] = reasons.get(job.name, waits)
            del ways[job.name]
    return ways, left_out


def _plans(question: Question, line: Line, side: Side, effort: int) -> list[LinePlan] | str:
    """The best balance, and the best without changes if that differs; or why there is none."""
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
        able = [x.name for x in homes if _may_pick(x, side.nozzles.get(part, ()))]
        if able and pins.setdefault(part, able[0]) in able:
            feeders[part] = 1
        elif feeders[part] < 1:
            why = "cannot pick it" if not able else "is not the machine to which it is pinned"
            return f"part {part} has no feeder but the fixed one on {homes[0].name}, which {why}"
    stations = []
    for station in line.stations:
        if (slots := question.slots[station.name]) is not None:
            idle = [part for part in question.fixed[station.name] if pins.get(part) != station.name]
            slots -= question.width(idle)
        stations.append(replace(station, feeder_slots=slots))

    def balance(row: Sequence[Station], reels: Mapping[str, int], at: dict[str, str]) -> LinePlan:
        return balance_line(
            side.quantities, row, side.nozzles, reels, question.widths, at, effort=effort
        )

    best = balance(stations, feeders, pins)
    if not best.loads:
        return _fault(best)
    plans = [best]
    if any(map(has_changes, best.loads)):
        plans.append(balance([replace(x, max_changes=0) for x in stations], feeders, pins))
    if is_narrowed:
        # A part was pinned to one of its feeders, so the bound must come from a freer question.
        reels = question.feeders | dict.fromkeys(question.fixed_on(line), len(names))
        best = balance(line.stations, reels, side.pins)
    return [replace(x, lower_bound_seconds=best.lower_bound_seconds) for x in plans if x.loads]


def _may_pick(station: Station, nozzles: Iterable[str]) -> bool:
    stock = station.stock
    return any(
        name in station.head or (station.max_changes and (stock is None or stock.get(name)))
        for name in nozzles
    )


def _fault(plan: LinePlan) -> str:
    if parts := plan.unpickable:
        more = f" and {len(parts) - NAMED_PARTS} more" if len(parts) > NAMED_PARTS else ""
        return f"no nozzle can pick {', '.join(map(str, parts[:NAMED_PARTS]))}{more}"
    if short := plan.slot_shortage:
        where = " and ".join(short.stations)
        if short.needed <= short.available:
            return f"its wide feeders cannot be fitted into the slots of {where}"
        return f"it needs {short.needed} feeder slots on {where}, where {short.available} are free"
    if plan.status == Status.UNKNOWN:
        return "no share of its parts was found that fits the machines"
    return "it needs more nozzles than the heads can hold with the changes allowed"


def lower_bound(question: Question, ways: Mapping[str, Sequence[Way]]) -> int:
    """Each job on its cheapest line at its least cycle, and each part that is not on loaded once.

    The jobs that may use a part share the time of loading it equally.
    """
    on = frozenset().union(*question.loaded.values())
    users = Counter(
        part for own in ways.values() for part in {p for way in own for p in way.side.quantities}
    )
    total = 0
    for own in ways.values():
        # In millionths of a microsecond, so that rounding the shares down loses nothing in all.
        total += min(
            (to_microseconds(way.line.seconds_per_changeover) + way.job.panels * way.least) * 10**6
            + sum(
                to_microseconds(way.line.seconds_per_feeder) * 10**6 // users[part]
                for part in way.side.quantities
                if part not in on
            )
            for way in own
        )
    return -(-total // 10**6)
