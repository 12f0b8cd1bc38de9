"""A partial plan: the parts that have their machines, and those that have not."""

from collections.abc import Iterable
from typing import NamedTuple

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
