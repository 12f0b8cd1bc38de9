"""Puts a week's ways into records, and reads plans back."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np

from pmf_core.planning.lines.station import TIMINGS, Station, to_microseconds
from pmf_core.planning.masks import connected_unions
from pmf_core.planning.week.job import Line
from pmf_core.planning.week.layout import Step
from pmf_core.planning.week.question import Question
from pmf_core.planning.week.search import records as r
from pmf_core.planning.week.search.records import Array, table
from pmf_core.planning.week.ways import Way, has_changes, shares_of

NO_LIMIT = 2**40
# As many as `inside` has bits for.
MAX_CUTS = 62
SEED = 88172645463325252

# The names of a magazine's machines.
Home = tuple[str, ...]


class Model:
    """The tables of some ways. If `pooled`, the slots of a line count as one machine's."""

    def __init__(self, question: Question, ways: Mapping[str, Sequence[Way]], pooled: bool) -> None:
        self.question, self.pooled = question, pooled
        self.ways = [way for own in ways.values() for way in own]
        self.job_index = {name: index for index, name in enumerate(ways)}
        self.line_index = {name: index for index, name in enumerate(question.lines)}
        users = question.users(ways)
        self.parts = sorted(
            users, key=lambda part: (question.width([part]), -users[part], str(part))
        )
        self._part_index = {part: index for index, part in enumerate(self.parts)}
        users.update(part for parts in question.loaded.values() for part in parts)
        widths = self._number_bits([part for part in self.parts if users[part] > 1])
        self._homes = {line.name: self._homes_of(line) for line in question.lines.values()}
        groups = _groups(question.lines.values())
        self._groups = {home: groups[home[0]] for own in self._homes.values() for home in own}
        self._share_on = {home: np.full(len(self.ways), -1, np.int32) for home in self._groups}
        self._shares: list[tuple[int, ...]] = []
        self._cuts: list[tuple[int, int]] = []
        count = sum(len(x.side.quantities) * len(self._homes[x.line.name]) for x in self.ways)
        self._cells, self._cell_count = np.zeros(count, table([], r.CELL).dtype), 0
        rows = [self._add_way(index, way) for index, way in enumerate(self.ways)]
        self.tables = r.Tables(
            self._jobs(ways),
            table(rows, r.WAY_FIELDS),
            table(self._shares, r.SHARE),
            self._cells,
            table(self._cuts, r.CUT),
            self._words(len(widths)),
            np.array(widths, np.int64),
            self._common(ways),
            np.array(list(self._groups.values())),
            np.array(list(self._share_on.values())),
            *_clocks(list(question.lines.values())),
            len(question.leading() & ways.keys()),
        )
        self.scratch = np.zeros(1, r.SCRATCH)[0]
        self.scratch["random"] = SEED

    def steps(self, plan: Array) -> list[Step]:
        """The plan, with the shares that the cells hold now."""
        steps = []
        for index in plan[r.WAY, plan[r.ORDER]]:
            way, record = self.ways[index], self.tables.ways[index]
            shares, anew = [], set()
            for k, station in enumerate(way.line.stations):
                cells = self._cells[record["first_cell"] + k * record["parts"] :][: record["parts"]]
                rows = cells[["part", "amount", "wants"]].tolist()
                shares.append({self.parts[part]: amount for part, amount, _ in rows if amount})
                anew |= {(station.name, self.parts[p]) for p, _, wants in rows if wants == r.ANEW}
            steps.append(Step(way, shares, frozenset(anew)))
        return steps

    def stay_near(self, order: Mapping[str, str]) -> None:
        """Measure distance from this order of jobs with their lines."""
        jobs, last = self.tables.jobs, dict[str, int]()
        jobs["old_line"] = -1
        for name, line in order.items():
            job = self.job_index[name]
            jobs["old_line"][job] = self.line_index[line]
            jobs["old_before"][job], last[line] = last.get(line, -1), job

    def _homes_of(self, line: Line) -> list[Home]:
        names = [station.name for station in line.stations]
        return [tuple(sorted(names))] if self.pooled else [(name,) for name in names]

    def _number_bits(self, parts: Iterable[str]) -> list[int]:
        """Give the parts their bits, and return the width of each word. Narrow ones come first."""
        self._bits: dict[str, int] = {}
        widths: list[int] = []
        for width, group in groupby(parts, lambda part: self.question.width([part])):
            bits = {part: bit for bit, part in enumerate(group, 64 * len(widths))}
            widths += [width] * ((len(bits) + 63) // 64)
            self._bits |= bits
        return widths

    def _words(self, columns: int) -> Array:
        words = np.zeros((len(self._shares) + len(self._groups), columns), table([], r.WORD).dtype)
        for row, home in enumerate(self._groups, len(self._shares)):
            for part in (part for name in home for part in self.question.loaded[name]):
                if (bit := self._bits.get(part)) is not None:
                    words["on"][row, bit // 64] |= np.uint64(1 << bit % 64)
        return words

    def _common(self, ways: Mapping[str, Sequence[Way]]) -> Array:
        parts = [own[0].side.quantities.keys() & self._bits.keys() for own in ways.values()]
        sets = [sum(1 << self._bits[part] for part in own) for own in parts]
        common = np.array([[(one & other).bit_count() for other in sets] for one in sets], np.int16)
        np.fill_diagonal(common, 0)
        return common

    def _slots(self, home: Home) -> int:
        """The slots that no fixed feeder takes."""
        question = self.question
        limits = [NO_LIMIT if (x := question.slots[name]) is None else x for name in home]
        return min(NO_LIMIT, sum(limits) - sum(question.width(question.fixed[x]) for x in home))

    def _jobs(self, ways: Mapping[str, Sequence[Way]]) -> Array:
        rows, first = [], 0
        for own in ways.values():
            job = own[0].job
            due = np.inf if job.due_seconds is None else to_microseconds(job.due_seconds)
            times = due, max(0, to_microseconds(job.release_seconds)), job.panels
            after = -1 if job.after is None else self.job_index[job.after]
            rows.append((*times, after, job.started, first, len(own), -1, -1))
            first += len(own)
        return table(rows, r.JOB)

    def _add_way(self, index: int, way: Way) -> tuple[int, ...]:
        question, line, homes = self.question, way.line, self._homes[way.line.name]
        parts = sorted(way.side.quantities, key=self._part_index.__getitem__)
        costs = map(to_microseconds, (line.seconds_per_changeover, line.seconds_per_feeder))
        owners = self.job_index[way.job.name], self.line_index[line.name], self._groups[homes[0]]
        row = *costs, 0, *owners, len(self._shares), len(homes), self._cell_count, len(parts), 1
        count = len(homes) * len(parts)
        cells = self._cells[self._cell_count :][:count].reshape(len(homes), len(parts))
        self._cell_count += count
        cells["part"] = [self._part_index[part] for part in parts]
        cells["bit"] = [self._bits.get(part, -1) for part in parts]
        cells["width"] = [question.widths.get(part, 1) for part in parts]
        cells["best_wants"] = r.KEPT
        fixed = question.fixed_on(line)
        owned = np.array([min(question.feeders.get(part, 1), len(homes)) for part in parts])
        cells["is_scarce"] = owned < len(homes)
        cells["spare"] = owned - [fixed[part] for part in parts]
        shares = [way.side.quantities] if self.pooled else shares_of(way.loads)
        for k, (home, share) in enumerate(zip(homes, shares, strict=True)):
            station, cuts = line.stations[k], list[int]()
            stays = fixed if self.pooled else question.fixed[station.name]
            cells["is_fixed"][k] = [part in stays for part in parts]
            cells["best_amount"][k] = [share.get(part, 0) for part in parts]
            if self.pooled or has_changes(way.loads[k]):
                seconds = max(x.seconds for x in way.loads) if self.pooled else way.loads[k].seconds
                times = [to_microseconds(seconds), 0, 0]
            else:
                times = [to_microseconds(getattr(station, name)) for name in TIMINGS]
                cuts, cells["inside"][k] = _cuts_of(station, way, parts)
            self._share_on[home][index] = len(self._shares)
            places = index, len(self._cuts), len(cuts)
            self._shares.append((*times, 0, 0, self._slots(home), *places))
            self._cuts += [(positions, 0) for positions in cuts]
        return row


def _cuts_of(station: Station, way: Way, parts: Sequence[str]) -> tuple[list[int], list[int]]:
    """The positions of each cut of the station's head, and each part's `inside`."""
    copies = Counter(name for name in station.head if name is not None)
    bits = {name: 1 << bit for bit, name in enumerate(copies)}
    masks = [
        sum({bits.get(name, 0) for name in way.side.nozzles[part]})
        if way.side.pins.get(part, station.name) == station.name
        else 0
        for part in parts
    ]
    positions, inside = _cuts(tuple(copies.values()), frozenset(masks) - {0})
    return positions, [inside.get(mask, 0) for mask in masks]


@lru_cache(maxsize=4096)
def _cuts(copies: tuple[int, ...], masks: frozenset[int]) -> tuple[list[int], dict[int, int]]:
    """Some union of overlapping masks is always the bottleneck.

    Past `MAX_CUTS` the search may think a share quicker than it is, but batches are timed exactly.
    """
    wider = sorted(connected_unions(masks, MAX_CUTS) - masks)
    cuts = list(dict.fromkeys([(1 << len(copies)) - 1, *sorted(masks), *wider])) if masks else []
    del cuts[MAX_CUTS:]
    positions = [sum(n for bit, n in enumerate(copies) if cut >> bit & 1) for cut in cuts]
    return positions, {x: sum(1 << i for i, c in enumerate(cuts) if not x & ~c) for x in masks}


def _groups(lines: Iterable[Line]) -> dict[str, int]:
    """For each machine, the index of the first line that shared machines link it to."""
    groups: dict[str, int] = {}
    for index, line in enumerate(lines):
        linked = {groups.setdefault(station.name, index) for station in line.stations}
        groups = {name: min(linked) if x in linked else x for name, x in groups.items()}
    return groups


def _clocks(lines: Sequence[Line]) -> tuple[Array, int]:
    users: dict[str, tuple[int, ...]] = {}
    for index, line in enumerate(lines):
        for station in line.stations:
            users[station.name] = (*users.get(station.name, ()), index)
    kinds = list(dict.fromkeys(users.values()))
    clocks = np.full((len(lines), max(len(line.stations) for line in lines) + 1), -1)
    for index in range(len(lines)):
        own = [clock for clock, kind in enumerate(kinds) if index in kind]
        clocks[index, : len(own)] = own
    return clocks, len(kinds)
