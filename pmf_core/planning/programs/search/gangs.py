"""Lines the feeders up for gang picks, before the search proper.

That search cannot move a busy feeder once gangs have formed around it, as it would break them all.
So the slots are annealed first, against a quick estimate of the strokes that they allow.
"""

from typing import Any, NamedTuple

import numpy as np

from pmf_core.parametric.integers import Bools, Floats, Ints
from pmf_core.planning.compiled import compiled, inlined
from pmf_core.planning.programs.draft import CHANGE, NONE
from pmf_core.planning.programs.gantry import GANG_MM
from pmf_core.planning.programs.question import MICROSECONDS, Question
from pmf_core.planning.programs.search.dice import allowance, cooling
from pmf_core.planning.programs.search.racks import choose_slots, exchange_slots
from pmf_core.planning.programs.search.state import Records, State

# Further than any rack is long.
FAR = 10**6


class Gangs(NamedTuple):
    # By rack and two positions: how many half slots the second is ahead of the first, or FAR.
    ahead: Ints
    # By feeder and position.
    can_pick: Bools
    # Microseconds for one more stroke, and by slot, for its distance from the board.
    per_stroke: int
    detour: Ints
    # By feeder: its picks, and those that the estimate has yet to make.
    picks: Ints
    left: Ints


def line_up(question: Question, s: State, work: int) -> int:
    """Move the feeders of `s`, and return the work spent: none if there is nothing to line up."""
    halves = np.array([rack.step_mm for rack in question.gantry.racks])[:, None, None] / 2
    ways = s.offsets[None] - s.offsets[:, None]
    ahead = np.rint((ways * halves).sum(axis=3) / np.maximum((halves * halves).sum(axis=3), 1e-9))
    miss = ways - ahead[..., None] * halves
    meets = ((miss * miss).sum(axis=3) <= GANG_MM**2) & (ahead != 0) & question.gantry.gang_picks
    if not meets.any() or all(part.slot is not None for part in question.parts):
        return 0
    part = s.feeders["part"]
    picks = -(-s.parts["quantity"][part] // s.parts["feeders"][part])
    # A position counts for a part if it has a nozzle for it in a good share of the rows.
    rows = (s.picks @ (s.what[CHANGE::4, None] == np.arange(len(s.copies))[:, None]).sum(axis=0))[
        part
    ]
    hop = int(question.travel(ways[meets.any(axis=0)]).min() * MICROSECONDS)
    gangs = Gangs(
        ahead=np.where(meets, ahead, FAR).astype(np.int64),
        can_pick=rows * 2 > rows.max(axis=1, keepdims=True),
        per_stroke=s.times.per_stroke + hop,
        detour=question.round_trips - question.round_trips.min(),
        picks=picks,
        left=picks.copy(),
    )
    per_feeder = gangs.per_stroke * len(s.components) // len(part)
    temperatures = cooling(per_feeder * 3 // 10, per_feeder // 100)
    tries = 8 * work // (len(part) * question.positions**2 + len(s.slots)) // len(temperatures)
    for temperature in temperatures:
        _anneal(gangs, s.slots, s.feeders, s.step, s.dice, s.points, temperature, tries)
    return work


@compiled
def _anneal(
    gangs: Gangs,
    slots: Records,
    feeders: Records,
    step: Any,
    dice: Any,
    points: Floats,
    temperature: int,
    tries: int,
) -> None:
    time = _estimate(gangs, slots, feeders)
    for _ in range(tries):
        if choose_slots(slots, feeders, step, dice):
            exchange_slots(slots, feeders, step, points)
            altered = _estimate(gangs, slots, feeders)
            if altered - time <= allowance(dice, temperature):
                time = altered
            else:
                exchange_slots(slots, feeders, step, points)


@inlined
def _estimate(gangs: Gangs, slots: Records, feeders: Records) -> int:
    """Empty the feeders from the first slot on, each with the stroke that takes most with it.

    A subtour has several strokes and more picks, so each bears only a share of its slot's detour.
    """
    time, positions = 0, gangs.can_pick.shape[1]
    for feeder in range(len(feeders)):
        gangs.left[feeder] = gangs.picks[feeder]
        time += gangs.picks[feeder] * gangs.detour[feeders[feeder]["slot"]] // 12
    for slot in range(len(slots)):
        feeder = slots[slot]["feeder"]
        if feeder == NONE or gangs.left[feeder] == 0:
            continue
        strokes, most, leader = gangs.left[feeder], -1, 0
        for position in range(positions):
            if gangs.can_pick[feeder, position]:
                taken = 0
                for other in range(positions):
                    beside = _beside(gangs, slots, feeders, slot, position, other)
                    taken += 0 if beside == NONE else min(strokes, gangs.left[beside])
                if taken > most:
                    most, leader = taken, position
        for other in range(positions):
            beside = _beside(gangs, slots, feeders, slot, leader, other)
            if beside != NONE:
                gangs.left[beside] = max(0, gangs.left[beside] - strokes)
        gangs.left[feeder] = 0
        time += strokes * (gangs.per_stroke + gangs.detour[slot] // 4)
    return time


@inlined
def _beside(
    gangs: Gangs, slots: Records, feeders: Records, slot: int, position: int, other: int
) -> int:
    """The feeder that `other` can pick from while `position` is at the one of `slot`."""
    rack, width = slots[slot]["rack"], feeders[slots[slot]["feeder"]]["width"]
    middle = 2 * slot + width - 1 + gangs.ahead[rack, position, other]
    if not 0 <= middle < 2 * len(slots) or slots[middle >> 1]["rack"] != rack:
        return NONE
    feeder: int = slots[middle >> 1]["feeder"]
    if feeder == NONE or 2 * feeders[feeder]["slot"] + feeders[feeder]["width"] - 1 != middle:
        return NONE
    return feeder if gangs.can_pick[feeder, other] else NONE
