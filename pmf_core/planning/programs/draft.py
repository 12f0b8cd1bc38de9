"""A program as arrays: how the PMF's flow first fills them, and how they become moves."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmf_core.parametric.integers import Ints
from pmf_core.planning.programs.cover import Lanes
from pmf_core.planning.programs.lanes import nozzles_in
from pmf_core.planning.programs.program import ACTIONS, Move
from pmf_core.planning.programs.question import EMPTY, Question
from pmf_core.planning.programs.slots import Seat
from pmf_core.planning.subtours.solve import plan_subtours

CHANGE, PICK, LOOK, PLACE = range(4)
NONE = -1
# Empty subtours cost nothing, and let the search use more than the fewest.
SPARE_SUBTOURS = 2


class Draft(NamedTuple):
    """The last row places nothing: it brings back the head that the program begins with."""

    # By row, action and position: the nozzle, the feeder, 0 for the camera, and the component.
    what: Ints
    # By row and action: the positions in turn, and how many there are.
    order: Ints
    size: Ints
    # By feeder.
    slot: Ints


def plain_draft(question: Question, lanes: Lanes, seats: Sequence[Seat]) -> Draft:
    """The plain pick list: the fewest subtours for each rank, worked position by position."""
    ranks = [_fill(question, lanes, rank) for rank in range(len(question.groups))]
    nozzle = np.vstack([*(nozzle for nozzle, _ in ranks), [lane[0][1] for lane in lanes]])
    load = np.vstack([*(parts for _, parts in ranks), [NONE] * len(lanes)])
    # Each part's components come in the order of work.
    load[load != NONE] = np.argsort(np.argsort(load[load != NONE], kind="stable"))
    first_feeder = np.searchsorted([part for part, _ in seats], question.part_of)
    is_loaded, has_camera = load != NONE, question.gantry.camera_mm is not None
    is_changed = nozzle != np.roll(nozzle, 1, axis=0)
    acts = np.stack([is_changed, is_loaded, is_loaded & has_camera, is_loaded], axis=1)
    order, slot = np.argsort(~acts, kind="stable"), np.array([slot for _, slot in seats])
    feeder, camera = np.where(is_loaded, first_feeder[load], NONE), np.where(acts[:, LOOK], 0, NONE)
    return Draft(np.stack([nozzle, feeder, camera, load], axis=1), order, acts.sum(axis=2), slot)


def _fill(question: Question, lanes: Lanes, rank: int) -> tuple[Ints, Ints]:
    """The nozzles and parts of one rank. To the PMF, all nozzles of a lane are as one."""
    held = [nozzles_in(lane, rank) for lane in lanes]
    masks = [sum({1 << nozzle for nozzle in nozzles}) for nozzles in held]
    parts = {part.name: i for i, part in enumerate(question.parts) if part.rank == rank}
    able = {n: [str(m) for m in masks if m & question.parts[i].nozzles] for n, i in parts.items()}
    quantities = {name: question.parts[index].quantity for name, index in parts.items()}
    plan = plan_subtours(quantities, map(str, masks), able)
    rows = (plan.subtours or 0) + SPARE_SUBTOURS
    nozzle = np.tile([nozzles[-1] for nozzles in held], (rows, 1))
    load, filled = np.full_like(nozzle, NONE), [0] * len(lanes)
    runs = []
    for assignment in plan.assignments:
        position, part = assignment.position - 1, parts[assignment.part]
        picks = [question.parts[part].nozzles >> n & 1 for n in held[position]]
        runs.append((picks.index(1), position, part, assignment.quantity))
    for turn, position, part, quantity in sorted(runs, key=lambda run: run[:2]):
        run = slice(filled[position], filled[position] + quantity)
        nozzle[run, position] = held[position][turn]
        load[run, position] = part
        filled[position] += quantity
    return nozzle, load


def moves_of(question: Question, draft: Draft) -> tuple[Move, ...]:
    rows, orders, sizes, slots = (array.tolist() for array in draft)
    moves, subtour, head = [], 1, rows[-1][CHANGE].copy()
    for row, (nozzle, feeder, _, load) in enumerate(rows):
        changed = orders[row][CHANGE][: sizes[row][CHANGE]]
        for position in _within_stock(changed, head, nozzle, question.copies):
            moves.append(Move(subtour, "change", position + 1, question.nozzles[head[position]]))
        for action in (PICK, LOOK, PLACE):
            for position in orders[row][action][: sizes[row][action]]:
                placement = question.placements[load[position]]
                rack, slot = question.slots[slots[feeder[position]]]
                what = question.nozzles[nozzle[position]], placement.part, placement.designator
                moves.append(Move(subtour, ACTIONS[action], position + 1, *what, rack.name, slot))
        subtour += sizes[row][PLACE] > 0
    return tuple(moves)


def _within_stock(
    positions: list[int], head: list[int], wanted: Sequence[int], copies: Sequence[int]
) -> Iterator[int]:
    """Change `head` step by step. A nozzle that another position waits for is put back first."""
    while positions:
        ready = [p for p in positions if head.count(wanted[p]) < copies[wanted[p]]]
        position = (ready or [p for p in positions if head[p] != EMPTY])[0]
        head[position] = wanted[position] if ready else EMPTY
        if ready:
            positions.remove(position)
        yield position
