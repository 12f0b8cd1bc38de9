"""Feeder slots: which machines are short of them, and how much they let a machine place."""

from collections.abc import Iterable, Mapping, Sequence
from math import gcd, lcm
from typing import NamedTuple

from pmf_core.planning.lines.question import LineModel, Lot
from pmf_core.planning.masks import unions

# More machines than this have too many subsets to bound each.
MAX_TEAMED = 4


class SlotCut(NamedTuple):
    """Machines, their pickers, and the slots left over by the parts that only they can take."""

    machines: tuple[int, ...]
    mask: int
    spare: int


def slot_cuts(line: LineModel, lots: Sequence[Lot], free: Mapping[int, int]) -> list[SlotCut]:
    """The sets of machines that could run short, the smallest first, given the slots `free`."""
    if not free:
        return []
    by_mask: dict[int, tuple[int, int]] = {}
    for lot in lots:
        needed, unit = by_mask.get(lot.mask, (0, 0))
        by_mask[lot.mask] = needed + lot.width * len(lot.names), gcd(unit, lot.width)
    limited = line.pickers(free)
    homes = {line.pickers(line.able(mask)) for mask in by_mask if not mask & ~limited}
    homes.add(limited)
    if len(free) <= MAX_TEAMED:
        homes.update(line.pickers([m]) for m in free)

    found = []
    for cut in sorted(unions(frozenset(homes), 1 << len(free)) or ()):
        needed = unit = 0
        for mask, (slots, width) in by_mask.items():
            if not mask & ~cut:
                needed, unit = needed + slots, gcd(unit, width)
        machines = line.able(cut)
        # A part that others could take too may use an odd slot, so only a shortage is sharpened.
        usable = sum([free[m] - free[m] % (unit or 1) for m in machines])
        slots = usable if usable < needed else sum([free[m] for m in machines])
        found.append(SlotCut(machines, cut, slots - needed))
    return sorted(found, key=lambda cut: len(cut.machines))


def densest_first(lots: list[Lot]) -> list[Lot]:
    """By placements for each feeder slot. The lots come by quantity."""
    if (common := lcm(*{lot.width for lot in lots})) > 1:
        lots.sort(key=lambda lot: -lot.quantity * common // lot.width)
    return lots


def most_placements(lots: Iterable[Lot], cut: int, slots: int) -> int:
    """No choice of the cut's parts that fits the slots has more. The densest must come first."""
    total = 0
    for quantity, mask, width, _, names in lots:
        if not mask & ~cut:
            if width * len(names) >= slots:
                return total + quantity * slots // width
            total += quantity * len(names)
            slots -= width * len(names)
    return total
