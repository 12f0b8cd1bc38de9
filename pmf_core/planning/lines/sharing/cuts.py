"""The cuts of a line's network: part group → picker → machine → sink.

A cut is a set of pickers. The parts that no other picker can pick must fit into what the machines
can do with these. If that holds for every union of the parts' masks, a flow exists (Hall). With few
nozzle types all unions are listed; with many, a maximum flow finds those that matter.
"""

from collections.abc import Collection
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple

from pmf_core.planning.lines.question import LineModel
from pmf_core.planning.masks import narrowest_first, unions

MAX_LISTED = 64


class Reach(NamedTuple):
    """The cuts whose room on a machine shrinks when it takes a part."""

    # Those that hold all of the part's pickers.
    inside: list[int]
    # Each other cut, with the least one that holds it and the part.
    outside: list[tuple[int, int]]


class Cuts:
    """Some cuts for parts of the masks `groups`, the narrowest first, and whether they are all."""

    def __init__(
        self, line: LineModel, masks: Collection[int], groups: frozenset[int], is_complete: bool
    ) -> None:
        self.line, self.groups, self.is_complete = line, groups, is_complete
        self.masks = narrowest_first(masks)
        self.number = {mask: k for k, mask in enumerate(self.masks)}
        self._inside: dict[int, list[int]] = {}
        self._reach: dict[tuple[int, int], Reach] = {}
        # By machine: its side of each cut, and the positions of each such side.
        self.sides = [[mask & machine.mask for mask in self.masks] for machine in line.machines]
        self.positions = [{side: line.positions(side) for side in sides} for sides in self.sides]

    def widened(self, cut: int) -> "Cuts":
        """With this cut, and for each machine the cut of all the groups that it confines there."""
        masks = {cut, *self.masks}
        for machine in self.line.machines:
            own = machine.mask
            confined = [group for group in self.groups if group & own and not group & own & ~cut]
            masks.add(reduce(or_, confined, 0))
        return Cuts(self.line, masks - {0}, self.groups, self.is_complete)

    def inside(self, mask: int) -> list[int]:
        """The cuts that hold all these pickers."""
        if mask not in self._inside:
            self._inside[mask] = [k for k, cut in enumerate(self.masks) if not mask & ~cut]
        return self._inside[mask]

    def reach(self, mask: int, m: int) -> Reach:
        if (mask, m) not in self._reach:
            here, outside = mask & self.line.machines[m].mask, []
            for k, cut in enumerate(self.masks):
                if (both := cut | mask) == cut:
                    continue
                if both in self.number:
                    outside.append((k, self.number[both]))
                else:
                    outside.append((k, self.inside(both)[0] if here & ~cut else k))
            self._reach[mask, m] = Reach(self.inside(mask), outside)
        return self._reach[mask, m]


@lru_cache(maxsize=512)
def first_cuts(line: LineModel, masks: frozenset[int]) -> Cuts:
    """Every union of the masks if they are few, and else the masks and the whole line."""
    if found := unions(masks, MAX_LISTED):
        return Cuts(line, found, masks, is_complete=True)
    return Cuts(line, masks | {reduce(or_, masks)}, masks, is_complete=False)
