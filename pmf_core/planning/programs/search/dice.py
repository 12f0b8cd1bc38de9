"""Random numbers and temperatures that are the same on every machine."""

from math import log
from typing import Any

import numpy as np

from pmf_core.planning.compiled import inlined

# Exponentially distributed, in 1,024ths.
LUCK = np.array([round(-1024 * log((index + 0.5) / 1024)) for index in range(1024)])
MULTIPLIER, INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
HALF = np.uint64(32)


def cooling(hot: int, cold: int) -> list[int]:
    """Temperatures in microseconds, each a tenth below the last, and then 0."""
    temperatures = []
    while hot > cold:
        temperatures.append(hot)
        hot = hot * 9 // 10
    return [*temperatures, 0]


@inlined
def below(dice: Any, limit: int) -> int:
    """A random number from 0 to `limit` - 1, by a linear congruential generator."""
    dice["seed"] = dice["seed"] * MULTIPLIER + INCREMENT
    return int(np.int64((dice["seed"] >> HALF) * np.uint64(limit) >> HALF))


@inlined
def allowance(dice: Any, temperature: int) -> int:
    """How much time a step may add and yet be kept."""
    return int(temperature * LUCK[below(dice, len(LUCK))] >> 10)
