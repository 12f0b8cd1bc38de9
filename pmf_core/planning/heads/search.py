"""Decides whether a count of subtours can be reached with at most k changes.

By Hall's theorem it can exactly when every set of nozzle types has ceil(load / subtours)
positions at its service, its load being what only it can pick. The search holds that need for
all sets of undecided types in one array with an axis for each type. Giving positions to a block
removes its axes, and equal arrays are searched once.
"""

from collections.abc import Iterator
from hashlib import blake2b
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from pmf_core.planning.effort import OutOfEffort
from pmf_core.planning.heads.question import PLENTY, Block, HeadQuestion, Layout

# The array has 2**types entries.
MAX_TYPES = 20
MAX_REMEMBERED = 200_000
ENTRIES_PER_UNIT = 4096
# Of the positions that may differ from today's; more than any head has.
NO_LIMIT = 1000

Need = NDArray[np.int16]
Types = tuple[int, ...]


class Search:
    """Remembers what it has settled, so later questions on the same board are cheaper."""

    def __init__(self, question: HeadQuestion) -> None:
        candidates = question.candidates
        self.positions = question.positions
        self.copies, self.mounted = candidates.copies, candidates.mounted
        self.types = tuple(range(len(candidates.names)))
        self.load = np.zeros((2,) * len(self.types), np.int64)
        for mask, quantity in zip(candidates.masks, question.quantities, strict=True):
            self.load[tuple(1 if mask >> t & 1 else slice(None) for t in self.types)] += quantity
        self.spent = self.limit = 0
        self.failed: dict[object, int] = {}
        self.solved: dict[object, Layout] = {}

    def reach(
        self, subtours: int, changes: int, effort: int, fresh: int = NO_LIMIT
    ) -> Layout | None:
        """A layout for `subtours` that needs at most `fresh` positions more than today's give."""
        self.limit = self.spent + effort
        self._spend(16 * self.load.size)
        need = (-(-self.load // subtours)).astype(np.int16)
        return self._fit(need, self.types, self.positions, changes, fresh)

    def fresh_positions(self, layout: Layout) -> int:
        return sum(max(0, block.positions - self._today(block.types)) for block in layout)

    def _today(self, types: Types) -> int:
        return sum(self.mounted[t] for t in types)

    def _spend(self, entries: int) -> None:
        self.spent += 1 + entries // ENTRIES_PER_UNIT
        if self.spent > self.limit:
            raise OutOfEffort

    def _fit(self, need: Need, types: Types, room: int, changes: int, fresh: int) -> Layout | None:
        self._spend(need.size)
        flat = need.ravel()
        whole = flat.item(-1)
        if whole == 0:
            return ()
        if flat.item(0) or whole > room or whole > fresh + self._today(types):
            return None
        changes = min(changes, len(types) - 1)
        # Each change saves at most one position; a set and its complement share none otherwise.
        if (flat + flat[::-1]).max() > room + changes:
            return None

        state = flat.tobytes() if flat.size <= 32 else blake2b(flat.data, digest_size=16).digest()
        key = (types, changes, fresh, state)
        if self.failed.get(key, -1) >= room:
            return None
        if (layout := self.solved.get(key)) and _size(layout) <= room:
            return layout
        layout = self._branch(need, types, room, changes, fresh)
        if len(self.failed) + len(self.solved) > MAX_REMEMBERED:
            self.failed.clear()
            self.solved.clear()
        if layout is None:
            self.failed[key] = room
        else:
            self.solved[key] = layout
        return layout

    def _branch(
        self, need: Need, types: Types, room: int, changes: int, fresh: int
    ) -> Layout | None:
        # Easier questions first: a no to one of them is a no to this.
        if fresh < NO_LIMIT:
            if self._fit(need, types, room, changes, NO_LIMIT) is None:
                return None
        elif changes:
            layout = self._fit(need, types, room + changes, 0, NO_LIMIT)
            if layout is None or _size(layout) <= room:
                return layout

        for partners in range(changes + 1):
            for others in combinations(types[1:], partners):
                block = (types[0], *others)
                rest = tuple(t for t in types if t not in block)
                free = NO_LIMIT if fresh == NO_LIMIT else self._today(block)
                for count, left in self._shares(need, types, block, rest, room, fresh):
                    allowed = fresh - max(0, count - free)
                    layout = self._fit(left, rest, room - count, changes - partners, allowed)
                    if layout is not None:
                        return (Block(block, count), *layout) if count else layout
        return None

    def _shares(
        self, need: Need, types: Types, block: Types, rest: Types, room: int, fresh: int
    ) -> Iterator[tuple[int, Need]]:
        """Each number of positions worth giving to `block`, with the need that then remains."""
        self._spend(need.size >> len(block))
        arranged = need.transpose([types.index(t) for t in block + rest])
        without, within = arranged[(0,) * len(block)], arranged[(1,) * len(block)]
        least = max(within.item(0), 1 if len(block) > 1 else 0)
        gain = within - without
        most = int(gain.max())
        today = 0 if fresh == NO_LIMIT else self._today(block)
        if most > least and rest and self.copies[rest[0]] == PLENTY:
            # A position that helps only sets with the next type in them may as well go to it.
            most = min(most, max(int(gain[0].max()), today))
        most = min(most, room, today + fresh, sum(self.copies[t] for t in block))

        scarce = []
        if any(self.copies[t] < most for t in block):
            self._spend(ENTRIES_PER_UNIT << len(block))
            for corner in product((0, 1), repeat=len(block)):
                copies = sum(self.copies[t] for t, on in zip(block, corner, strict=True) if on)
                if 0 < copies < most:
                    scarce.append((arranged[corner], copies))
        for count in range(least, most + 1):
            left = np.maximum(without, within - count)
            for face, copies in scarce:
                if copies < count:
                    left = np.maximum(left, face - copies)
            yield count, np.asarray(left)


def _size(layout: Layout) -> int:
    return sum(block.positions for block in layout)
