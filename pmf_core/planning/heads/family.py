"""One head for many boards: the least sum of volume × subtours.

Branch and bound over the copies of each nozzle type. Bounds come from the bottlenecks met so far;
a head that passes them is planned exactly, which may bring new bottlenecks to light.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from pmf_core.parametric.integers import Ints, sum_by
from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import NozzleSet
from pmf_core.planning.effort import Effort, OutOfEffort
from pmf_core.planning.heads.limits import PositionNozzles
from pmf_core.planning.heads.question import DEFAULT_EFFORT, HeadQuestion
from pmf_core.planning.heads.wrap import place_within_limits
from pmf_core.planning.schedule import Head
from pmf_core.planning.subtours.batch import plan_batch
from pmf_core.planning.subtours.demand import Demand

# Boards dropped, boards left out, volume left out, volume × subtours, nozzles newly mounted.
Score = tuple[int, int, float, float, int]
Counts = tuple[int, ...]

ENTRIES_PER_UNIT = 16384


@dataclass(frozen=True)
class FamilyHead:
    """The head, and each board's subtours on it and on today's; None where it cannot be built."""

    status: Status
    head: Head
    subtours: tuple[int | None, ...]
    subtours_today: tuple[int | None, ...]


def family_head(
    boards: Sequence[Mapping[NozzleSet, int]],
    volumes: Sequence[float],
    today: Head,
    stock: Mapping[str, int] | None = None,
    effort: int = DEFAULT_EFFORT,
    position_nozzles: PositionNozzles | None = None,
) -> FamilyHead:
    """Keep every board that `today` builds, take in as many others as possible, then save most.

    The status is `feasible` if the effort ran out; the head is then still no worse than today's.
    """
    if stock is not None:
        # Today's head must stay a candidate, whatever the stock list says.
        stock = Counter(stock) | Counter(name for name in today if name is not None)
    everything = {nozzles: 1 for board in boards for nozzles in board}
    question = HeadQuestion(everything, len(today), stock, 0, effort, today, position_nozzles or {})
    return best_for_all(question, boards, volumes)


def best_for_all(
    question: HeadQuestion, boards: Sequence[Mapping[NozzleSet, int]], volumes: Sequence[float]
) -> FamilyHead:
    """The question has the groups of all the boards."""
    family = _Family(question, boards, volumes)
    status = Status.FEASIBLE
    with suppress(OutOfEffort):
        family.swap_nozzles()
        family.branch((), question.positions)
        status = Status.OPTIMAL

    return FamilyHead(
        status=status,
        head=family.head(family.best) or question.today,
        subtours=tuple(count or None for count in family.plan(family.best).tolist()),
        subtours_today=tuple(count or None for count in family.today.tolist()),
    )


class _Family:
    def __init__(
        self,
        question: HeadQuestion,
        boards: Sequence[Mapping[NozzleSet, int]],
        volumes: Sequence[float],
    ) -> None:
        self.question, self.candidates = question, question.candidates
        self.volumes, self.effort = np.array(volumes, float), Effort(question.effort)
        number = {nozzles: index for index, nozzles in enumerate(question.sets)}
        rows = [(b, q, number[ns]) for b, board in enumerate(boards) for ns, q in board.items()]
        self.board, self.quantity, self.group = np.array(rows, np.int64).reshape(-1, 3).T
        self.cuts: set[int] = set()
        self.members = np.zeros((0, len(self.candidates.names)), np.int64)
        self.loads = np.zeros((0, len(boards)), np.int64)
        self._learn({*self.candidates.masks, (1 << len(self.candidates.names)) - 1})

        self.best = self.candidates.mounted
        self.today = self.plan(self.best)
        self.score = self._score(self.today, self.best)

    def nozzles(self, counts: Counts) -> list[str]:
        pairs = zip(self.candidates.names, counts, strict=True)
        return [name for name, count in pairs for _ in range(count)]

    def head(self, counts: Counts) -> Head | None:
        """None if no positions can hold these nozzles."""
        return place_within_limits(self.nozzles(counts), self.question)

    def plan(self, counts: Counts) -> Ints:
        """Each board's exact subtours on this head; 0 where it cannot be built."""
        nozzles = self.nozzles(counts)
        everyone = np.zeros(len(self.volumes), np.int64)
        sets, head = self.question.sets, [*nozzles, None]
        plans = plan_batch(Demand([head], sets, everyone, self.board, self.quantity, self.group))
        bit = {name: 1 << t for t, name in enumerate(self.candidates.names)}
        absent = sum(bit.values()) - sum(bit[name] for name in set(nozzles))
        self._learn(
            {
                absent + sum({bit[name] for name, on in zip(nozzles, row, strict=False) if on})
                for row in np.unique(plans.bottleneck, axis=0)
            }
        )
        return plans.subtours

    def swap_nozzles(self) -> None:
        """Improve the head one position at a time, so that the proof starts from a good one."""
        types, before = len(self.best), None
        while before != self.best:
            before = self.best
            # The last entry stands for the empty positions.
            counts = [*before, self.question.positions - sum(before)]
            moves = []
            for off, on in permutations(range(types + 1), 2):
                if on < types and counts[off] and counts[on] < self.candidates.copies[on]:
                    moved = tuple(counts[t] + (t == on) - (t == off) for t in range(types))
                    moves.append((self._bound(moved, 0), moved))
            for bound, moved in sorted(moves):
                if bound >= self.score or self._try(moved):
                    break

    def branch(self, counts: Counts, room: int) -> None:
        if len(counts) == len(self.best):
            self._try(counts)
            return
        choices = range(min(room, self.candidates.copies[len(counts)]) + 1)
        for bound, count in sorted((self._bound((*counts, n), room - n), n) for n in choices):
            if bound < self.score:
                self.branch((*counts, count), room - count)

    def _try(self, counts: Counts) -> bool:
        self.effort.spend(len(self.volumes) + 30)
        if self.question.position_nozzles and self.head(counts) is None:
            return False
        score = self._score(self.plan(counts), counts)
        if better := score < self.score:
            self.best, self.score = counts, score
        return better

    def _bound(self, counts: Counts, room: int) -> Score:
        """The score if each cut alone got all the positions that are still free."""
        self.effort.spend(2 + self.loads.size // ENTRIES_PER_UNIT)
        decided = len(counts)
        spare = self.members[:, decided:] @ np.array(self.candidates.copies[decided:], np.int64)
        held = self.members[:, :decided] @ np.array(counts, np.int64) + np.minimum(spare, room)
        subtours = np.zeros(len(self.volumes), np.int64)
        for positions in set(held.tolist()) - {0}:
            heaviest = self.loads[held == positions].max(axis=0)
            subtours = np.maximum(subtours, -(-heaviest // positions))
        subtours[self.loads[held == 0].any(axis=0)] = 0
        return self._score(subtours, counts)

    def _score(self, subtours: Ints, counts: Counts) -> Score:
        out = subtours == 0
        fresh = sum(max(0, n - on) for n, on in zip(counts, self.candidates.mounted, strict=False))
        dropped = int(np.count_nonzero(self.today[out]))
        total = float((self.volumes * subtours).sum())
        return dropped, int(out.sum()), float(self.volumes[out].sum()), total, fresh

    def _learn(self, cuts: set[int]) -> None:
        members, loads = [self.members], [self.loads]
        for cut in sorted(cuts - self.cuts):
            confined = np.array([not mask & ~cut for mask in self.candidates.masks], np.int64)
            load = sum_by(self.board, self.quantity * confined[self.group], len(self.volumes))
            members.append(np.array([[cut >> t & 1 for t in range(self.members.shape[1])]], int))
            loads.append(load[None])
        self.cuts |= cuts
        self.members, self.loads = np.vstack(members), np.vstack(loads)
