"""A first slot for every feeder: the busiest nearest the board."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from pmf_core.planning.programs.program import NoProgram, Obstacle
from pmf_core.planning.programs.question import Question
from pmf_core.wording import counted

# A feeder's part, and the lowest of its slots.
Seat = tuple[int, int]

MAX_STEPS = 20_000


def seat_feeders(question: Question) -> list[Seat]:
    """One feeder for each part, and more where they are allowed and fit, in order of part."""
    parts = question.parts
    fixed = [(index, part.slot) for index, part in enumerate(parts) if part.slot is not None]
    loose = [index for index, part in enumerate(parts) if part.slot is None]
    needed, free = sum(parts[i].width for i in loose), len(question.slots) - len(question.taken)
    if needed > free:
        besides = " beside those of the fixed feeders" if question.taken else ""
        raise NoProgram(
            Obstacle.SLOTS,
            f"The feeders need {counted(needed, 'slot')}, and the racks have {free:,}{besides}. "
            f"Make room for {needed - free:,} more, or give some parts to another machine.",
        )
    seats = _nearest(question, fixed, loose)
    if len(seats) < len(parts):
        wide = _pack(question, [index for index in loose if parts[index].width > 1])
        seats = _nearest(question, fixed + wide, [i for i in loose if parts[i].width == 1])
    # More feeders than this could never be used at once, nor be nearer.
    most = question.positions + len(question.gantry.racks)
    shares = [
        (-parts[i].quantity / n, i) for i in loose for n in range(1, min(parts[i].feeders, most))
    ]
    seats = _nearest(question, seats, [index for _, index in sorted(shares)])
    return sorted(seats, key=lambda seat: seat[0])


def _nearest(question: Question, seated: Sequence[Seat], waiting: Sequence[int]) -> list[Seat]:
    """Seat each part of `waiting` in turn, if there is still room for it."""
    seats, free = list(seated), set(range(len(question.slots))) - question.taken
    for part, slot in seated:
        free -= set(range(slot, slot + question.parts[part].width))
    x, y = (question.slot_points - question.middle).T
    nearest = np.argsort(x * x + y * y, kind="stable").tolist()
    for part in waiting:
        width = question.parts[part].width
        for slot in filter(free.__contains__, nearest):
            rack, number = question.slots[slot]
            if number + width - 1 <= rack.slots and free.issuperset(range(slot, slot + width)):
                seats.append((part, slot))
                free -= set(range(slot, slot + width))
                break
    return seats


def _pack(question: Question, wide: Sequence[int]) -> list[Seat]:
    """Fit the wide feeders into the rows of free slots, trying every way if need be."""
    by_row = groupby(
        range(len(question.slots)), lambda at: (question.slots[at][0].name, at in question.taken)
    )
    rows = [list(slots) for (_, is_taken), slots in by_row if not is_taken]
    waiting = sorted(wide, key=lambda part: -question.parts[part].width)
    stack: list[tuple[list[Seat], list[int]]] = [([], [len(row) for row in rows])]
    seen: set[tuple[int, ...]] = set()
    while stack and len(seen) < MAX_STEPS:
        seats, rooms = stack.pop()
        if len(seats) == len(waiting):
            return seats
        width = question.parts[part := waiting[len(seats)]].width
        # Rows with equal room are alike. The tightest fit is tried first.
        for room in sorted({room for room in rooms if room >= width}, reverse=True):
            left, row = rooms.copy(), rooms.index(room)
            left[row] -= width
            if (state := tuple(sorted(left))) not in seen:
                seen.add(state)
                stack.append(([*seats, (part, rows[row][-room])], left))
    widest = question.parts[waiting[0]]
    raise NoProgram(
        Obstacle.SLOTS,
        f"Enough slots are free, but too few lie side by side for the wide feeders, such as that "
        f"of {widest.name}, which takes {widest.width}. Move a fixed feeder, add a rack, or give "
        "a wide part to another machine.",
        is_proved=not stack,
    )
