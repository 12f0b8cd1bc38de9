"""Simulated annealing of a week's order, lines and shares."""

from math import log
from typing import NamedTuple

from pmf_core.planning.compiled import compiled, inner
from pmf_core.planning.week.search.order import chance, change_order, sort_by_start
from pmf_core.planning.week.search.score import Score, count_feeders, distance, time_plan
from pmf_core.planning.week.search.shares import (
    change_shares,
    restore_shares,
    save_shares,
    take_back,
)
from pmf_core.planning.week.search.tables import STEPS, UNDO, Array, Scratch, Tables

CLASH = 1e13
LEVELS = 100


class Cooling(NamedTuple):
    """Temperatures are in microseconds. At 0, only what is no worse is accepted.

    A second of lateness weighs as many busy seconds, from `first_weight` to `last_weight`.
    `share_moves` is the part of all moves that change shares, not the order.
    """

    steps: int
    hot: float
    cold: float
    first_weight: float
    last_weight: float
    share_moves: float


@compiled
def measure(t: Tables, s: Scratch, plan: Array, size: int) -> tuple[int, float, float]:
    """Count and time the first `size` jobs, with the saved shares. `s.ends` has their ends."""
    restore_shares(t)
    for group in range(len(s.touched)):
        s.touched[group] = True
    count_feeders(t, s, plan, size)
    return time_plan(t, s, plan, size)


@compiled
def anneal(
    t: Tables, s: Scratch, best: Array, now: Array, trial: Array, cooling: Cooling, bound: float
) -> Score:
    """Improve `best` and the saved shares. All three plans are the same, and just measured."""
    size = best.shape[1]
    clashes, late, busy = time_plan(t, s, now, size)
    score = record = (clashes, late, busy, distance(t, s, now))
    s.counters[STEPS] = 0
    for level in range(LEVELS):
        done = level / (LEVELS - 1)
        heat = cooling.hot ** (1 - done) * cooling.cold**done
        weight = cooling.first_weight ** (1 - done) * cooling.last_weight**done
        while s.counters[STEPS] < cooling.steps // LEVELS * (level + 1):
            if heat > 0 and record[0] == 0 and record[1] == 0 and record[2] <= bound:
                return record
            s.counters[UNDO] = 0
            allowed = -heat * log(chance(s))
            if chance(s) < cooling.share_moves:
                saved = change_shares(t, s, now)
                # Time lost on a job that is not late can be worth it, so some such moves go on.
                if saved + allowed < 0 and not (score[1] and saved > -1e18 and chance(s) < 0.05):
                    take_back(t, s)
                    for group in range(len(s.touched)):
                        s.touched[group] = False
                    continue
            else:
                change_order(t, s, trial)
            count_feeders(t, s, trial, size)
            clashes, late, busy = time_plan(t, s, trial, size)
            worse = CLASH * (clashes - score[0]) + weight * (late - score[1]) + busy - score[2]
            if worse <= allowed or (clashes, late) < (record[0], record[1]):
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
    return record


@inner
def _copy(source: Array, target: Array) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]
