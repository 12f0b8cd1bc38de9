"""The heads with the least sum of volume × cycle time for a few boards, or for one.

Swapping nozzles finds good heads. Branch and bound over the copies of each type on each machine
then improves or proves them. The steps do not depend on the effort, which only says where they end.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from pmf_core.planning.effort import Effort, OutOfEffort
from pmf_core.planning.lines.branching import BOUND_EFFORT, PLAN_EFFORT, SETTING_UP, explore
from pmf_core.planning.lines.heads.estimate import Estimate
from pmf_core.planning.lines.heads.options import Counts, Options
from pmf_core.planning.lines.question import Board
from pmf_core.planning.lines.sharing.search import Found, Search
from pmf_core.planning.lines.sharing.solve import Outcome, solve

# By board, in ticks. None where it cannot be built.
Cycles = Sequence[int | None]

# Heads are chosen by planning many lines, so they get the effort several times.
SEARCH_TIMES = 7


class Score(NamedTuple):
    """Less is better."""

    dropped: int
    left_out: int
    volume_left_out: int
    total: int
    fresh: int


class Branch(NamedTuple):
    """No heads that start with `counts` beat `score`, nor a board its `floors`."""

    score: Score
    counts: Counts
    floors: Cycles


def score_of(boards: Sequence[Board], cycles: Cycles, fresh: int) -> Score:
    pairs = list(zip(boards, cycles, strict=True))
    out = [board for board, cycle in pairs if cycle is None]
    return Score(
        dropped=sum([board.is_built_today for board in out]),
        left_out=len(out),
        volume_left_out=sum([board.volume for board in out]),
        total=sum(
            [board.volume * board.tick * cycle for board, cycle in pairs if cycle is not None]
        ),
        fresh=fresh,
    )


class Choice:
    """The `best` heads so far, with their `score` and a plan `found` for each board."""

    def __init__(self, options: Options, boards: Sequence[Board]) -> None:
        self.options, self.boards, self.effort = options, boards, Effort(10**18)
        self.rows = {board.row for board in boards}
        self.best = options.today
        self.found: Sequence[Found | None] = [None] * len(boards)
        self.score = score_of(boards, [None] * len(boards), 0)
        self.tried: set[Counts] = set()
        # The bounds of heads that were tried but not settled, and of branches still to be taken.
        self.doubts: dict[Counts, Score] = {}
        self.branches: list[Branch] = []
        # All heads that were the best for a time.
        self.leaders: list[Counts] = []
        self.floors: Cycles = [0] * len(boards)
        if (root := self._measure((), self.floors, 0)) is not None:
            self.floors = [outcome.least for outcome in root]
            self.branches.append(Branch(score_of(boards, self.floors, 0), (), self.floors))

    @property
    def bound(self) -> Score:
        """No heads have a lower score, leaving the fresh nozzles aside."""
        return min([self.score, *self.doubts.values(), *(branch.score for branch in self.branches)])

    def offer(self, counts: Counts, found: Sequence[Found | None]) -> bool:
        """Keep these heads if they are better."""
        cycles = [None if one is None else one.cycle for one in found]
        score = score_of(self.boards, cycles, self.options.fresh(counts))
        if is_better := score < self.score:
            self.best, self.found, self.score = counts, found, score
            self.leaders.append(counts)
        return is_better

    def swap_nozzles(self, start: Counts, estimate: Estimate, effort: int) -> None:
        """Try `start`, then the best heads' neighbours, those that look best first."""
        self.effort.left = effort
        with suppress(OutOfEffort):
            self.try_heads(start, self.floors)
            while ranked := estimate.ranked_neighbours(self.best, self.effort):
                # The estimate may know of more boards, and none of those is to be lost.
                built = estimate.guess(self.best, self.effort)[:3]
                nearby = (near for guess, near in ranked if guess[:3] <= built)
                if not any(self.try_heads(near, self.floors) for near in nearby):
                    break

    def search(self, start: Counts, estimate: Estimate, effort: int) -> None:
        """Swap nozzles, look among all heads for quicker ones, then for fewer fresh nozzles."""
        root = self.branches.copy()
        self.swap_nozzles(start, estimate, SEARCH_TIMES * effort)
        explore(self.branches, partial(self._children, estimate, True))
        self.effort.left = min(self.effort.left, effort)
        if self.score.fresh:
            explore(root, partial(self._children, estimate, False))

    def _children(
        self, estimate: Estimate, only_quickest: bool, branch: Branch
    ) -> Iterator[Branch]:
        score, counts, floors = branch
        if score[:4] >= self.score[:4] and (only_quickest or score >= self.score):
            return
        if len(counts) == len(self.options.all):
            if self.try_heads(counts, floors):
                self.swap_nozzles(counts, estimate, self.effort.left)
            return
        choices = self.options.choices(counts, only_quickest)
        for child in ((*counts, count) for count in choices):
            fresh = self.options.fresh(child)
            if not only_quickest and fresh >= self.score.fresh:
                break
            if len(choices) == 1 or len(child) == len(self.options.all):
                yield Branch(score._replace(fresh=fresh), child, floors)
            elif outcomes := self._measure(child, floors, self.score.fresh if only_quickest else 0):
                cycles = [outcome.least for outcome in outcomes]
                yield Branch(score_of(self.boards, cycles, fresh), child, cycles)

    def try_heads(self, counts: Counts, floors: Cycles) -> bool:
        if counts in self.tried or not self.options.fits(counts):
            return False
        outcomes = self._measure(counts, floors, self.options.fresh(counts))
        self.tried.add(counts)
        if outcomes is None:
            return False
        if any(x.least != (x.found and x.found.cycle) for x in outcomes):
            self.doubts[counts] = score_of(self.boards, [x.least for x in outcomes], 0)
        return self.offer(counts, [outcome.found for outcome in outcomes])

    def _measure(self, counts: Counts, floors: Cycles, fresh: int) -> list[Outcome] | None:
        """Each board's bound, and on whole heads its plan. None if they cannot beat the best."""
        self.effort.spend(SETTING_UP)
        lines = {row: self.options.line(counts, row) for row in self.rows}
        cycles, outcomes = list(floors), []
        for index, board in enumerate(self.boards):
            if (score := score_of(self.boards, cycles, fresh)) >= self.score:
                return None
            if (floor := cycles[index]) is None:
                outcomes.append(Outcome(None, None))
                continue
            line = lines[board.row]
            lots, ceiling = line.lots(board.parts), None
            if score[:3] == self.score[:3] and board.volume:
                to_lose = self.score.total - score.total - (fresh >= self.score.fresh)
                ceiling = floor + to_lose // (board.volume * board.tick)
            if len(counts) == len(self.options.all) or not (lots and all(x.mask for x in lots)):
                outcome = solve(line, lots, PLAN_EFFORT, floor, ceiling)
            else:
                search = Search(line, lots, floor, ceiling)
                found = search.run(BOUND_EFFORT)
                outcome = Outcome(None, found.cycle if found else search.least, search.spent)
            self.effort.spend(outcome.spent + len(board.parts))
            if outcome.least is None and ceiling is not None:
                return None
            cycles[index] = outcome.least
            outcomes.append(outcome)
        return outcomes
