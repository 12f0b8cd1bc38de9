"""The least and the most subtours that a board can need while some of its sizes are unknown."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pmf_core.parametric.integers import offsets_of
from pmf_core.planning.arguments import NozzleSet
from pmf_core.planning.schedule import Head
from pmf_core.planning.subtours.demand import Demand
from pmf_core.planning.subtours.solve import proved_plans

# More sets of nozzle types than any real head has bottlenecks.
MAX_CHECKED_SETS = 4096


class PartlyKnown(NamedTuple):
    known: Mapping[NozzleSet, int]
    unknown_placements: int
    head: Head


def subtour_ranges(boards: Sequence[PartlyKnown]) -> list[tuple[int, int] | None]:
    """For each board (low, high); None if its head is empty or cannot pick a known part.

    At best the unknown parts are fitted by hand. At worst one nozzle type alone picks them all.
    """
    if not boards:
        return []
    cases, heads, counts = [], [], []
    for known, unknown, head in boards:
        worst = [[*known.items(), ((nozzle,), unknown)] for nozzle in _types(head)]
        cases += [list(known.items()), *worst]
        heads += [head] * (1 + len(worst))
        counts.append(1 + len(worst))
    plans = proved_plans(Demand.of(cases, heads))
    first = offsets_of(np.array(counts))[:-1]
    lows, highs = plans.subtours[first], np.maximum.reduceat(plans.subtours, first)
    ends = zip(lows.tolist(), highs.tolist(), plans.feasible[first].tolist(), counts, strict=True)
    return [(low, high) if feasible and count > 1 else None for low, high, feasible, count in ends]


def is_true_range(board: PartlyKnown, low: int | None, high: int | None) -> bool:
    """With no solver: each end is what the most heavily loaded set of nozzle types needs."""
    types = frozenset(_types(board.head))
    groups = [(types.intersection(nozzles), count) for nozzles, count in board.known.items()]
    if not types or not all(nozzles for nozzles, _ in groups):
        return low is high is None
    if low is None or high is None:
        return False
    # A bottleneck is one type, or all the types that pick some groups.
    unions: set[frozenset[str]] = {frozenset()}
    for nozzles in {nozzles for nozzles, _ in groups}:
        unions |= {union | nozzles for union in unions}
        if len(unions) > MAX_CHECKED_SETS:
            return low <= high <= low + board.unknown_placements
    loads = [
        (sum(count for nozzles, count in groups if nozzles <= tight), positions)
        for tight in unions | {frozenset([nozzle]) for nozzle in types}
        if (positions := sum(nozzle in tight for nozzle in board.head))
    ]
    ends = (max(-(-(n + more) // p) for n, p in loads) for more in (0, board.unknown_placements))
    return [low, high] == list(ends)


def _types(head: Head) -> list[str]:
    return sorted({nozzle for nozzle in head if nozzle is not None})
