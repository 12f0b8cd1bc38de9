"""Tries the promising lanes briefly, and spends the rest of the effort on the best."""

from collections.abc import Sequence
from itertools import cycle, islice

from pmf_core.planning.programs.clock import time_moves
from pmf_core.planning.programs.cover import Lanes, changes_in
from pmf_core.planning.programs.draft import Draft, moves_of, plain_draft
from pmf_core.planning.programs.question import MICROSECONDS, Question
from pmf_core.planning.programs.search.anneal import EVERY_KIND, KEEPING_SLOTS, anneal
from pmf_core.planning.programs.search.dice import cooling
from pmf_core.planning.programs.search.gangs import line_up
from pmf_core.planning.programs.search.state import Grid, grid_of, new_state
from pmf_core.planning.programs.slots import Seat

# A unit of work is about one way timed. This many take about a microsecond.
WORK_PER_EFFORT = 27
# Smaller boards get as much work as this one, in more and hotter trials.
SMALL_BOARD = 25
TRIALS, MOST_TRIALS = 4, 48
# Lanes get a trial if their estimate is behind the best by at most this share of the plain time.
MARGIN = 0.04
# Temperatures follow the time of a short way, such as that between two placements.
SHORT_WAY_MM = (20, 20)


def search(
    question: Question,
    choices: Sequence[tuple[int, Lanes]],
    seats: Sequence[Seat],
    effort: int,
    plain_seconds: float,
) -> Draft:
    count = len(question.placements)
    work = effort * WORK_PER_EFFORT * max(count, SMALL_BOARD)
    trials = min(MOST_TRIALS, max(TRIALS, 3 * SMALL_BOARD**2 // count**2))
    margin = plain_seconds * MICROSECONDS * (MARGIN + 1 / count)
    rivals = _varied([lanes for estimate, lanes in choices if estimate <= choices[0][0] + margin])
    grid = grid_of(question.targets)

    def tried(number: int, lanes: Lanes) -> _Trial:
        trial = _Trial(question, lanes, seats, grid, seed=number)
        trial.begin(work * 2 // 5 // trials, heat=4 ** (number // TRIALS % 3))
        return trial

    lanes = islice(cycle(rivals), trials)
    winner = min(map(tried, range(trials), lanes), key=lambda trial: trial.seconds)
    winner.cool(work * 3 // 5, winner.hot * 3 // 4)
    return winner.best


def _varied(choices: Sequence[Lanes]) -> list[Lanes]:
    """The best for each number of changes, then for each sharing of nozzles, then the rest."""
    by_changes = {changes_in(lanes): lanes for lanes in reversed(choices)}
    by_sets = {str(sorted(map(sorted, lanes))): lanes for lanes in reversed(choices)}
    return sorted(choices, key=lambda x: (x not in by_changes.values(), x not in by_sets.values()))


class _Trial:
    """One choice of lanes, and the quickest program seen with it."""

    def __init__(
        self, question: Question, lanes: Lanes, seats: Sequence[Seat], grid: Grid, seed: int
    ) -> None:
        self.question, self.draft = question, plain_draft(question, lanes, seats)
        self.state = new_state(question, seats, self.draft, grid, seed)
        self.best, self.seconds = self.draft, float("inf")
        way = int(question.travel(SHORT_WAY_MM) * MICROSECONDS)
        # Hot enough to break gangs up, and cold enough that the order has settled.
        self.hot, self.cold = (way + max(way, self.state.times.per_stroke)) * 2 // 5, way // 30

    def begin(self, work: int, heat: int) -> None:
        spent = line_up(self.question, self.state, work * 2 // 5) if heat == 1 else 0
        # Feeders that were lined up stay so until the gangs have formed.
        self.cool(work - spent, self.hot * heat, levels_held=8 if spent else 0)

    def cool(self, work: int, hot: int, levels_held: int = 0) -> None:
        temperatures = cooling(hot, self.cold)
        for level, temperature in enumerate(temperatures):
            kinds = KEEPING_SLOTS if level < levels_held else EVERY_KIND
            anneal(self.state, kinds, temperature, work // len(temperatures))
        question, (what, order, size, _) = self.question, self.draft
        draft = Draft(what.copy(), order.copy(), size.copy(), self.state.feeders["slot"].copy())
        moves = moves_of(question, draft)
        seconds = time_moves(moves, question.placements, question.gantry, question.widths).seconds
        if seconds < self.seconds:
            self.best, self.seconds = draft, seconds
