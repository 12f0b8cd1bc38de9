"""A machine's timings from measured panel times: never negative, and not bent by a stoppage.

The fit makes relative errors least, as a stopwatch is off by a share and not by seconds.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from pmf_core.parametric.integers import Bools, Floats
from pmf_core.wording import counted

MIN_MEASUREMENTS, MIN_BOARDS = 6, 4
# The largest board has at least so many times the placements of the smallest.
MIN_SPREAD = 1.25
# Below this, subtours, placements and panels rise in step, and their times cannot be told apart.
MIN_INDEPENDENCE = 0.005
# A stoppage is off by more than both this share, and so many times the usual error.
STOPPAGE_SHARE, STOPPAGE_TIMES = 0.05, 5
FOLDS = 20


class Panel(NamedTuple):
    """One measured panel."""

    subtours: int
    placements: int
    seconds: float


class Fit(NamedTuple):
    # Seconds a panel, a subtour and a placement; None if there is not enough to tell.
    timings: tuple[float, float, float] | None
    # Why not, with what to measure.
    lack: str | None = None
    # The indices of the panels that no timings explain.
    stoppages: tuple[int, ...] = ()
    # The mean relative error on the other panels, each while it was left out of the fit.
    error: float | None = None


def fit_timings(panels: Sequence[Panel]) -> Fit:
    """
    >>> boards = [(10, 30), (20, 80), (40, 60), (15, 60), (50, 190), (8, 9), (30, 100)]
    >>> panels = [Panel(z, q, 4 + 1.5 * z + 0.1 * q) for z, q in boards]
    >>> fit_timings([*panels, Panel(10, 30, 300)])[:3]
    ((4.0, 1.5, 0.1), None, (7,))
    """
    # Times its timings, each row should give 1.
    rows = np.array([np.array([1, p.subtours, p.placements]) / p.seconds for p in panels])
    if lack := _lack(panels, rows):
        return Fit(None, lack)
    timings, is_usual = _robust(rows)
    if lack := _lack([p for p, ok in zip(panels, is_usual, strict=True) if ok], rows[is_usual]):
        return Fit(None, f"without the stoppages, {lack}")
    fold, errors = np.arange(len(rows)) % FOLDS, np.zeros(len(rows))
    for left_out in (fold == number for number in np.unique(fold)):
        errors[left_out] = np.abs(rows[left_out] @ _robust(rows[~left_out])[0] - 1)
    panel, subtour, placement = np.round(timings, 4).tolist()
    stoppages = tuple(np.flatnonzero(~is_usual).tolist())
    return Fit((panel, subtour, placement), None, stoppages, float(errors[is_usual].mean()))


def _lack(panels: Sequence[Panel], rows: Floats) -> str | None:
    boards = {(panel.subtours, panel.placements) for panel in panels}
    if len(panels) < MIN_MEASUREMENTS or len(boards) < MIN_BOARDS:
        has = f"{counted(len(panels), 'time')} of {counted(len(boards), 'different board')}"
        return f"it has {has}. Measure at least {MIN_MEASUREMENTS} panels of {MIN_BOARDS} boards."
    sizes = [placements for _, placements in boards]
    if max(sizes) < MIN_SPREAD * max(min(sizes), 1):
        return "its boards are too alike in size. Measure a much smaller or larger one."
    strengths = np.linalg.svd(rows / np.linalg.norm(rows, axis=0), compute_uv=False)
    if strengths[-1] < MIN_INDEPENDENCE * strengths[0]:
        return "its boards are too alike. Measure one that leaves more or fewer nozzles idle."
    return None


def _robust(rows: Floats) -> tuple[Floats, Bools]:
    """Least absolute errors find the stoppages; least squares on the rest give the timings."""
    weights = np.ones(len(rows))
    for _ in range(30):
        errors = np.abs(rows @ _least_squares(rows, weights) - 1)
        weights = 1 / np.sqrt(np.maximum(errors, 1e-3))
    # That fit passes through three panels, whose errors say nothing.
    usual = float(np.median(np.sort(errors)[3:]))
    is_usual = errors <= max(STOPPAGE_SHARE, STOPPAGE_TIMES * usual)
    return _least_squares(rows, is_usual.astype(np.float64)), is_usual


def _least_squares(rows: Floats, weights: Floats) -> Floats:
    """With none negative: the best of those that keep some timings at 0 and fit the others."""
    weighted, fits = rows * weights[:, None], []
    for free in (list(some) for count in (3, 2, 1) for some in combinations(range(3), count)):
        timings = np.zeros(3)
        timings[free] = np.linalg.lstsq(weighted[:, free], weights)[0]
        if (timings >= 0).all():
            fits.append(timings)
            if len(free) == 3:
                break
    return min(fits, key=lambda timings: float(np.linalg.norm(weighted @ timings - weights)))
