"""A best-head problem, reduced to the nozzle types worth considering."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from pmf_core.parametric.integers import Ints
from pmf_core.planning.arguments import NozzleSet
from pmf_core.planning.heads.limits import PositionNozzles, usable_stock
from pmf_core.planning.masks import bits, connected_unions
from pmf_core.planning.schedule import Head

# Search nodes; a few seconds' worth.
DEFAULT_EFFORT = 150_000
# More copies than any head has positions.
PLENTY = 1000


class Block(NamedTuple):
    """Nozzle types that share `positions` positions, at one change for each type but the first."""

    types: tuple[int, ...]
    positions: int


Layout = tuple[Block, ...]


@dataclass(frozen=True, eq=False)
class Candidates:
    """Nozzle types, numbered so that neighbours pick alike parts."""

    names: tuple[str, ...]
    copies: tuple[int, ...]
    # Copies on today's head.
    mounted: tuple[int, ...]
    # By group of like parts: the types that pick it, as a bit mask.
    masks: tuple[int, ...]

    @cached_property
    def types_of_group(self) -> list[list[int]]:
        return list(map(bits, self.masks))

    @cached_property
    def cuts(self) -> tuple[list[int], Ints]:
        """The sets of types that can be a bottleneck, and the groups confined to each.

        There can be 2**types of them.
        """
        cuts = sorted(connected_unions(self.masks))
        return cuts, np.array([[mask & ~cut == 0 for mask in self.masks] for cut in cuts], np.int64)


@dataclass(slots=True)
class HeadQuestion:
    """Which head places `groups` (components by the nozzles that pick them) soonest?"""

    groups: Mapping[NozzleSet, int]
    positions: int
    stock: Mapping[str, int] | None = None
    max_changes: int = 0
    effort: int = DEFAULT_EFFORT
    today: Head = ()
    # These need `today`.
    position_nozzles: PositionNozzles = field(default_factory=dict)
    # The groups in a fixed order.
    sets: tuple[NozzleSet, ...] = field(init=False)
    quantities: list[int] = field(init=False)
    candidates: Candidates = field(init=False)

    def __post_init__(self) -> None:
        if self.position_nozzles:
            nozzles = sorted({*chain(*self.groups), *filter(None, self.today)})
            self.stock = usable_stock(nozzles, self.stock, self.today, self.position_nozzles)
        stock = None if self.stock is None else tuple(self.stock.items())
        self.sets = _in_order(tuple(self.groups))
        self.quantities = [self.groups[nozzles] for nozzles in self.sets]
        self.candidates = _candidates(self.sets, self.positions, stock, self.today)


@lru_cache(maxsize=4096)
def _in_order(sets: tuple[NozzleSet, ...]) -> tuple[NozzleSet, ...]:
    return tuple(sorted(sets, key=repr))


@lru_cache(maxsize=4096)
def _candidates(
    sets: tuple[NozzleSet, ...],
    positions: int,
    stock: tuple[tuple[str, int], ...] | None,
    today: Head,
) -> Candidates:
    in_stock = None if stock is None else dict(stock)
    picks: dict[str, int] = {}
    copies: dict[str, int] = {}
    for name in sorted({name for nozzles in sets for name in nozzles}, key=str):
        if count := PLENTY if in_stock is None else in_stock.get(name, 0):
            copies[name] = PLENTY if count >= positions else count
            picks[name] = sum(1 << group for group, nozzles in enumerate(sets) if name in nozzles)
    # A type is needless if a plentiful one picks all that it does, unless it is mounted already.
    for name in reversed(list(picks)):
        rivals = (other for other in picks if other != name and copies[other] == PLENTY)
        if name not in today and any(picks[name] & ~picks[other] == 0 for other in rivals):
            del picks[name]
    names = _chain(picks)
    return Candidates(
        names=names,
        copies=tuple(copies[name] for name in names),
        mounted=tuple(min(today.count(name), copies[name]) for name in names),
        masks=tuple(
            sum(1 << t for t, name in enumerate(names) if name in nozzles) for nozzles in sets
        ),
    )


def _chain(picks: dict[str, int]) -> tuple[str, ...]:
    """Order types so that few groups straddle any point; the search then meets few states."""
    order: list[str] = []
    left = list(picks)
    touched = 0

    def straddling(name: str) -> tuple[int, int]:
        rest = 0
        for other in left:
            if other != name:
                rest |= picks[other]
        return ((touched | picks[name]) & rest).bit_count(), -(touched & picks[name]).bit_count()

    while left:
        name = min(left, key=straddling)
        left.remove(name)
        order.append(name)
        touched |= picks[name]
    return tuple(order)
