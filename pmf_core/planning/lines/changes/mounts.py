"""One machine's share with changes: which nozzle is on when, and what it picks."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from itertools import islice, permutations, product

from pmf_core.planning.arguments import NozzleSet
from pmf_core.planning.lines.changes.model import Changers, Changes
from pmf_core.planning.lines.plan import Load, lay_out
from pmf_core.planning.lines.sharing.flows import fewest_subtours
from pmf_core.planning.lines.station import MICROSECONDS, Station
from pmf_core.planning.schedule import Assignment, Mount, take

# What a position holds in turn, and for how many subtours.
Lane = Sequence[tuple[str | None, int]]

MAX_ORDERS = 120


def load_with(
    changers: Changers,
    m: int,
    changes: Changes,
    share: Mapping[str, int],
    nozzles: Mapping[str, NozzleSet],
) -> Load | None:
    """The load with these changes at most. None if they do not do, or scarce nozzles clash."""
    station = changers.stations[m]
    line = changers.line([changes if n == m else Changes() for n in range(len(changers.stations))])
    groups: dict[int, deque[tuple[str, int]]] = defaultdict(deque)
    for part in sorted(share, key=str):
        groups[line.picking(nozzles[part]) & line.machines[m].mask].append((part, share[part]))
    if 0 in groups:
        return None
    if not changes.mounted:
        return lay_out([dict(share)], [station], [station.head], nozzles)[0]
    (picks,) = fewest_subtours(line, [{k: sum(n for _, n in x) for k, x in groups.items()}])
    waiting: dict[str | None, deque[tuple[str, int]]] = defaultdict(deque)
    for (mask, bit), quantity in picks.by_group.items():
        waiting[line.nozzles[bit]] += take(groups[mask], quantity)

    # By position and nozzle: its picks. Those that stay on share the rest evenly.
    work: list[dict[str | None, int]] = [{} for _ in station.head]
    for (index, bit), quantity in picks.by_position.items():
        work[changes.positions[index]][line.nozzles[bit]] = quantity
    for nozzle, queue in waiting.items():
        rest = sum(n for _, n in queue) - sum(own.get(nozzle, 0) for own in work)
        staying = [
            p for p, n in enumerate(station.head) if n == nozzle and p not in changes.positions
        ]
        for place, p in enumerate(reversed(staying)):
            work[p][nozzle] = (rest + place) // len(staying)

    if (timed := _in_order(station, changers.stocks[m], work, picks.subtours)) is None:
        return None
    mounts, made, restoring = timed
    if not made:
        return load_with(changers, m, Changes(), share, nozzles)
    picked: Counter[tuple[str, int, str]] = Counter()
    for mount in mounts:
        for part, n in take(waiting[mount.nozzle], work[mount.position - 1].get(mount.nozzle, 0)):
            picked[part, mount.position, mount.nozzle] += n
    assignments = tuple(Assignment(*key, quantity) for key, quantity in picked.items())
    counts = picks.subtours, picked.total()
    seconds = station.microseconds(*counts, made + restoring) / MICROSECONDS
    return Load(station.name, station.head, *counts, seconds, assignments, made, mounts, restoring)


def _in_order(
    station: Station,
    stock: Mapping[str, int],
    work: Sequence[Mapping[str | None, int]],
    subtours: int,
) -> tuple[tuple[Mount, ...], int, int] | None:
    """Mounts, changes and restoring changes.

    Today's nozzle comes first and stays on while its position idles. Another order is needed only
    where two positions use one copy in turn.
    """
    orders: list[list[Lane]] = []
    for today, own in zip(station.head, work, strict=True):
        others = [(nozzle, size) for nozzle, size in own.items() if nozzle != today]
        idle = subtours - sum(size for _, size in others)
        lane = [(today, idle), *others] if idle else others
        # A position that is empty today can wait, but is not emptied in between.
        fitting = islice(permutations(lane), MAX_ORDERS)
        orders.append([x for x in fitting if all(name is not None for name, _ in x[1:])])
    for lanes in islice(product(*orders), MAX_ORDERS):
        mounts, made, restoring = [], 0, 0
        for position, (today, order) in enumerate(zip(station.head, lanes, strict=True), start=1):
            first, held = 1, today
            for nozzle, size in order:
                if nozzle is not None:
                    mounts.append(Mount(position, nozzle, first, first + size - 1))
                first, made, held = first + size, made + (nozzle != held), nozzle
            restoring += held != today
        if made <= station.max_changes and _is_in_stock(mounts, stock):
            return tuple(mounts), made, restoring
    return None


def _is_in_stock(mounts: Sequence[Mount], stock: Mapping[str, int]) -> bool:
    for moment in {mount.first_subtour for mount in mounts}:
        on = Counter(x.nozzle for x in mounts if x.first_subtour <= moment <= x.last_subtour)
        if any(on[nozzle] > copies for nozzle, copies in stock.items()):
            return False
    return True
