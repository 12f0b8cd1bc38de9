"""Simulated annealing: a step that adds time is kept at times, and less often as it cools."""

import numpy as np

from pmf_core.parametric.integers import Ints
from pmf_core.planning.compiled import compiled, inlined
from pmf_core.planning.programs.draft import NONE
from pmf_core.planning.programs.search import steps
from pmf_core.planning.programs.search.dice import allowance, below
from pmf_core.planning.programs.search.route import try_step
from pmf_core.planning.programs.search.state import State

# The kinds of step. The first five are swaps, and differ in where they look for a partner.
ALIKE, ON_BOARD, IN_RACK, IN_ROW, ANYWHERE = range(5)
STROKES, ROTATE, REORDER, ROWS, FEEDER, SHIFT, SLOTS, LANES = range(5, 13)
SHARES = {ALIKE: 20, ON_BOARD: 15, IN_RACK: 30, IN_ROW: 8, ANYWHERE: 2, STROKES: 10, ROTATE: 4}
SHARES |= {REORDER: 15, ROWS: 2, FEEDER: 3, SHIFT: 4, SLOTS: 4, LANES: 1}
EVERY_KIND = np.repeat(list(SHARES), list(SHARES.values()))
KEEPING_SLOTS = EVERY_KIND[EVERY_KIND < SLOTS]


@compiled
def anneal(s: State, kinds: Ints, temperature: int, work: int) -> int:
    """Try steps drawn from `kinds` until `work` is done, and return the microseconds added."""
    added = s.step["work"] = 0
    while s.step["work"] < work:
        s.step["work"] += 6
        s.step["edits"] = s.step["length"] = 0
        if _propose(s, kinds[below(s.dice, len(kinds))]):
            added += try_step(s, allowance(s.dice, temperature))
    return added


@inlined
def _propose(s: State, kind: int) -> bool:
    component, rows = below(s.dice, len(s.components)), len(s.size) // 4 - 1
    row, position = s.components[component]["row"], s.components[component]["position"]
    other_row, other_position = below(s.dice, rows), below(s.dice, len(s.offsets))
    if kind in (ALIKE, ON_BOARD) or (kind == STROKES and below(s.dice, 2)):
        part = s.components[component]["part"] if kind == ALIKE else NONE
        position = other_position if kind == ON_BOARD else position
        other = steps.near_on_board(s, row, position, part)
        if kind == ALIKE:
            return steps.swap_alike(s, component, other)
        other_row, other_position = s.components[other]["row"], s.components[other]["position"]
    elif kind == IN_RACK:
        other_row, other_position = steps.near_in_rack(s, row, position)
    if kind <= ANYWHERE:
        return steps.swap(s, row, position, row if kind == IN_ROW else other_row, other_position)
    if kind == STROKES:
        return steps.swap_strokes(s, row, position, other_row)
    if kind == ROTATE:
        return steps.rotate(s, row)
    if kind == REORDER:
        return steps.reorder(s, below(s.dice, rows + 1))
    if kind == ROWS:
        return steps.swap_rows(s, row, other_row)
    if kind == FEEDER:
        return steps.other_feeder(s, component, row, position)
    if kind == SHIFT:
        return steps.shift_change(s, other_row, other_position)
    if kind == SLOTS:
        return steps.move_feeders(s)
    # This step is as long as the program, so it is tried that much less often.
    return below(s.dice, rows) == 0 and steps.swap_lanes(s, position, other_position)
