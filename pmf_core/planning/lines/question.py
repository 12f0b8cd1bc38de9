"""A board and a line, checked, and then put into the bits and whole numbers of the search."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from math import gcd
from typing import NamedTuple

from pmf_core.errors import InputError
from pmf_core.planning.arguments import (
    Nozzles,
    NozzleSet,
    checked_counts,
    checked_parts,
    optional_mapping,
)
from pmf_core.planning.lines.station import TIMINGS, Station, to_microseconds
from pmf_core.planning.schedule import Head


class Part(NamedTuple):
    """`pin` is the index of the only station that may place it, if there is one."""

    name: str
    quantity: int
    nozzles: NozzleSet
    feeders: int
    width: int
    pin: int | None


class Board(NamedTuple):
    """One of the boards for which heads are chosen, and the `row` of stations that builds it."""

    parts: Sequence[Part]
    volume: int
    is_built_today: bool
    row: tuple[Station, ...]
    # The microseconds of its row's tick, where boards on several rows are added up.
    tick: int = 1


class Lot(NamedTuple):
    """Parts that differ only in name. `quantity` is that of each, and `mask` has their pickers."""

    quantity: int
    mask: int
    width: int
    feeders: int
    names: tuple[str, ...]


class MachineModel(NamedTuple):
    """A station with its times in ticks. `mask` has its pickers."""

    per_panel: int
    per_subtour: int
    per_placement: int
    slots: int | None
    mask: int


@dataclass(frozen=True, eq=False)
class LineModel:
    """A picker is one nozzle type on one machine. Sets of pickers are bit masks.

    A tick is the most microseconds that divide every timing, and so every cycle time.
    """

    machines: tuple[MachineModel, ...]
    tick: int
    # By picker. `copies` are on positions that never change.
    nozzles: tuple[str, ...]
    copies: tuple[int, ...]
    # The pickers of each position that changes, and by picker the copies left for those.
    changing: tuple[int, ...] = field(default=(), kw_only=True)
    spare: tuple[int, ...] = field(default=(), kw_only=True)
    _able: dict[int, tuple[int, ...]] = field(default_factory=dict, init=False)
    _picking: dict[NozzleSet, int] = field(default_factory=dict, init=False)

    def positions(self, mask: int) -> int:
        return sum([count for bit, count in enumerate(self.copies) if mask >> bit & 1])

    @cached_property
    def loose(self) -> int:
        """A bit that is no picker's. It marks parts that may be split, so cuts can omit them."""
        return 1 << len(self.nozzles)

    def pickers(self, machines: Iterable[int]) -> int:
        """A mask that allows anything on these machines."""
        return sum([self.machines[m].mask for m in machines], self.loose)

    def able(self, mask: int) -> tuple[int, ...]:
        """The machines that have one of these pickers."""
        if (found := self._able.get(mask)) is None:
            found = tuple(m for m, machine in enumerate(self.machines) if machine.mask & mask)
            self._able[mask] = found
        return found

    def picking(self, nozzles: NozzleSet) -> int:
        """The pickers of these nozzle types."""
        if (found := self._picking.get(nozzles)) is None:
            found = sum(1 << bit for bit, name in enumerate(self.nozzles) if name in nozzles)
            self._picking[nozzles] = found
        return found

    def heads(self) -> list[Head]:
        """Each machine's nozzles by name, and an empty position so that no head has none."""
        heads: list[Head] = [(None,) for _ in self.machines]
        for bit, (name, copies) in enumerate(zip(self.nozzles, self.copies, strict=True)):
            heads[self.able(1 << bit)[0]] += (name,) * copies
        return heads

    def longest_cycle(self, lots: Iterable[Lot]) -> int:
        """A cycle time in which any machine could place everything."""
        total = sum([lot.quantity * len(lot.names) for lot in lots])
        return max(m.per_panel + (m.per_subtour + m.per_placement) * total for m in self.machines)

    def lots(self, parts: Iterable[Part]) -> list[Lot]:
        """The parts in lots, the largest quantity first. A lot that nothing picks has mask 0."""
        alike: dict[tuple[int, NozzleSet, int, int, int | None], list[str]] = {}
        for part in parts:
            alike.setdefault(part[1:], []).append(part.name)
        lots: dict[tuple[int, int, int, int], list[str]] = {}
        for (quantity, nozzles, feeders, width, pin), names in alike.items():
            mask = self.picking(nozzles) & (-1 if pin is None else self.machines[pin].mask)
            if feeders > 1:
                feeders = max(1, min(feeders, quantity, len(self.able(mask))))
            lots.setdefault((quantity, mask, width, feeders), []).extend(names)
        return sorted([Lot(*key, tuple(names)) for key, names in lots.items()], reverse=True)


@lru_cache(maxsize=1024)
def line_of(stations: tuple[Station, ...], heads: tuple[Head, ...]) -> LineModel:
    """The stations with these heads on them."""
    times = [[to_microseconds(getattr(s, name)) for name in TIMINGS] for s in stations]
    tick = gcd(*(time for row in times for time in row)) or 1
    machines = []
    nozzles: list[str] = []
    copies: list[int] = []
    for station, head, row in zip(stations, heads, times, strict=True):
        types = sorted({name for name in head if name is not None}, key=str)
        mask = ((1 << len(types)) - 1) << len(nozzles)
        panel, subtour, placement = (time // tick for time in row)
        machines.append(MachineModel(panel, subtour, placement, station.feeder_slots, mask))
        nozzles += types
        copies += map(head.count, types)
    return LineModel(tuple(machines), tick, tuple(nozzles), tuple(copies))


def checked_board(
    stations: Sequence[Station],
    quantities: Mapping[str, int],
    nozzles: Nozzles,
    feeders: Mapping[str, int] | None,
    feeder_widths: Mapping[str, int] | None,
    pins: Mapping[str, str] | None,
) -> list[Part]:
    """The parts to place, by name. Entries for other parts are not looked at."""
    wanted = checked_parts(quantities, nozzles)
    counts = checked_counts(feeders, "feeders", (part for part, _, _ in wanted))
    widths = checked_counts(feeder_widths, "feeder_widths", (part for part, _, _ in wanted))
    pins, names = optional_mapping(pins, "pins"), [station.name for station in stations]
    parts = []
    for part, quantity, able in wanted:
        if (pin := pins.get(part)) is not None and pin not in names:
            raise InputError(
                f"Part {part!r} is pinned to {pin!r}, which is no station of the line. "
                f"Give one of {', '.join(map(repr, names))}."
            )
        index = None if pin is None else names.index(pin)
        parts.append(Part(part, quantity, able, counts.get(part, 1), widths.get(part, 1), index))
    return parts
