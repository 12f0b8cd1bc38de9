"""Shares as the arrays that are annealed, and back."""

from collections.abc import Sequence
from functools import reduce
from operator import or_

import numpy as np

from pmf_core.planning.lines.annealing.moves import PLACEMENTS, Pieces, anneal
from pmf_core.planning.lines.plan import Shares
from pmf_core.planning.lines.question import LineModel, Lot
from pmf_core.planning.masks import connected_unions

MAX_SIDES = 128
# A move takes as long as judging its sides and so many more. One unit of effort judges `UNIT`.
MOVE, UNIT = 24, 1200


def annealed(
    line: LineModel, lots: Sequence[Lot], start: Shares, least: int, ceiling: int, effort: int
) -> Shares | None:
    """Shares that seem to take at most `ceiling`. With very many cuts they may take longer."""
    groups = list(dict.fromkeys(lot.mask for lot in lots))
    names: list[str] = []
    rows = []
    for lot in lots:
        for name in lot.names:
            homes = [(m, share[name]) for m, share in enumerate(start) if name in share]
            homes += [(0, 0)] * (lot.feeders - len(homes))
            for place, (m, held) in enumerate(homes):
                sibling = len(names) + (place + 1) % len(homes)
                rows.append((groups.index(lot.mask), lot.width, sibling, m, held))
            names += [name] * len(homes)
    group, width, sibling, home, amount = np.ascontiguousarray(np.array(rows, np.int64).T)

    sides = [_sides(line, {mask & x.mask for mask in groups} - {0}) for x in line.machines]
    most = max(map(len, sides))
    counts, paces = np.zeros((len(sides), len(groups), most + 2)), np.zeros((len(sides), most))
    for m, (machine, row) in enumerate(zip(line.machines, sides, strict=True)):
        paces[m, : len(row)] = [1 / line.positions(side) for side in row]
        for g, mask in enumerate(groups):
            if here := mask & machine.mask:
                counts[m, g, : len(row)] = [not here & ~side for side in row]
                counts[m, g, PLACEMENTS] = 1
    machines = [(*x[:3], np.inf if x.slots is None else x.slots) for x in line.machines]
    pieces = Pieces(group, width.astype(float), sibling, counts, paces, np.array(machines, float))

    per_part = sum([max(0, least - x.per_panel) for x in line.machines]) / len(set(names))
    held, moves = amount.astype(float), effort * UNIT // (MOVE + most)
    if not anneal(pieces, home, held, float(least), float(ceiling), per_part, moves):
        return None
    shares: Shares = [{} for _ in start]
    for name, m, quantity in zip(names, home.tolist(), held.tolist(), strict=True):
        if quantity:
            shares[m][name] = shares[m].get(name, 0) + int(quantity)
    return shares


def _sides(line: LineModel, masks: set[int]) -> list[int]:
    """One machine's cuts. Pickers hang together through a position that changes, too."""
    reach = {x: reduce(or_, [p for p in line.changing if p & x], x) for x in masks}
    return sorted({*connected_unions(masks, MAX_SIDES, reach), reduce(or_, masks, 0)} - {0})
