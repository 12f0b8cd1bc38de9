"""Random changes to which machine places which part, and taking them back."""

from math import inf
from typing import Any

import numpy as np

from pmf_core.planning.compiled import inner
from pmf_core.planning.week.search.order import below, chance
from pmf_core.planning.week.search.records import (
    ANEW,
    KEPT,
    MAX_UNDO,
    NOTHING,
    ORDER,
    WAY,
    Array,
    Record,
    Tables,
)

# A function is compiled again for each constant and each kind of integer that it is called with.
_wide: Any = np.int64


@inner
def put(t: Tables, index: int, at: int, amount: int, wants: int) -> None:
    """Set cell `at` of share `index`. Its way must be timed afterwards."""
    share, cell = t.shares[index], t.cells[at]
    if amount == 0 or cell.is_fixed:
        wants = NOTHING
    added = _wide(wants != NOTHING) - _wide(cell.wants != NOTHING)
    share.feeders += added
    share.free -= cell.width * added
    if cell.bit >= 0:
        word, bit = t.words[index, cell.bit // 64], np.uint64(1) << np.uint64(cell.bit % 64)
        word.wanted = word.wanted | bit if wants == KEPT else word.wanted & ~bit
        word.on = word.on | bit if wants != NOTHING else word.on & ~bit
        word.taken = word.taken | bit if wants != NOTHING or cell.is_scarce else word.taken & ~bit
    more = amount - cell.amount
    share.placements += more
    for cut in range(share.cuts):
        t.cuts[share.first_cut + cut].load += more * (cell.inside >> cut & 1)
    cell.amount, cell.wants = amount, wants


@inner
def time_way(t: Tables, index: int) -> bool:
    """Time the way as its shares are now, and say whether its feeders fit."""
    way = t.ways[index]
    cycle, fits = 0.0, True
    for at in range(way.first_share, way.first_share + way.shares):
        share, subtours = t.shares[at], 0
        for number in range(share.first_cut, share.first_cut + share.cuts):
            cut = t.cuts[number]
            if cut.load > subtours * cut.positions:
                subtours = (cut.load + cut.positions - 1) // cut.positions
        own = share.per_subtour * subtours + share.per_placement * share.placements
        cycle = max(cycle, share.per_panel + own)
        fits &= share.free >= 0
    way.run = way.changeover + t.jobs[way.job].panels * cycle
    return fits


@inner
def change_shares(t: Tables, s: Record, plan: Array) -> float:
    """Change shares at random. Gives a hopeful guess of the time lost, or inf for a bad move."""
    place = below(s, plan.shape[1])
    index = _wide(plan[WAY, plan[ORDER, place]])
    way = t.ways[index]
    s.steps += 60
    if way.parts == 0:
        return inf
    part, source = below(s, way.parts), below(s, way.shares)
    while t.cells[_cell(t.ways[index], source, part)].amount == 0:
        source = (source + 1) % way.shares
    at = _cell(t.ways[index], source, part)
    cell, kind = t.cells[at], chance(s)
    s.touched[way.group] = True
    if way.shares == 1 or kind < 0.04:
        # Not keeping one feeder can leave room for several others.
        if cell.wants == NOTHING or (cell.wants == KEPT and cell.width == 1 and chance(s) < 0.9):
            return inf
        _set(t, s, way.first_share + source, at, cell.amount, KEPT + ANEW - cell.wants)
        return 0.0
    target = (source + 1 + below(s, way.shares - 1)) % way.shares
    amount = cell.amount
    if cell.spare != 1 and chance(s) < 0.5:
        amount = 1 + int((amount - 1) * chance(s) * chance(s))
    # The part may move in the next batches of the line too, or in those before.
    more = 0 if kind < 0.5 else 1 + int(chance(s) * chance(s) * 12)
    stride = 1 if chance(s) < 0.5 else -1
    # Up to so many other parts go the other way, for the slots or the balance.
    exchanges = 0 if chance(s) < 0.3 else 1 + int(chance(s) * chance(s) * 3)
    saved, name = 0.0, cell.part
    while True:
        before = t.ways[index].run
        if not _move(t, s, index, part, source, target, amount):
            return inf
        saved += 2 * way.per_feeder
        fits = time_way(t, index)
        for _ in range(exchanges):
            if fits and t.ways[index].run <= before:
                break
            if not _exchange(t, s, index, part, target, source, amount):
                return inf
            saved += way.per_feeder
            fits = time_way(t, index)
        if not fits:
            return inf
        saved += before - t.ways[index].run
        part = -1
        while more and part < 0 and 0 <= place + stride < plan.shape[1]:
            place += stride
            index = _wide(plan[WAY, plan[ORDER, place]])
            part = _find(t, index, name) if t.ways[index].line == way.line else -1
            s.steps += 4
        amount = 0 if part < 0 else t.cells[_cell(t.ways[index], source, part)].amount
        if amount == 0:
            return -float(saved)
        more -= 1


@inner
def _cell(way: Record, station: int, part: int) -> int:
    return int(way.first_cell + station * way.parts + part)


@inner
def _find(t: Tables, index: int, name: int) -> int:
    """Which of the way's parts this is, or -1."""
    first = t.ways[index].first_cell
    low, high = 0, t.ways[index].parts
    while low < high:
        middle = (low + high) // 2
        if t.cells[first + middle].part == name:
            return int(middle)
        low, high = (middle + 1, high) if t.cells[first + middle].part < name else (low, middle)
    return -1


@inner
def _move(
    t: Tables, s: Record, index: int, part: int, source: int, target: int, amount: int
) -> bool:
    """Hand components from one station to another, if that can pick them and has a feeder."""
    way = t.ways[index]
    giver, taker = _cell(way, source, part), _cell(way, target, part)
    if not (t.cells[giver].inside and t.cells[taker].inside) or s.undos > MAX_UNDO - 2:
        return False
    _set(t, s, way.first_share + source, giver, t.cells[giver].amount - amount, _wide(KEPT))
    _set(t, s, way.first_share + target, taker, t.cells[taker].amount + amount, _wide(KEPT))
    used = 0
    for station in range(way.shares):
        used += t.cells[_cell(way, station, part)].wants != NOTHING
    return bool(used <= max(0, t.cells[giver].spare))


@inner
def _exchange(
    t: Tables, s: Record, index: int, moved: int, source: int, target: int, amount: int
) -> bool:
    """Move another part back, of about this amount, if one is found. False if that fails."""
    way, best, least = t.ways[index], -1, 0
    for _ in range(1 + below(s, way.parts + 8)):
        part = below(s, way.parts)
        there = t.cells[_cell(way, source, part)].amount
        is_nearer = best < 0 or abs(there - amount) < least
        if part != moved and there and is_nearer and t.cells[_cell(way, target, part)].inside:
            best, least = part, abs(there - amount)
            if least == 0:
                break
    if best < 0:
        return True
    there = t.cells[_cell(way, source, best)].amount
    return _move(t, s, index, best, source, target, there)


@inner
def _set(t: Tables, s: Record, share: int, at: int, amount: int, wants: int) -> None:
    row = s.undos
    s.undo[row, 0], s.undo[row, 1] = share, at
    s.undo[row, 2], s.undo[row, 3] = t.cells[at].amount, t.cells[at].wants
    s.undos += 1
    s.steps += 50
    t.ways[t.shares[share].way].is_changed = 1
    put(t, share, at, amount, wants)


@inner
def take_back(t: Tables, s: Record) -> None:
    for row in range(s.undos - 1, -1, -1):
        put(t, s.undo[row, 0], s.undo[row, 1], s.undo[row, 2], s.undo[row, 3])
        way = t.shares[s.undo[row, 0]].way
        if row == 0 or t.shares[s.undo[row - 1, 0]].way != way:
            time_way(t, way)


@inner
def save_shares(t: Tables) -> None:
    for index in range(len(t.ways)):
        way = t.ways[index]
        if way.is_changed:
            first = way.first_cell
            for at in range(first, first + way.shares * way.parts):
                cell = t.cells[at]
                cell.best_amount, cell.best_wants = cell.amount, cell.wants
            way.is_changed = 0


@inner
def restore_shares(t: Tables) -> None:
    """Go back to the shares that were saved last."""
    for index in range(len(t.ways)):
        way = t.ways[index]
        if way.is_changed:
            for at in range(way.first_cell, way.first_cell + way.shares * way.parts):
                share = way.first_share + (at - way.first_cell) // way.parts
                put(t, share, at, t.cells[at].best_amount, _wide(t.cells[at].best_wants))
            time_way(t, index)
            way.is_changed = 0
