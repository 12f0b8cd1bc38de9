"""Positions that can hold only some nozzles."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from pmf_core.planning.schedule import Head, Schedule

# By position, from 1: the only nozzles that it can hold. One that is absent holds any.
PositionNozzles = Mapping[int, Collection[str]]


def can_hold(limits: PositionNozzles, today: Head, position: int, nozzle: str | None) -> bool:
    """What is on a position today is taken to fit there."""
    only = limits.get(position)
    return (
        only is None or nozzle is None or nozzle in only or nozzle in today[position - 1 : position]
    )


def usable_stock(
    nozzles: Iterable[str], stock: Mapping[str, int] | None, today: Head, limits: PositionNozzles
) -> dict[str, int]:
    """The copies of each nozzle that are in stock and have a position."""
    positions = range(1, len(today) + 1)
    room = {name: sum(can_hold(limits, today, p, name) for p in positions) for name in nozzles}
    return room if stock is None else {name: min(n, stock.get(name, 0)) for name, n in room.items()}


def fitted_head(head: Head, today: Head, limits: PositionNozzles) -> Head | None:
    """The same nozzles, moved to positions that can hold them. None if there are none.

    >>> fitted_head(("S", "L"), ("S", "S"), {2: ["S"]})
    ('L', 'S')
    """
    places = _places(
        {p: [name] for p, name in enumerate(head, 1) if name is not None}, today, limits
    )
    if places is None:
        return None
    moved = {new: head[old - 1] for old, new in places.items()}
    return tuple(moved.get(position) for position in range(1, len(head) + 1))


def fitted_schedule(schedule: Schedule, today: Head, limits: PositionNozzles) -> Schedule | None:
    """The same, for the nozzles that each position holds in turn."""
    lanes: dict[int, list[str]] = {}
    for mount in schedule.mounts:
        lanes.setdefault(mount.position, []).append(mount.nozzle)
    if (places := _places(lanes, today, limits)) is None:
        return None
    moved = [replace(mount, position=places[mount.position]) for mount in schedule.mounts]
    order = sorted(range(len(moved)), key=lambda index: moved[index].position)
    mounts, picks = tuple(moved[i] for i in order), tuple(schedule.picks[i] for i in order)
    return replace(schedule, mounts=mounts, picks=picks)


def keeping_each_type(
    heads: Sequence[Head], limits: Sequence[PositionNozzles]
) -> list[PositionNozzles]:
    """Limits under which the last copy of each nozzle type on a line stays where it is.

    Any of them may be the only one that can pick a part of unknown size.

    >>> keeping_each_type([("S", "S", "M"), ("M", "L")], [{}, {}])
    [{2: ('S',)}, {1: ('M',), 2: ('L',)}]
    """
    last = {name: (m, p) for m, head in enumerate(heads) for p, name in enumerate(head, 1)}
    return [
        {**own, **{p: (name,) for name, (at, p) in last.items() if at == m and name is not None}}
        for m, own in enumerate(limits)
    ]


def _places(
    lanes: Mapping[int, Sequence[str]], today: Head, limits: PositionNozzles
) -> dict[int, int] | None:
    """A new position for the nozzles of each old one: a matching that starts with none moved."""

    def fits(lane: int, position: int) -> bool:
        return all(can_hold(limits, today, position, nozzle) for nozzle in lanes[lane])

    def place(lane: int, seen: set[int]) -> bool:
        for position in sorted(range(1, len(today) + 1), key=holder.__contains__):
            if position not in seen and fits(lane, position):
                seen.add(position)
                if position not in holder or place(holder[position], seen):
                    holder[position] = lane
                    return True
        return False

    holder = {lane: lane for lane in lanes if fits(lane, lane)}
    if not all(place(lane, set()) for lane in sorted(lanes.keys() - holder.keys())):
        return None
    return {lane: position for position, lane in holder.items()}
