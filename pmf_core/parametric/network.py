"""Arcs as callers give them, and networks as the solver takes them."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pmf_core.errors import InputError
from pmf_core.parametric.integers import MAX_NUMBER, Ints, whole_number

SOURCE, SINK = 0, 1
UNBOUNDED = MAX_NUMBER


@dataclass(frozen=True, slots=True)
class Arc:
    """An arc that carries at most `capacity` (None is unbounded).

    If `parametrized`, it also carries at most `weight` times the parameter.
    """

    tail: Hashable
    head: Hashable
    capacity: int | None = None
    parametrized: bool = False
    weight: int = 1

    def __post_init__(self) -> None:
        try:
            if self.capacity is not None:
                object.__setattr__(self, "capacity", whole_number(self.capacity, "its capacity"))
            object.__setattr__(self, "weight", whole_number(self.weight, "its weight", least=1))
            if self.parametrized not in (True, False):
                raise InputError(f"parametrized is {self.parametrized!r}. Give True or False.")
        except InputError as error:
            raise InputError(f"Arc {self.tail!r} → {self.head!r}: {error}") from None


class Networks(NamedTuple):
    """Independent networks end to end, so that NumPy does the bookkeeping for all at once.

    Each numbers its nodes from 0, has arcs at both SOURCE and SINK, and cannot carry more than
    its `value`. An ordinary arc has weight 0.
    """

    arc_offsets: Ints
    node_offsets: Ints
    value: Ints
    tail: NDArray[np.int32]
    head: NDArray[np.int32]
    capacity: Ints
    weight: Ints

    @classmethod
    def of(
        cls, arcs: ArrayLike, arc_offsets: ArrayLike, node_offsets: ArrayLike, value: ArrayLike
    ) -> "Networks":
        """`arcs` has four rows: the tails, heads, capacities and weights."""
        tail, head, capacity, weight = np.asarray(arcs, np.int64)
        starts = np.asarray(arc_offsets), np.asarray(node_offsets)
        ends = tail.astype(np.int32), head.astype(np.int32)
        return cls(*starts, np.asarray(value, np.int64), *ends, capacity, weight)
