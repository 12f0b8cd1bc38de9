"""Turns a layout and its loads into mounts, by McNaughton's wrap-around rule."""

from collections import Counter, deque
from collections.abc import Sequence
from itertools import islice, permutations

from pmf_core.planning.arguments import NozzleSet
from pmf_core.planning.heads.limits import fitted_head
from pmf_core.planning.heads.loads import Loads
from pmf_core.planning.heads.question import HeadQuestion, Layout
from pmf_core.planning.schedule import Head, Mount, Mounted, take

# What one position does: each nozzle in turn, with the number of components that it picks.
Lane = list[tuple[str, int]]

MAX_ORDERS = 120


def lay_out(question: HeadQuestion, layout: Layout, loads: Loads) -> Mounted:
    """The mounts, and what each picks. Today's nozzles stay where they are if they can."""
    names, sets, subtours = question.candidates.names, question.sets, loads.subtours
    waiting: dict[str, deque[tuple[NozzleSet, int]]] = {}
    lanes: list[Lane] = []
    for types, positions in layout:
        row: Lane = []
        for t in types:
            if t in loads.picks:
                waiting[names[t]] = deque([(sets[g], quantity) for g, quantity in loads.picks[t]])
                row.append((names[t], sum([quantity for _, quantity in loads.picks[t]])))
        if len(row) == 1:
            lanes += _share_evenly(*row[0], positions)
        elif row:
            lanes += _wrap_near_today(row, subtours, question.today)

    mounts, picks = [], []
    for position, lane in enumerate(_place_lanes(lanes, question), start=1):
        first = 1
        for nozzle, size in lane:
            # A nozzle stays on to the end, unless another position may be waiting for it.
            stays = nozzle == lane[-1][0] and _enough(nozzle, lanes, question)
            mounts.append(Mount(position, nozzle, first, subtours if stays else first + size - 1))
            picks.append(tuple(take(waiting[nozzle], size)) if size else ())
            first += size
    return tuple(mounts), tuple(picks)


def _share_evenly(nozzle: str, load: int, positions: int) -> list[Lane]:
    share, extra = divmod(load, positions)
    return [[(nozzle, share + (index < extra))] for index in range(min(positions, load))]


def _wrap_near_today(row: Lane, subtours: int, today: Sequence[str | None]) -> list[Lane]:
    """Any order of the types is valid; take one that starts most like today's head."""
    mounted = Counter(filter(None, today))

    def cost(lanes: list[Lane]) -> tuple[int, int]:
        starting = Counter(lane[0][0] for lane in lanes)
        return sum(map(len, lanes)), (starting - mounted).total()

    orders = islice(permutations(sorted(row, key=lambda load: -load[1])), MAX_ORDERS)
    return min((_wrap(order, subtours) for order in orders), key=cost)


def _wrap(row: Sequence[tuple[str, int]], subtours: int) -> list[Lane]:
    queue, total = deque(row), sum(load for _, load in row)
    return [take(queue, min(subtours, total - done)) for done in range(0, total, subtours)]


def place_nozzles(nozzles: Sequence[str], question: HeadQuestion) -> Head:
    """A head with these nozzles that keeps as much of today's in place as it can."""
    lanes = _place_lanes([[(nozzle, 0)] for nozzle in nozzles], question)
    return tuple(lane[0][0] if lane else None for lane in lanes)


def place_within_limits(nozzles: Sequence[str], question: HeadQuestion) -> Head | None:
    """The same where some positions hold only some nozzles. None if these do not fit them."""
    today, stock = question.today, question.stock or {}
    if not question.position_nozzles:
        return place_nozzles(nozzles, question)
    # Idle nozzles could be in the way, so they go back last, where their places are still free.
    bare = HeadQuestion({}, question.positions, stock={}, today=today)
    fitted = fitted_head(place_nozzles(nozzles, bare), today, question.position_nozzles)
    if fitted is None:
        return None
    head = list(fitted)
    for position, idle in enumerate(today):
        if head[position] is None and idle is not None and head.count(idle) < stock[idle]:
            head[position] = idle
    return tuple(head)


def _place_lanes(lanes: list[Lane], question: HeadQuestion) -> list[Lane]:
    """Give each lane a position. An idle nozzle of today's head joins `lanes` and stays on."""
    today = list(question.today) or [None] * question.positions
    placed: list[Lane] = [[] for _ in today]
    homeless = []
    for lane in lanes:
        if lane[0][0] in today:
            position = today.index(lane[0][0])
            placed[position], today[position] = lane, None
        else:
            homeless.append(lane)

    stock = question.stock
    for position, nozzle in enumerate(today):
        if nozzle is None or len(lanes) == question.positions:
            continue
        if stock is None or _lanes_with(nozzle, lanes) < stock.get(nozzle, 0):
            placed[position] = [(nozzle, 0)]
            lanes.append(placed[position])
    free = (position for position, lane in enumerate(placed) if not lane)
    for lane in sorted(homeless, key=lambda lane: str(lane[0][0])):
        placed[next(free)] = lane
    return placed


def _enough(nozzle: str, lanes: list[Lane], question: HeadQuestion) -> bool:
    return question.stock is None or _lanes_with(nozzle, lanes) <= question.stock[nozzle]


def _lanes_with(nozzle: str, lanes: list[Lane]) -> int:
    return sum(name == nozzle for lane in lanes for name, _ in lane)
