"""A line on which some positions hold several nozzles in turn."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import gcd
from typing import NamedTuple

from pmf_core.planning.heads.limits import usable_stock
from pmf_core.planning.lines.question import LineModel, MachineModel, Part
from pmf_core.planning.lines.station import TIMINGS, Station, to_microseconds


class Changes(NamedTuple):
    """What one machine mounts during a panel. From `least` to `most` more are still undecided."""

    # The index of a position, and a nozzle that it gets. They are sorted.
    mounted: tuple[tuple[int, str], ...] = ()
    least: int = 0
    most: int = 0

    @property
    def positions(self) -> list[int]:
        return sorted({position for position, _ in self.mounted})

    @property
    def timed(self) -> int:
        """The fewest changes that take time: each position must be brought back too."""
        return len(self.mounted) + self.least + max(len(self.positions), min(self.least, 1))


@dataclass(frozen=True, eq=False)
class ChangingLine(LineModel):
    """An undecided change counts as one more position, but no head gets more than its `sizes`."""

    sizes: tuple[int, ...]

    def positions(self, mask: int) -> int:
        """The most positions that can hold these pickers at once: a matching."""
        holders: dict[int, list[int]] = {b: [] for b in range(len(self.spare)) if mask >> b & 1}

        def serve(position: int, seen: set[int]) -> bool:
            for bit, held in holders.items():
                if position >> bit & 1 and bit not in seen:
                    seen.add(bit)
                    if len(held) == self.spare[bit]:
                        if (moved := next((x for x in held if serve(x, seen)), None)) is None:
                            continue
                        held.remove(moved)
                    held.append(position)
                    return True
            return False

        served = sum([serve(position, set()) for position in self.changing if position & mask])
        return min(super().positions(mask) + served, sum(self.sizes[m] for m in self.able(mask)))


class Changers:
    """The stations, with the nozzles that each could mount for a board."""

    def __init__(self, stations: Sequence[Station], parts: Sequence[Part]) -> None:
        self.stations = stations
        names = (*TIMINGS, "seconds_per_change")
        self.times = [[to_microseconds(getattr(s, name)) for name in names] for s in stations]
        self.tick = gcd(*(time for row in self.times for time in row)) or 1
        self.stocks = [_stock(station, m, parts) for m, station in enumerate(stations)]
        self.undecided = tuple(
            Changes(most=min(station.max_changes, len(station.head) * len(stock)))
            for station, stock in zip(stations, self.stocks, strict=True)
        )

    def further(self, m: int, changes: Changes) -> Iterator[tuple[int, str]]:
        """Each change that a machine could add. Of positions that are alike, the first will do."""
        station, seen = self.stations[m], set()
        for position, today in enumerate(station.head):
            held = (today, *[nozzle for p, nozzle in changes.mounted if p == position])
            more = [
                x for x in self.stocks[m] if x not in held and station.can_hold(position + 1, x)
            ]
            if (key := (held, *more)) not in seen:
                seen.add(key)
                yield from ((position, nozzle) for nozzle in more)

    def line(self, changes: Sequence[Changes]) -> ChangingLine:
        """The line with these changes, or one that is no slower than any way to decide them."""
        machines, changing = [], []
        pickers: list[tuple[str, int, int]] = []
        for m, (station, own) in enumerate(zip(self.stations, changes, strict=True)):
            head, stock, positions = station.head, self.stocks[m], own.positions
            held = [{head[p], *[n for at, n in own.mounted if at == p]} for p in positions]
            held += [{*stock}] * min(own.most, len(head))
            fixed = Counter(nozzle for p, nozzle in enumerate(head) if p not in positions)
            types = [name for name in stock if fixed[name] or any(name in x for x in held)]
            bits = {name: 1 << bit for bit, name in enumerate(types, len(pickers))}
            pickers += [(name, fixed[name], stock[name] - fixed[name]) for name in types]
            changing += [sum(bits[name] for name in types if name in x) for x in held]
            panel, subtour, placement, change = (time // self.tick for time in self.times[m])
            pace = panel + change * own.timed, subtour, placement
            machines.append(MachineModel(*pace, station.feeder_slots, sum(bits.values())))
        nozzles, copies, spare = zip(*pickers, strict=True) if pickers else ((), (), ())
        sizes = tuple(len(station.head) for station in self.stations)
        return ChangingLine(
            tuple(machines), self.tick, nozzles, copies, sizes, changing=(*changing,), spare=spare
        )


def _stock(station: Station, m: int, parts: Sequence[Part]) -> dict[str, int]:
    """The copies of each nozzle type that is of use. What is on the head is there to be used."""
    useful = {name for part in parts if part.pin in (None, m) for name in part.nozzles}
    stock = (
        None
        if station.stock is None
        else Counter(station.stock) | Counter(filter(None, station.head))
    )
    copies = usable_stock(sorted(useful, key=str), stock, station.head, station.position_nozzles)
    return {name: count for name, count in copies.items() if count}
