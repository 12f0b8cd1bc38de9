"""Checks a line plan with integer arithmetic and no solver."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, zip_longest

from pmf_core.errors import CertificateError
from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import Nozzles
from pmf_core.planning.checks import require
from pmf_core.planning.lines.plan import LinePlan, Load
from pmf_core.planning.lines.station import MICROSECONDS, Station


def check_line_plan(
    plan: LinePlan,
    quantities: Mapping[str, int],
    stations: Iterable[Station],
    nozzles: Nozzles,
    feeders: Mapping[str, int] | None = None,
    feeder_widths: Mapping[str, int] | None = None,
    pins: Mapping[str, str] | None = None,
    choose_heads: bool = False,
) -> None:
    """Raise `CertificateError` unless the plan can be run, places everything and is timed right.

    It reads only the status, the two times and the loads. That no quicker plan exists has no short
    proof; the search vouches for it. With `choose_heads`, any heads within the stock will do.
    Where changes are allowed, an infeasible plan is only shown to have none without them.
    """
    row = list(stations)
    wanted = {part: quantity for part, quantity in quantities.items() if quantity}
    feeders = {} if feeders is None else feeders
    widths = {} if feeder_widths is None else feeder_widths
    pins = {} if pins is None else pins
    if plan.status in (Status.INFEASIBLE, Status.UNKNOWN):
        require(plan.cycle_seconds is None and not plan.loads, "it has times but is no plan")
        if plan.status == Status.INFEASIBLE:
            _check_infeasible(wanted, row, nozzles, widths, pins, choose_heads)
        return

    names = [station.name for station in row]
    require([load.name for load in plan.loads] == names, "its loads are not those of the line")
    placed: Counter[str] = Counter()
    homes: Counter[str] = Counter()
    for station, load in zip(row, plan.loads, strict=True):
        _check_head(station, load, choose_heads)
        share = _checked_share(station, load, nozzles)
        placed.update(share)
        homes.update(share.keys())
        moved = any(pins.get(part) not in (None, station.name) for part in share)
        require(not moved, "a pinned part is on another machine")
        if station.feeder_slots is not None:
            slots = sum([widths.get(part, 1) for part in share])
            require(slots <= station.feeder_slots, "a machine has too few feeder slots")
    require(dict(placed) == wanted, "the assignments do not add up to the quantities")
    enough = all(count <= feeders.get(part, 1) for part, count in homes.items())
    require(enough, "a part is on more machines than it has feeders")

    cycle, bound = max(load.seconds for load in plan.loads), plan.lower_bound_seconds
    require(plan.cycle_seconds == cycle, "the cycle time is not that of the slowest machine")
    require(bound is not None and 0 <= bound <= cycle, "its lower bound is above its cycle time")
    # Beyond 2**52 microseconds, two times that differ can be the same float.
    may_tie = cycle * MICROSECONDS > 2**52
    statuses = {Status.OPTIMAL: bound == cycle, Status.FEASIBLE: bound != cycle or may_tie}
    require(statuses.get(plan.status, False), "its status is wrong")


def _check_head(station: Station, load: Load, choose_heads: bool) -> None:
    if not choose_heads:
        require(tuple(load.head) == station.head, "a load's head is not its machine's")
        return
    require(len(load.head) == len(station.head), "a head has the wrong number of positions")
    fits = all(station.can_hold(p, name) for p, name in enumerate(load.head, 1))
    require(fits, "a position cannot hold its nozzle")
    if (stock := station.stock) is not None:
        copies = Counter(name for name in load.head if name is not None)
        enough = all(count <= stock.get(name, 0) for name, count in copies.items())
        require(enough, "a head has more nozzles than are in stock")


def _checked_share(station: Station, load: Load, nozzles: Nozzles) -> dict[str, int]:
    share: dict[str, int] = {}
    room = _checked_mounts(station, load)
    picks: Counter[tuple[int, str]] = Counter()
    for one in load.assignments:
        if (one.position, one.nozzle) not in room:
            raise CertificateError("an assignment's nozzle is not on its position")
        if one.nozzle not in nozzles.get(one.part, ()) or one.quantity <= 0:
            raise CertificateError("a nozzle cannot pick its part")
        share[one.part] = share.get(one.part, 0) + one.quantity
        picks[one.position, one.nozzle] += one.quantity
    require(picks.total() == load.placements, "a load's assignments are not its placements")
    if not load.changes:
        busiest = max(picks.values(), default=0)
        require(busiest == load.subtours, "the busiest position's load is not the count")
        require(not load.subtours or _is_fewest(load, nozzles), "fewer subtours would do")
    require(all(picks[on] <= room[on] for on in picks), "a mount has more picks than subtours")
    changes = load.changes + load.restoring_changes
    seconds = station.microseconds(load.subtours, load.placements, changes) / MICROSECONDS
    require(load.seconds == seconds, "a load's seconds do not follow from its counts")
    return share


def _checked_mounts(station: Station, load: Load) -> dict[tuple[int, str], int]:
    """Follow the head through a panel. By position and nozzle: the subtours that it is on for."""
    head, changes = list(load.head), 0
    room = (
        {}
        if load.mounts
        else {(p, n): load.subtours for p, n in enumerate(head, 1) if n is not None}
    )
    busy_until = [0] * len(head)
    mounts = sorted(load.mounts, key=lambda mount: mount.first_subtour)
    for mount, following in zip_longest(mounts, mounts[1:]):
        p, first, last = mount.position - 1, mount.first_subtour, mount.last_subtour
        require(0 <= p < len(head), "a mount is off the head")
        require(1 <= first <= last <= load.subtours, "a mount is outside the subtours")
        require(busy_until[p] < first, "a position holds two nozzles at once")
        require(station.can_hold(p + 1, mount.nozzle), "a position cannot hold its nozzle")
        changes += head[p] != mount.nozzle
        head[p], busy_until[p] = mount.nozzle, last
        room[p + 1, mount.nozzle] = room.get((p + 1, mount.nozzle), 0) + last - first + 1
        # A nozzle stays on until another takes its place, and a subtour's changes come together.
        is_last = following is None or following.first_subtour > first
        if changes and is_last and station.stock is not None:
            owned = Counter(station.stock) | Counter(load.head)
            enough = all(head.count(name) <= owned[name] for name in head if name is not None)
            require(enough, "a change takes a nozzle that is not in stock")
    restoring = sum(now != before for now, before in zip(head, load.head, strict=True))
    counted = load.changes, load.restoring_changes
    require(counted == (changes, restoring), "a load's changes are not those of its mounts")
    require(changes <= station.max_changes, "a machine has too many changes")
    return room


def _is_fewest(load: Load, nozzles: Nozzles) -> bool:
    """Whether some nozzles, whose parts no others can pick, overflow with one subtour fewer.

    Components are handed on from nozzle to nozzle until such a set shows, or all of them fit.
    """
    room = {
        name: (load.subtours - 1) * load.head.count(name) for name in load.head if name is not None
    }
    held: dict[str, dict[str, int]] = {name: {} for name in room}
    for one in load.assignments:
        room[one.nozzle] -= one.quantity
        held[one.nozzle][one.part] = held[one.nozzle].get(one.part, 0) + one.quantity
    while room[start := min(room, key=room.__getitem__)] < 0:
        reached, came_from = [start], {start: (start, "")}
        for giver in reached:
            for part in (part for part, count in held[giver].items() if count):
                for taker in nozzles[part]:
                    if taker in room and taker not in came_from:
                        came_from[taker] = giver, part
                        reached.append(taker)
        if sum([room[name] for name in reached]) < 0:
            return True
        taker = max(reached, key=room.__getitem__)
        room[taker] -= 1
        room[start] += 1
        while taker != start:
            giver, part = came_from[taker]
            held[giver][part] -= 1
            held[taker][part] = held[taker].get(part, 0) + 1
            taker = giver
    return False


def _check_infeasible(
    parts: Iterable[str],
    stations: Sequence[Station],
    nozzles: Nozzles,
    widths: Mapping[str, int],
    pins: Mapping[str, str],
    choose_heads: bool,
) -> None:
    """Some machines must lack the feeder slots for the parts that only they can take."""
    slots = {one.name: one.feeder_slots for one in stations if one.feeder_slots is not None}
    needed: Counter[frozenset[str]] = Counter()
    is_packing = False
    for part in parts:
        able = frozenset(
            station.name
            for station in stations
            if pins.get(part) in (None, station.name)
            and any(_may_hold(station, name, choose_heads) for name in nozzles.get(part, ()))
        )
        needed[able] += widths.get(part, 1)
        is_packing |= widths.get(part, 1) > 1 and able <= slots.keys()
    # The empty set of machines stands for the parts that none can pick.
    for size in range(len(slots) + 1):
        for chosen in map(frozenset, combinations(slots, size)):
            confined = sum(count for able, count in needed.items() if able <= chosen)
            if confined > sum(slots[name] for name in chosen):
                return
    # Wide feeders make it bin packing, and choosing heads set cover. Neither has a short proof.
    require(is_packing or choose_heads, "it is called infeasible, but every part has a machine")


def _may_hold(station: Station, nozzle: str, choose_heads: bool) -> bool:
    if choose_heads:
        return station.stock is None or station.stock.get(nozzle, 0) > 0
    return nozzle is not None and nozzle in station.head
