"""Which nozzles each position holds in turn: the choices that are worth a search."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import chain, combinations, pairwise, takewhile
from operator import or_

import numpy as np

from pmf_core.parametric.integers import Ints
from pmf_core.planning.heads.best import best_schedules
from pmf_core.planning.heads.question import HeadQuestion
from pmf_core.planning.masks import bits, connected_unions
from pmf_core.planning.programs.cover import Lane, Lanes, changes_in
from pmf_core.planning.programs.question import EMPTY, MICROSECONDS, Question
from pmf_core.planning.schedule import Schedule

# Placements that no nozzle picks, estimated microseconds, and the unevenness that breaks ties.
Score = tuple[int, int, int]

HEAD_EFFORT = 3000
MAX_CHOICES = 50
MAX_CUTS = 200
MAX_TRIES = 30_000
NEVER = (2**62, 0, 0)


def fewest_subtours(question: Question) -> list[Schedule]:
    """The PMF's plan for 0, 1, 2, ... changes, from any head and with no ranks."""
    groups: Counter[tuple[str, ...]] = Counter()
    for part in question.parts:
        groups[tuple(map(str, bits(part.nozzles)))] += part.quantity
    stock = {str(nozzle): copies for nozzle, copies in enumerate(question.copies)}
    asked = HeadQuestion(groups, question.positions, stock, question.max_changes, HEAD_EFFORT)
    return best_schedules([asked])[0]


def nozzles_in(lane: Lane, rank: int) -> list[int]:
    """What a position holds while this rank is placed, in turn."""
    before = [nozzle for at, nozzle in lane[1:] if at < rank] or [lane[0][1]]
    return [before[-1], *(nozzle for at, nozzle in lane[1:] if at == rank)]


def promising_lanes(
    question: Question, cover: Lanes, schedules: Sequence[Schedule]
) -> list[tuple[int, Lanes]]:
    """Valid lanes with their estimates, best first, for each number of changes that might pay."""
    judge = _Judge(question)
    best = judge.descend(cover)
    for changes in range(question.max_changes + 1):
        if judge.is_hopeless(changes):
            break
        starts = [best] if changes_in(best) == changes else []
        if changes_in(best) < changes:
            starts = [min(judge.limited(_longer(question, best)), key=judge.score, default=best)]
        if question.head is None and changes < len(schedules) and schedules[changes].mounts:
            starts.append(_lanes_of(schedules[changes], question.positions))
        best = min(map(judge.descend, starts), key=judge.score, default=best)
    valid = sorted(entry for entry in judge.scored.values() if not entry[0][0])
    # A position that is left empty for nothing can only be slower.
    idle = ((0, EMPTY),)
    valid = [
        entry for entry in valid if entry[1].count(idle) <= valid[0][1].count(idle) or question.head
    ]
    return [(score[1], _tidied(question, lanes)) for score, lanes in valid[:MAX_CHOICES]]


def _tidied(question: Question, lanes: Lanes) -> Lanes:
    """Like nozzles side by side, where the head is ours to choose."""
    if question.head is not None:
        return lanes
    by_kind = sorted(zip(question.kinds, lanes, strict=True))
    places = sorted(range(len(lanes)), key=question.kinds.__getitem__)
    return tuple(lane for _, (_, lane) in sorted(zip(places, by_kind, strict=True)))


class _Judge:
    """Estimates what the lanes decide: the subtours' round trips, and the changes."""

    def __init__(self, question: Question) -> None:
        self.question, gantry = question, question.gantry
        self.scored: dict[object, tuple[Score, Lanes]] = {}
        self.tries = 0
        self.cuts = [(r, cut) for r, groups in enumerate(question.groups) for cut in _cuts(groups)]
        self.starts = np.unique([rank for rank, _ in self.cuts], return_index=True)[1]
        self.demand = np.array(
            [sum(n for m, n in question.groups[r].items() if not m & ~cut) for r, cut in self.cuts]
        )
        self.copies = np.tile(question.copies, len(question.groups))
        near = np.sort(question.round_trips)[: len(question.parts)]
        self.trip = int(near[len(near) // 2]) + 1
        way = question.travel(question.middle - (gantry.changer_mm or question.middle))
        self.change = int((gantry.seconds_per_change + way) * MICROSECONDS) + 1
        self.offers = cache(self._offers)

    def limited(self, choices: Iterator[Lanes]) -> Iterator[Lanes]:
        return takewhile(lambda _: self.tries < MAX_TRIES, choices)

    def is_hopeless(self, changes: int) -> bool:
        """Whether so many changes cost far more than even a full head could save."""
        least = len(self.question.placements) // self.question.positions * self.trip
        best = min(score for score, _ in self.scored.values())[1]
        return self.tries >= MAX_TRIES or least + changes * self.change > best + 4 * self.trip

    def descend(self, lanes: Lanes) -> Lanes:
        while True:
            nearby = chain([lanes], self.limited(_altered(self.question, lanes)))
            if (best := min(nearby, key=self.score)) == lanes:
                return lanes
            lanes = best

    def score(self, lanes: Lanes) -> Score:
        self.tries += 1 + len(self.starts) * changes_in(lanes) // 50
        key = tuple(sorted(zip(self.question.kinds, lanes, strict=True)))
        if key not in self.scored:
            self.scored[key] = self._score(lanes), lanes
        return self.scored[key][0]

    def _score(self, lanes: Lanes) -> Score:
        offers = np.sum([self.offers(lane) for lane in lanes], axis=0)
        pickers, users = offers[: len(self.cuts)], offers[len(self.cuts) :]
        fits = all(self.question.holds[p, n] for p, lane in enumerate(lanes) for _, n in lane)
        repeats = any(a[1] == b[1] for lane in lanes for a, b in pairwise(lane))
        if not fits or repeats or (users > self.copies).any():
            return NEVER
        loads = -(-16 * self.demand // np.maximum(pickers, 1))
        subtours = int((-(-np.maximum.reduceat(loads, self.starts) // 16)).sum())
        changes = changes_in(lanes) + sum([lane[0][1] != lane[-1][1] for lane in lanes])
        estimate = subtours * self.trip + changes * self.change
        return int(self.demand[pickers == 0].sum()), estimate, int(loads @ loads)

    def _offers(self, lane: Lane) -> Ints:
        """Whether the lane serves each cut, and then whether it uses each nozzle in each rank."""
        masks = [sum({1 << n for n in nozzles_in(lane, r)}) for r in range(len(self.starts))]
        uses = [mask >> nozzle & 1 for mask in masks for nozzle in range(len(self.question.copies))]
        return np.array([bool(masks[rank] & cut) for rank, cut in self.cuts] + uses, np.int64)


def _cuts(groups: Counter[int]) -> list[int]:
    """Sets of nozzles that may be the bottleneck. If there are very many, only some."""
    return sorted({*connected_unions(groups, MAX_CUTS), reduce(or_, groups)})


def _lanes_of(schedule: Schedule, positions: int) -> Lanes:
    return tuple(
        tuple((0, int(m.nozzle)) for m in schedule.mounts if m.position == p) or ((0, EMPTY),)
        for p in range(1, positions + 1)
    )


def _with(lanes: Lanes, position: int, lane: Lane) -> Lanes:
    return (*lanes[:position], lane, *lanes[position + 1 :])


def _unlike(question: Question, lanes: Lanes) -> list[int]:
    """One position for each set of positions that are alike."""
    return list({key: p for p, key in enumerate(zip(question.kinds, lanes, strict=True))}.values())


def _longer(question: Question, lanes: Lanes, only: int | None = None) -> Iterator[Lanes]:
    """The lanes with one more change, to any nozzle or to `only` that one."""
    for p in _unlike(question, lanes):
        lane, nozzles = lanes[p], range(1, len(question.nozzles)) if only is None else [only]
        if question.head is None:
            yield from (_with(lanes, p, ((0, nozzle), *lane)) for nozzle in nozzles)
        for at in range(1, len(lane) + 1):
            last = lane[at][0] if at < len(lane) else len(question.groups) - 1
            for rank in range(lane[at - 1][0], last + 1):
                yield from (_with(lanes, p, (*lane[:at], (rank, n), *lane[at:])) for n in nozzles)


def _altered(question: Question, lanes: Lanes) -> Iterator[Lanes]:
    """The lanes with one nozzle replaced, one change moved, or two nozzles exchanged."""

    def put(lanes: Lanes, p: int, at: int, nozzle: int) -> Lanes:
        return _with(lanes, p, (*lanes[p][:at], (lanes[p][at][0], nozzle), *lanes[p][at + 1 :]))

    first = 0 if question.head is None else 1
    mounts = [(p, at) for p in _unlike(question, lanes) for at in range(first, len(lanes[p]))]
    for p, at in mounts:
        yield from (put(lanes, p, at, nozzle) for nozzle in range(1, len(question.nozzles)))
        if at:
            shorter = _with(lanes, p, lanes[p][:at] + lanes[p][at + 1 :])
            yield from _longer(question, shorter, only=lanes[p][at][1])
    for (p, i), (q, j) in combinations(mounts, 2):
        yield put(put(lanes, p, i, lanes[q][j][1]), q, j, lanes[p][i][1])
