"""The best fixed head among few nozzle types, by sifting all heads at once.

Each head is one bit of a long integer, so one `&` drops every head that fails a condition.
"""

from functools import lru_cache
from math import comb

import numpy as np

from pmf_core.parametric.integers import Bools
from pmf_core.planning.heads.question import Block, Candidates, HeadQuestion, Layout
from pmf_core.planning.masks import bits

MAX_TYPES = 9
MAX_HEADS = 130_000


def fits_table(question: HeadQuestion) -> bool:
    types = len(question.candidates.names)
    return types <= MAX_TYPES and comb(question.positions + types, types) <= MAX_HEADS


def sift_heads(question: HeadQuestion) -> tuple[int, Layout] | None:
    """The fewest subtours and the head for them that mounts the fewest new nozzles, if any."""
    candidates, positions = question.candidates, question.positions
    table, best, more_than = _covering(candidates, positions)
    if not best:
        return None

    subtours = sum(question.quantities)
    too_few = (subtours - 1) // positions
    # A head does it in z subtours exactly when each cut has ceil(load / z) of its positions.
    # Each head left has one in every cut, which is enough for a light load.
    loads_less_one = (candidates.cuts[1] @ question.quantities - 1).tolist()
    needs = [need for need in zip(loads_less_one, more_than, strict=True) if need[0] > too_few]
    while subtours - too_few > 1:
        # The answer is mostly within twice the bound.
        count, alive = min((too_few + subtours) // 2, 2 * too_few + 1), best
        for load_less_one, heads in needs:
            if not (alive := alive & heads[load_less_one // count]):
                too_few = count
                break
        else:
            subtours, best = count, alive

    best = next(kept for near in _nearness(table, candidates.mounted) if (kept := best & near))
    return subtours, _layout(table, (best & -best).bit_length() - 1)


class _Table:
    """Every way to put `types` on at most `positions`, the smaller heads first."""

    def __init__(self, types: int, positions: int) -> None:
        heads = np.zeros((0, 1), np.uint8)
        for _ in range(types):
            used = heads.sum(axis=0, dtype=np.int64)
            head, count = np.nonzero(used[:, None] + np.arange(positions + 1) <= positions)
            heads = np.vstack([heads[:, head], count.astype(np.uint8)])
        self.heads = np.take(heads, np.argsort(heads.sum(axis=0), kind="stable"), axis=1)
        self.positions = positions
        self._more_than: dict[int, list[int]] = {}

    def more_than(self, cut: int) -> list[int]:
        """For each n, the heads with more than n positions in the set of types `cut`."""
        if cut not in self._more_than:
            held = self.heads[bits(cut)].sum(axis=0, dtype=np.uint8)
            self._more_than[cut] = [_as_integer(held > n) for n in range(self.positions + 1)]
        return self._more_than[cut]


_table = lru_cache(maxsize=48)(_Table)


@lru_cache(maxsize=4096)
def _layout(table: _Table, head: int) -> Layout:
    counts = table.heads[:, head].tolist()
    return tuple(Block((t,), count) for t, count in enumerate(counts) if count)


@lru_cache(maxsize=1024)
def _covering(candidates: Candidates, positions: int) -> tuple[_Table, int, list[list[int]]]:
    """The table, its heads within the stock that pick every group, and `more_than` for each cut."""
    table = _table(len(candidates.names), positions)
    more_than = [table.more_than(cut) for cut in candidates.cuts[0]]
    alive: int = (1 << table.heads.shape[1]) - 1
    for heads in more_than:
        alive &= heads[0]
    for t, count in enumerate(candidates.copies):
        alive &= ~table.more_than(1 << t)[min(count, positions)]
    return table, alive, more_than


@lru_cache(maxsize=256)
def _nearness(table: _Table, mounted: tuple[int, ...]) -> list[int]:
    """For each n, the heads that need exactly n nozzles which are not mounted today."""
    today = np.array(mounted, np.uint8)[:, None]
    fresh = (np.maximum(table.heads, today) - today).sum(axis=0, dtype=np.uint8)
    return [_as_integer(fresh == n) for n in range(table.positions + 1)]


def _as_integer(flags: Bools) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
