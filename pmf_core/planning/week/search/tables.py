"""A week in the arrays that compiled code reads. Times are whole microseconds, held in floats."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pmf_core.planning.lines.station import TIMINGS, Station, to_microseconds
from pmf_core.planning.week.job import Line
from pmf_core.planning.week.layout import Step
from pmf_core.planning.week.question import Question
from pmf_core.planning.week.ways import Way, has_changes, shares_of

# Compiled code reads a record's fields as attributes, which NumPy's types cannot express.
Array = Any

# The rows of a plan: the job at each place, and then by job its way and the feeders that it loads.
ORDER, WAY, LOADS = range(3)
# What a cell wants of its machine: no feeder, one that is kept if there is room, or a new one.
NOTHING, KEPT, ANEW = range(3)
NO_LIMIT = 2**40
# As many as `inside` has bits for.
MAX_CUTS = 62


def _record(**kinds: str) -> np.dtype[Any]:
    fields = [(name, kind) for kind, names in kinds.items() for name in names.split()]
    return np.dtype(fields, align=True)


# In the week to stay near, the job is on `old_line` behind job `old_before`.
JOB = _record(f8="due release panels", i4="after started first_way ways old_line old_before")
# A way has a share for each machine, and each share a cell for each of the job's `parts`.
WAY_ = _record(
    f8="changeover per_feeder run", i4="job line group first_share shares parts is_changed"
)
SHARE = _record(
    f8="per_panel per_subtour per_placement",
    i8="placements free",
    i4="way first_cell first_cut cuts",
)
# `inside` has a bit for each cut that holds all of the part's nozzles, or is 0 if the part cannot
# move here. `spare` counts its feeders that are not fixed. Cells of one width end at `width_end`.
CELL = _record(
    i8="amount best_amount inside",
    i4="part width width_end",
    i1="wants best_wants is_fixed is_scarce spare",
)
# Some of a head's nozzle types, and the components that no others can pick.
CUT = _record(i8="positions load")
# Where feeders sit: a machine, or all those of a line taken together.
MAGAZINE = _record(i8="slots", i4="group first_loaded loaded")


class Tables(NamedTuple):
    """A group is lines that share magazines. A clock is machines that are always busy together."""

    jobs: Array
    ways: Array
    shares: Array
    cells: Array
    cuts: Array
    magazines: Array
    loaded: Array
    # By magazine and way: the share, or -1.
    share_on: Array
    # By line: its clocks, and then -1.
    clocks: Array
    # The first jobs of every order, which are started or waited for by started ones.
    leading: int


class Scratch(NamedTuple):
    """Room to work in. `counters` is indexed by the names below."""

    last_use: Array
    waiting: Array
    free: Array
    starts: Array
    ends: Array
    free_at: Array
    before: Array
    marks: Array
    touched: Array
    undo: Array
    counters: Array


STAMP, STEPS, UNDO, RANDOM = range(4)
MAX_UNDO = 256
SEED = 88172645463325252


class Model:
    """The tables of some ways. If `pooled`, the slots of a line count as one machine's."""

    def __init__(self, question: Question, ways: Mapping[str, Sequence[Way]], pooled: bool) -> None:
        self.question, self.pooled = question, pooled
        self.ways = [way for own in ways.values() for way in own]
        self.job_index = {name: index for index, name in enumerate(ways)}
        self.line_index = {name: index for index, name in enumerate(question.lines)}
        parts = {part for way in self.ways for part in way.side.quantities}
        # Narrow feeders have the first claim on slots.
        self.parts = sorted(parts, key=lambda part: (question.width([part]), str(part)))
        self._part_index = {part: index for index, part in enumerate(self.parts)}
        self._homes = {line.name: self._magazines_of(line) for line in question.lines.values()}
        self._groups = _groups(self._homes.values())
        self._shares: list[tuple[int, ...]] = []
        self._cells: list[Array] = []
        self._cuts: list[tuple[int, int]] = []
        self._cell_count = 0
        self._share_on = {home: np.full(len(self.ways), -1, np.int32) for home in self._groups}
        records = [self._add_way(index, way) for index, way in enumerate(self.ways)]
        self.tables = Tables(
            self._jobs(ways),
            np.array(records, WAY_),
            np.array(self._shares, SHARE),
            np.concatenate(self._cells, dtype=CELL),
            np.array(self._cuts, CUT),
            *self._magazines(),
            np.array(list(self._share_on.values())),
            _clocks(list(question.lines.values())),
            len(question.leading() & ways.keys()),
        )
        self._cells.clear()
        places, lines = len(ways) + 3, len(question.lines)
        self.scratch = Scratch(
            last_use=np.zeros(len(parts), np.int64),
            waiting=np.zeros(places, np.int64),
            free=np.zeros(places, np.int64),
            starts=np.zeros(places),
            ends=np.zeros(places),
            free_at=np.zeros(self.tables.clocks.max() + 1),
            before=np.zeros(lines, np.int64),
            marks=np.zeros(places, np.int64),
            touched=np.zeros(len(self._groups), np.bool_),
            undo=np.zeros((MAX_UNDO, 4), np.int64),
            counters=np.array([0, 0, 0, SEED], np.int64),
        )

    def steps(self, plan: Array) -> list[Step]:
        """The plan, with the shares that the cells hold now."""
        steps = []
        for index in plan[WAY, plan[ORDER]]:
            way, record = self.ways[index], self.tables.ways[index]
            shares, anew = [], set()
            for k, station in enumerate(way.line.stations):
                first = self.tables.shares["first_cell"][record["first_share"] + k]
                cells = self.tables.cells[first : first + record["parts"]]
                rows = cells[["part", "amount", "wants"]].tolist()
                shares.append({self.parts[part]: amount for part, amount, _ in rows if amount})
                anew |= {(station.name, self.parts[p]) for p, _, wants in rows if wants == ANEW}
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

    def _magazines_of(self, line: Line) -> list[tuple[str, ...]]:
        names = [station.name for station in line.stations]
        return [tuple(sorted(names))] if self.pooled else [(name,) for name in names]

    def _slots(self, home: Sequence[str]) -> int:
        """The slots that no fixed feeder takes."""
        question = self.question
        limits = [NO_LIMIT if (x := question.slots[name]) is None else x for name in home]
        return min(NO_LIMIT, sum(limits) - sum(question.width(question.fixed[x]) for x in home))

    def _magazines(self) -> tuple[Array, Array]:
        records, loaded = [], list[int]()
        for home, group in self._groups.items():
            parts = {part for name in home for part in self.question.loaded[name]}
            known = [self._part_index[part] for part in parts if part in self._part_index]
            records.append((self._slots(home), group, len(loaded), len(known)))
            loaded += known
        return np.array(records, MAGAZINE), np.array(loaded, np.int64)

    def _jobs(self, ways: Mapping[str, Sequence[Way]]) -> Array:
        records, first = [], 0
        for own in ways.values():
            job = own[0].job
            due = np.inf if job.due_seconds is None else to_microseconds(job.due_seconds)
            times = due, max(0, to_microseconds(job.release_seconds)), job.panels
            after = -1 if job.after is None else self.job_index[job.after]
            records.append((*times, after, job.started, first, len(own), -1, -1))
            first += len(own)
        return np.array(records, JOB)

    def _add_way(self, index: int, way: Way) -> tuple[int, ...]:
        line, homes = way.line, self._homes[way.line.name]
        parts = sorted(way.side.quantities, key=self._part_index.__getitem__)
        fixed = self.question.fixed_on(line)
        alike = np.zeros(len(parts), CELL)
        alike["part"] = [self._part_index[part] for part in parts]
        alike["width"] = [self.question.widths.get(part, 1) for part in parts]
        ends = np.searchsorted(alike["width"], alike["width"], side="right")
        owned = np.array([min(self.question.feeders.get(part, 1), len(homes)) for part in parts])
        alike["is_scarce"] = owned < len(homes)
        alike["spare"] = owned - [fixed[part] for part in parts]
        first_share = len(self._shares)
        shares = [way.side.quantities] if self.pooled else shares_of(way.loads)
        for k, (home, share) in enumerate(zip(homes, shares, strict=True)):
            cells, station, cuts = alike.copy(), line.stations[k], list[int]()
            stays = fixed if self.pooled else self.question.fixed[station.name]
            cells["width_end"] = ends + self._cell_count
            cells["is_fixed"] = [part in stays for part in parts]
            cells["best_amount"] = [share.get(part, 0) for part in parts]
            cells["best_wants"] = KEPT
            if self.pooled or has_changes(way.loads[k]):
                seconds = max(x.seconds for x in way.loads) if self.pooled else way.loads[k].seconds
                times = [to_microseconds(seconds), 0, 0]
            else:
                times = [to_microseconds(getattr(station, name)) for name in TIMINGS]
                cuts, cells["inside"] = _cuts_of(station, way, parts)
            self._share_on[home][index] = len(self._shares)
            places = index, self._cell_count, len(self._cuts), len(cuts)
            self._shares.append((*times, 0, self._slots(home), *places))
            self._cuts += [(positions, 0) for positions in cuts]
            self._cells.append(cells)
            self._cell_count += len(parts)
        costs = map(to_microseconds, (line.seconds_per_changeover, line.seconds_per_feeder))
        owners = self.job_index[way.job.name], self.line_index[line.name], self._groups[homes[0]]
        return *costs, 0, *owners, first_share, len(homes), len(parts), 1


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
    cuts = list(dict.fromkeys([(1 << len(copies)) - 1, *sorted(masks)])) if masks else []
    for cut in cuts:
        if len(cuts) < MAX_CUTS:
            cuts += sorted({cut | mask for mask in masks if cut & mask} - set(cuts))
    del cuts[MAX_CUTS:]
    positions = [sum(n for bit, n in enumerate(copies) if cut >> bit & 1) for cut in cuts]
    return positions, {x: sum(1 << i for i, c in enumerate(cuts) if not x & ~c) for x in masks}


def _groups(homes: Iterable[list[tuple[str, ...]]]) -> dict[tuple[str, ...], int]:
    """A number for each magazine, the same for those that lines link."""
    groups: dict[tuple[str, ...], int] = {}
    for own in homes:
        linked = {groups.setdefault(home, len(groups)) for home in own}
        groups = {home: min(linked) if x in linked else x for home, x in groups.items()}
    return groups


def _clocks(lines: Sequence[Line]) -> Array:
    users: dict[str, tuple[int, ...]] = {}
    for index, line in enumerate(lines):
        for station in line.stations:
            users[station.name] = (*users.get(station.name, ()), index)
    kinds = list(dict.fromkeys(users.values()))
    clocks = np.full((len(lines), max(len(line.stations) for line in lines) + 1), -1)
    for index in range(len(lines)):
        own = [clock for clock, kind in enumerate(kinds) if index in kind]
        clocks[index, : len(own)] = own
    return clocks
