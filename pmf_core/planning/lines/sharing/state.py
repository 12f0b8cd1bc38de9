"""A partial plan, and the work that may still be spent on completing it."""

from collections.abc import Iterable
from typing import NamedTuple

from pmf_core.planning.heads.search import OutOfEffort
from pmf_core.planning.lines.question import LineModel, Lot


class State(NamedTuple):
    """A `settled` part has a feeder on each machine of its mask. An `open` one has none yet."""

    open: tuple[Lot, ...]
    settled: tuple[Lot, ...]

    @classmethod
    def of(cls, line: LineModel, lots: Iterable[Lot], settled: Iterable[Lot] = ()) -> "State":
        """Settle the lots that have no choice, too."""
        still_open: list[Lot] = []
        decided = list(settled)
        for lot in lots:
            (still_open if len(line.able(lot.mask)) > 1 else decided).append(lot)
        return cls(tuple(still_open), tuple(decided))


class Effort:
    """A unit is about the work of judging one cut on one machine."""

    def __init__(self, left: int) -> None:
        self.left = left

    def spend(self, units: int) -> None:
        self.left -= units
        if self.left < 0:
            raise OutOfEffort
