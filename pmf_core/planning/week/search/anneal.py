"""Simulated annealing of a week's order, lines and shares."""

from math import inf, log
from typing import NamedTuple

from pmf_core.planning.compiled import compiled, inner
from pmf_core.planning.week.search.order import chance, change_order, sort_by_start
from pmf_core.planning.week.search.records import Array, Record, Tables
from pmf_core.planning.week.search.score import (
    Score,
    count_feeders,
    distance,
    guess_change,
    time_plan,
)
from pmf_core.planning.week.search.shares import (
    change_shares,
    restore_shares,
    save_shares,
    take_back,
)

# What a started job that is not first on its line weighs, in microseconds.
CLASH = 1e13
LEVELS = 100
# The part of the moves that look bad and are counted all the same, so that none is ruled out.
BENEFIT_OF_DOUBT = 0.02


class Cooling(NamedTuple):
    """One run. Heat is in microseconds; at none, only what is no worse is accepted.

    The weight of a late second, in busy seconds, goes from `first_weight` to `last_weight`.
    `share_moves` is the part of all moves that change shares. A guess may be off by `doubt`.
    The run ends early with a plan that is not late and is busy for no more than `enough`.
    """

    steps: int
    hot: float
    cold: float
    first_weight: float
    last_weight: float
    share_moves: float
    doubt: float
    enough: float
    has_due_times: bool


@compiled
def measure(t: Tables, s: Record, plan: Array, size: int) -> Score:
    """Count and time the first `size` jobs, with the saved shares. `s.ends` has their ends."""
    restore_shares(t)
    guess_change(t, s, plan, plan)
    for group in range(len(t.clocks)):
        s.touched[group] = True
    busy = count_feeders(t, s, plan, size)
    clashes, late = time_plan(t, s, plan, size)
    return clashes, late, busy, distance(t, s, plan)


@compiled
def anneal(t: Tables, s: Record, plans: Array, score: Score, cooling: Cooling) -> None:
    """Improve the first of three equal plans, whose `score` was just measured, and the shares."""
    best, now, trial = plans[0], plans[1], plans[2]
    size, record, s.steps = best.shape[1], score, 0
    for level in range(LEVELS):
        done = level / (LEVELS - 1)
        heat = cooling.hot ** (1 - done) * cooling.cold**done
        weight = cooling.first_weight ** (1 - done) * cooling.last_weight**done
        while s.steps < cooling.steps // LEVELS * (level + 1):
            is_on_time = record[0] + record[1] == 0
            if is_on_time and record[2] <= cooling.enough:
                return
            s.undos = 0
            for group in range(len(t.clocks)):
                s.touched[group] = False
            allowed = -heat * log(chance(s))
            # Counting feeders is the costly part, so most bad moves are turned down on a guess.
            if chance(s) < cooling.share_moves:
                guess = change_shares(t, s, now)
            else:
                change_order(t, s, trial)
                guess = guess_change(t, s, now, trial) - cooling.doubt
                if cooling.has_due_times and guess - weight * score[1] <= allowed:
                    guess += weight * (time_plan(t, s, trial, size)[1] - score[1]) / 2
            if guess <= allowed or (guess < inf and chance(s) < BENEFIT_OF_DOUBT):
                busy = count_feeders(t, s, trial, size)
                # What is left of the allowance for clashes and lateness.
                left = allowed + CLASH * score[0] + weight * score[1] + score[2] - busy
                clashes, late = 1, inf
                if left >= 0 or not is_on_time:
                    clashes, late = time_plan(t, s, trial, size)
                if CLASH * clashes + weight * late <= left or (clashes, late) < record[:2]:
                    new = (clashes, late, busy, distance(t, s, trial))
                    if heat > 0 or new <= score:
                        score = new
                        sort_by_start(t, s, trial)
                        _copy(trial, now)
                        if score < record:
                            record = score
                            _copy(now, best)
                            save_shares(t)
                        continue
            take_back(t, s)
            _copy(now, trial)


@inner
def _copy(source: Array, target: Array) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]
