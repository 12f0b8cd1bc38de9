"""Annealing shares by moving, swapping and splitting parts between two machines.

A piece is one feeder of a part. Its floats hold whole numbers exactly, and only the four basic
operations are used, so every processor gives the same answer.
"""

from typing import NamedTuple

import numpy as np

from pmf_core.parametric.integers import Floats, Ints
from pmf_core.planning.compiled import compiled, inner

# The last two columns of what a machine has in use. Those before are its sides of the cuts.
PLACEMENTS, SLOTS = -2, -1
# A swap's partner is often among so many neighbours, which have about the same quantity.
NEAR = 16


class Pieces(NamedTuple):
    """What never changes during a search."""

    # By piece: its group of like parts, its slots, and the next piece of its part, in a ring.
    group: Ints
    width: Floats
    sibling: Ints
    # By machine, group and column: 1 where a component counts. All 0 if it cannot go there.
    counts: Floats
    # By machine and side: one over its positions.
    paces: Floats
    # By machine: the ticks for a panel, a subtour and a placement, and its slots.
    machines: Floats


@inner
def _overrun(
    pieces: Pieces, m: int, used: Floats, target: float, slot: float
) -> tuple[float, float]:
    """How far the machine is from `target`, and its time, which is endless without the slots."""
    per_panel, per_subtour = pieces.machines[m, 0], pieces.machines[m, 1]
    needed = 0.0
    for side in range(pieces.paces.shape[1]):
        needed = max(needed, used[side] * pieces.paces[m, side])
    placing = per_panel + pieces.machines[m, 2] * used[PLACEMENTS]
    time = placing + per_subtour * np.ceil(needed - 1e-6)
    over = max(0.0, time - target)
    if over and per_subtour:
        # It needs either less time, or less in the subtours that it has time for.
        over = min(over, per_subtour * (needed - np.floor((target - placing) / per_subtour)))
    lacking = used[SLOTS] - pieces.machines[m, 3]
    return (over + slot * lacking, np.inf) if lacking > 0 else (over, time)


@inner
def _add(pieces: Pieces, m: int, used: Floats, piece: int, old: float, new: float) -> None:
    """Count a piece on this machine as having `new` components in place of `old`."""
    group = pieces.group[piece]
    for column in range(len(used) - 1):
        used[column] += (new - old) * pieces.counts[m, group, column]
    used[SLOTS] += pieces.width[piece] * (int(new > 0) - int(old > 0))


@inner
def _draw(state: Ints, choices: int) -> int:
    """A random number below `choices`, by the generator of POSIX's drand48 in two halves."""
    low = state[0] * 0xECE66D + 11
    state[1] = (state[1] * 0xECE66D + state[0] * 0x5DE + (low >> 24)) & 0xFFFFFF
    state[0] = low & 0xFFFFFF
    return int(state[1] * choices >> 24)


@compiled
def anneal(
    pieces: Pieces,
    home: Ints,
    held: Floats,
    least: float,
    ceiling: float,
    per_part: float,
    moves: int,
) -> bool:
    """Put the quickest shares that it meets in `home` and `held`. False if none is in time.

    It aims at `least` while it is hot, which makes every machine efficient, and then ever nearer
    to `ceiling`, which evens them out. `per_part` is about the ticks that a part takes. It scales
    the heat, and is the price of a feeder slot that is lacking.
    """
    count, size = len(pieces.machines), len(home)
    on, amount, state = home.copy(), held.copy(), np.full(2, moves & 0xFFFFFF)
    used = np.zeros((count, pieces.counts.shape[2]))
    for piece in range(size):
        _add(pieces, on[piece], used[on[piece]], piece, 0.0, amount[piece])
    over, time = np.zeros(count), np.zeros(count)
    here, there = used[0].copy(), used[0].copy()
    is_found, target, temperature = False, least, 0.0
    for move in range(moves):
        if move % 256 == 0:
            left = 1 - move / moves
            temperature = 0.2 * per_part * (left * left * left + 0.002)
            target = np.floor(ceiling - (ceiling - least) * min(1.0, max(0.0, 2 * left - 0.1)))
            for m in range(count):
                over[m], time[m] = _overrun(pieces, m, used[m], target, per_part)

        # Piece i gives `given` components to machine b. Piece j, if it is another, comes back.
        i, kind = _draw(state, size), _draw(state, 8)
        a, b, given, j, taker = on[i], _draw(state, count), amount[i], i, i
        if kind < 2 and pieces.sibling[i] != i:
            taker = pieces.sibling[i]
            b = on[taker] if amount[taker] else b
            part = _draw(state, 1200) / 1000
            given = min(given, 1 + np.floor(given * part * part * part))
        if kind % 4:
            j = _draw(state, size) if kind % 2 else (i + 1 + _draw(state, NEAR)) % size
            b = on[j] if taker == i or not amount[taker] else b
            j = j if on[j] == b and j != taker else i
        back = amount[j] if j != i else 0.0
        if a == b or not given or not pieces.counts[b, pieces.group[i], PLACEMENTS]:
            continue
        if back and not pieces.counts[a, pieces.group[j], PLACEMENTS]:
            continue

        had = amount[taker] if taker != i else 0.0
        for column in range(len(here)):
            here[column], there[column] = used[a, column], used[b, column]
        _add(pieces, a, here, i, amount[i], amount[i] - given)
        _add(pieces, b, there, i, had, had + given)
        if back:
            _add(pieces, a, here, j, 0.0, back)
            _add(pieces, b, there, j, back, 0.0)
        over_a, time_a = _overrun(pieces, a, here, target, per_part)
        over_b, time_b = _overrun(pieces, b, there, target, per_part)
        if over_a + over_b - over[a] - over[b] > temperature * _draw(state, 1024) / 1024:
            continue

        for column in range(len(here)):
            used[a, column], used[b, column] = here[column], there[column]
        over[a], time[a], over[b], time[b] = over_a, time_a, over_b, time_b
        amount[i] -= given
        on[taker], amount[taker] = b, had + given
        if back:
            on[j] = a
        cycle = 0.0
        for m in range(count):
            cycle = max(cycle, time[m])
        if cycle <= ceiling:
            for piece in range(size):
                home[piece], held[piece] = on[piece], amount[piece]
            is_found, ceiling = True, cycle - 1
            if ceiling < least:
                break
    return is_found
