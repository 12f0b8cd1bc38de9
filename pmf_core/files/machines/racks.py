"""OpenPnP has no racks: each feeder has a place of its own. Evenly spaced ones make a rack."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from pmf_core.files.designs.measures.geometry import Point
from pmf_core.files.machines.configuration import FeederPlace

# No feeder lies further than this from its slot, which is well under a hundredth of a second.
SLACK_MM = 2.0
MIN_ROW, MIN_STEP_MM, MAX_STEP_MM = 3, 7.5, 40


class FeederRow(NamedTuple):
    """A rack, with the feeder of each slot."""

    feeders: Sequence[FeederPlace]
    first_mm: Point
    step_mm: Point


def feeder_rows(feeders: Sequence[FeederPlace]) -> list[FeederRow]:
    """Each feeder that has a place is in one. A feeder in no row is a rack of one slot."""
    left = [(feeder.point_mm, feeder) for feeder in feeders if feeder.point_mm]
    rows = []
    for along in (0, 1):
        alone = []
        for band in _bands(left, along):
            while band:
                count = next(n for n in _lengths(band) if n == 1 or _is_even(band[:n]))
                run, band = band[:count], band[count:]
                rows += [FeederRow([f for _, f in run], run[0][0], _step(run))] if count > 1 else []
                alone += run if count == 1 else []
        left = alone
    return rows + [FeederRow([f], point, (f.tape_width_mm or 8, 0)) for point, f in left]


Run = list[tuple[Point, FeederPlace]]


def _bands(placed: Run, along: int) -> Iterator[Run]:
    """Those that lie in one line along an axis, in their order there."""
    band: Run = []
    for entry in sorted(placed, key=lambda entry: entry[0][1 - along]):
        if band and entry[0][1 - along] - band[-1][0][1 - along] > SLACK_MM:
            yield sorted(band, key=lambda entry: entry[0][along])
            band = []
        band.append(entry)
    yield sorted(band, key=lambda entry: entry[0][along])


def _lengths(band: Run) -> list[int]:
    """Those worth trying for a row from its first feeder, longest first."""
    gaps = [math.dist(one[0], other[0]) for one, other in pairwise(band)]
    alike = next((n for n, gap in enumerate(gaps) if abs(gap - gaps[0]) > 2 * SLACK_MM), len(gaps))
    return [*range(alike + 1, MIN_ROW - 1, -1), 1]


def _step(run: Run) -> Point:
    (x, y), (last_x, last_y) = run[0][0], run[-1][0]
    return (last_x - x) / (len(run) - 1), (last_y - y) / (len(run) - 1)


def _is_even(run: Run) -> bool:
    (x, y), (step_x, step_y) = run[0][0], _step(run)
    return MIN_STEP_MM <= math.hypot(step_x, step_y) <= MAX_STEP_MM and all(
        math.dist(point, (x + n * step_x, y + n * step_y)) <= SLACK_MM
        for n, (point, _) in enumerate(run)
    )
