"""Whole numbers, checked before OR-Tools can truncate or wrap them in silence."""

from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmf_core.errors import InputError

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]

# The sum of two such numbers still fits 64 bits.
MAX_NUMBER = 10**18


def whole_number(value: Any, name: str, least: int = 0, most: int = MAX_NUMBER) -> int:
    """Return `value` as an int, or raise an error that calls it `name`."""
    if type(value) is int and least <= value <= most:
        return value
    try:
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            number = int(value)  # type: ignore[arg-type]
            if number == value and least <= number <= most:
                return number
    except (ValueError, OverflowError):  # NaN and infinity
        pass
    raise InputError(f"{name} is {value!r}. Give a whole number from {least} to {most:,}.")


def offsets_of(counts: Ints) -> Ints:
    """Where each run starts, and the last ends, when runs of these lengths lie end to end."""
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def sum_by(index: Ints, values: Ints, size: int) -> Ints:
    """Exact sums of `values` by `index`; `bincount` would go through floats."""
    sums = np.zeros(size, np.int64)
    np.add.at(sums, index, values)
    return sums
