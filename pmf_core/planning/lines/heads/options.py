"""The heads that a line could have, as copies of each nozzle type on each machine."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, permutations
from typing import NamedTuple

from pmf_core.planning.arguments import NozzleSet
from pmf_core.planning.heads.question import HeadQuestion
from pmf_core.planning.heads.wrap import place_within_limits
from pmf_core.planning.lines.question import LineModel, Part, line_of
from pmf_core.planning.lines.station import Station
from pmf_core.planning.schedule import Head

# The copies of each option. A shorter tuple leaves the later options undecided.
Counts = tuple[int, ...]


class Option(NamedTuple):
    """A nozzle type that a machine could hold `most` of, and holds `mounted` of today."""

    machine: int
    nozzle: str
    most: int
    mounted: int
    # Another type of this machine picks all that this one does, and could fill the head.
    is_needless: bool


@dataclass(frozen=True, eq=False)
class OpenLine(LineModel):
    """A line whose free positions serve whichever undecided nozzle type a cut asks for."""

    # By machine.
    free_positions: tuple[int, ...]
    undecided: int

    def positions(self, mask: int) -> int:
        free = sum(self.free_positions[m] for m in self.able(mask))
        more = min(free, super().positions(mask & self.undecided))
        return super().positions(mask & ~self.undecided) + more


class Options:
    """The options of a line for these boards, those of the least used nozzle type first.

    A board's row may have only some of these stations, and others, whose heads stay as they are.
    """

    def __init__(self, stations: tuple[Station, ...], boards: Iterable[Sequence[Part]]) -> None:
        self.stations = stations
        loads: Counter[NozzleSet] = Counter()
        for part in chain.from_iterable(boards):
            loads[part.nozzles] += part.quantity
        self.questions = [
            HeadQuestion(
                loads, len(s.head), s.stock, today=s.head, position_nozzles=s.position_nozzles
            )
            for s in stations
        ]
        self.number = {station.name: m for m, station in enumerate(stations)}
        self.all = [option for m in range(len(stations)) for option in self._of_machine(m, loads)]
        use = {x.nozzle: sum(n for s, n in loads.items() if x.nozzle in s) for x in self.all}
        self.all.sort(key=lambda option: (use[option.nozzle], str(option.nozzle), option.machine))
        # Today's heads, less what is not in stock or picks nothing.
        self.today = tuple(option.mounted for option in self.all)
        self.is_today_in_stock = self.heads(self.today) == tuple(s.head for s in stations)

    def _of_machine(self, m: int, sets: Collection[NozzleSet]) -> Iterator[Option]:
        types, positions = self.questions[m].candidates, self.questions[m].positions
        stock = dict(zip(types.names, types.copies, strict=True))
        rivals = {name for name in stock if stock[name] >= positions}
        for name, mounted in zip(types.names, types.mounted, strict=True):
            if is_needless := bool((rivals - {name}).intersection(*(s for s in sets if name in s))):
                rivals.discard(name)
            yield Option(m, name, min(stock[name], positions), mounted, is_needless)

    def free_positions(self, counts: Counts) -> list[int]:
        free = [len(station.head) for station in self.stations]
        for option, count in zip(self.all, counts, strict=False):
            free[option.machine] -= count
        return free

    def fresh(self, counts: Counts) -> int:
        """The nozzles that are not mounted today."""
        return sum([max(0, n - today) for n, today in zip(counts, self.today, strict=False)])

    def heads(self, counts: Counts) -> tuple[Head, ...]:
        """Heads with these nozzles that keep as many of today's in place as they can.

        One whose positions cannot hold its nozzles is ().
        """
        return tuple(
            x or () for x in map(place_within_limits, self._nozzles(counts), self.questions)
        )

    def fits(self, counts: Counts) -> bool:
        return not any(s.position_nozzles for s in self.stations) or all(self.heads(counts))

    def whole_line(self, counts: Counts, row: tuple[Station, ...]) -> LineModel:
        """The row with these heads, idle nozzles and all, just as it would be planned by itself."""
        return line_of(row, self._on(row, self.heads(counts)))

    def line(self, counts: Counts, row: tuple[Station, ...]) -> LineModel:
        """The row with these heads, or one that is no slower than any way to complete them."""
        free, later = self.free_positions(counts), self.all[len(counts) :]
        most = [min(option.most, free[option.machine]) for option in later]
        line = line_of(row, self._on(row, self._nozzles((*counts, *most))))
        numbers, undecided = [self.number.get(station.name) for station in row], 0
        for m, machine in zip(numbers, line.machines, strict=True):
            undecided |= (
                line.picking(tuple(x.nozzle for x in later if x.machine == m)) & machine.mask
            )
        if not undecided:
            return line
        spare = tuple(0 if m is None else free[m] for m in numbers)
        return OpenLine(line.machines, line.tick, line.nozzles, line.copies, spare, undecided)

    def _on(self, row: tuple[Station, ...], heads: Sequence[Head]) -> tuple[Head, ...]:
        return tuple(heads[self.number[s.name]] if s.name in self.number else s.head for s in row)

    def choices(self, counts: Counts, only_quickest: bool) -> Sequence[int]:
        """The copies to try next. Among the quickest heads are full ones with no needless type."""
        option, *later = self.all[len(counts) :]
        free = self.free_positions(counts)[option.machine]
        most = min(option.most, free)
        if not only_quickest or self.stations[option.machine].position_nozzles:
            return range(most + 1)
        if option.is_needless:
            return [0]
        fillable = sum(x.most for x in later if x.machine == option.machine and not x.is_needless)
        return range(max(0, min(most, free - fillable)), most + 1)

    def neighbours(self, counts: Counts) -> list[Counts]:
        """One position changed, or two machines' nozzles exchanged."""
        free = self.free_positions(counts)
        # None stands for an empty position.
        swaps: dict[tuple[int, str | None, str | None], dict[int, int]] = {}
        for m in range(len(free)):
            mine = {x.nozzle: index for index, x in enumerate(self.all) if x.machine == m}
            for off, on in permutations([None, *mine], 2):
                has_one = free[m] if off is None else counts[mine[off]]
                if has_one and (on is None or counts[mine[on]] < self.all[mine[on]].most):
                    ends = ((off, -1), (on, 1))
                    swaps[m, off, on] = {mine[name]: n for name, n in ends if name is not None}
        moves = list(swaps.values())
        for first, second in combinations(range(len(free)), 2):
            for (m, off, on), move in swaps.items():
                if m == first and (second, on, off) in swaps:
                    moves.append(move | swaps[second, on, off])
        moved = (tuple(n + move.get(i, 0) for i, n in enumerate(counts)) for move in moves)
        return list(filter(self.fits, moved))

    def _nozzles(self, counts: Counts) -> tuple[tuple[str, ...], ...]:
        nozzles: list[tuple[str, ...]] = [() for _ in self.stations]
        for option, count in zip(self.all, counts, strict=True):
            nozzles[option.machine] += (option.nozzle,) * count
        return tuple(nozzles)
