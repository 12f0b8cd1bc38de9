"""Which nozzle is on which position in which subtours, and what it picks."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import NozzleSet

T = TypeVar("T")
Head = tuple[str | None, ...]
# How many components of each group of like parts one mount picks.
Picks = tuple[tuple[NozzleSet, int], ...]


@dataclass(frozen=True)
class Assignment:
    """The `nozzle` on `position` picks `quantity` components of `part`."""

    part: str
    position: int
    nozzle: str
    quantity: int


@dataclass(frozen=True)
class Mount:
    """`nozzle` is on `position` from the first to the last subtour, inclusive."""

    position: int
    nozzle: str
    first_subtour: int
    last_subtour: int


# Mounts, and what each of them picks.
Mounted = tuple[tuple[Mount, ...], tuple[Picks, ...]]


@dataclass(frozen=True)
class Schedule:
    """The best plan found with at most `max_changes` changes.

    Mounts are in order of position, then time, and `picks` runs parallel to them. A position holds
    each nozzle type at most once.
    """

    max_changes: int
    status: Status
    subtours: int | None
    lower_bound: int | None
    mounts: tuple[Mount, ...] = ()
    picks: tuple[Picks, ...] = ()

    @cached_property
    def changes(self) -> int:
        return sum([mount.first_subtour > 1 for mount in self.mounts])

    @cached_property
    def restoring_changes(self) -> int:
        """The changes that bring back the first subtour's head for the next panel."""
        return sum([m.first_subtour == 1 and m.last_subtour != self.subtours for m in self.mounts])

    def first_head(self, positions: int) -> Head:
        """The nozzle on each position in the first subtour."""
        head: list[str | None] = [None] * positions
        for mount in self.mounts:
            if mount.first_subtour == 1:
                head[mount.position - 1] = mount.nozzle
        return tuple(head)

    def assignments(self, parts: Iterable[tuple[str, int, NozzleSet]]) -> tuple[Assignment, ...]:
        """Share each group's picks out over its parts, in the order given."""
        if self.subtours is None:
            return ()
        waiting: dict[NozzleSet, deque[tuple[str, int]]] = defaultdict(deque)
        for part, quantity, nozzles in parts:
            waiting[nozzles].append((part, quantity))
        return tuple(
            Assignment(part, mount.position, mount.nozzle, taken)
            for mount, picks in zip(self.mounts, self.picks, strict=True)
            for nozzles, quantity in picks
            for part, taken in take(waiting[nozzles], quantity)
        )


def fixed_mounts(head: Sequence[str | None], subtours: int) -> tuple[Mount, ...]:
    """The mounts of a head that never changes."""
    return tuple(
        Mount(position, nozzle, 1, subtours)
        for position, nozzle in enumerate(head, start=1)
        if nozzle is not None
    )


def take(queue: deque[tuple[T, int]], wanted: int) -> list[tuple[T, int]]:
    """Remove `wanted` units from the front of a queue of (thing, units)."""
    taken = []
    while wanted:
        thing, units = queue.popleft()
        if units > wanted:
            queue.appendleft((thing, units - wanted))
            units = wanted
        taken.append((thing, units))
        wanted -= units
    return taken
