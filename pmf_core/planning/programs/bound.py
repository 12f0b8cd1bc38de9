"""A time that no program can beat."""

from collections.abc import Sequence
from itertools import combinations
from math import floor

import numpy as np

from pmf_core.parametric.integers import Floats
from pmf_core.planning.masks import bits
from pmf_core.planning.programs.question import MICROSECONDS, Question
from pmf_core.planning.schedule import Schedule
from pmf_core.planning.subtours.solve import plan_subtours

# A box by its lowest and its highest corner.
Box = tuple[Floats, Floats]


def lower_bound(question: Question, schedules: Sequence[Schedule], least_changes: int) -> float:
    """The least, over the number of changes, of the changes' time and the subtours' time."""
    seconds = _by_subtours(question)
    fewest = [schedule.lower_bound for schedule in schedules]
    # Read from just after one of its changes, a program of c changes is a plan of c - 1.
    options = [
        (fewest[min(total - 1, len(fewest) - 1)], total)
        for total in range(max(2, least_changes), max(2, least_changes, len(fewest)) + 1)
        if question.max_changes
    ]
    if not least_changes:
        options.append((fewest[0] if question.head is None else _on_given_head(question), 0))
    per_change = question.gantry.seconds_per_change
    bound = min(seconds[z - 1 :].min() + total * per_change for z, total in options if z)
    return floor(float(bound) * MICROSECONDS) / MICROSECONDS


def _on_given_head(question: Question) -> int | None:
    quantities = {part.name: part.quantity for part in question.parts}
    able = {part.name: list(map(str, bits(part.nozzles))) for part in question.parts}
    return plan_subtours(quantities, map(str, question.head or ()), able).subtours


def _by_subtours(question: Question) -> Floats:
    """The least seconds, without changes, of a program of 1, 2, 3, ... subtours.

    No detour saves time, so each subtour takes at least the way from some pick to its first
    placement, and from its last placement to some pick. No two subtours share such a placement.
    """
    gantry, count = question.gantry, len(question.placements)
    offsets, subtours = np.array(gantry.offsets_mm), np.arange(1, count + 1)
    low, high = offsets.min(axis=0), offsets.max(axis=0)

    def stands(points: Floats) -> Box:
        return points.min(axis=0) - high, points.max(axis=0) - low

    def between(one: Box, other: Box) -> Floats:
        return question.travel(np.maximum(0, np.maximum(one[0] - other[1], other[0] - one[1])))

    def to_targets(boxes: Sequence[Box]) -> Floats:
        ways = (between(box, (question.targets - high, question.targets - low)) for box in boxes)
        return np.cumsum(np.sort(np.min(list(ways), axis=0)))

    racks = [stands(np.array([rack.point(1), rack.point(rack.slots)])) for rack in gantry.racks]
    seconds = to_targets(racks) + count * gantry.seconds_per_place
    if gantry.camera_mm is None:
        seconds += to_targets(racks)
    else:
        camera = stands(np.array([gantry.camera_mm]))
        steps = [question.travel(a - b) for a, b in combinations(offsets, 2)] or [np.zeros(())]
        seconds += to_targets([camera]) + subtours * np.min([between(r, camera) for r in racks])
        seconds += count * gantry.seconds_per_look + (count - subtours) * np.min(steps)
    # A stroke takes one component from a feeder.
    strokes = max(-(-part.quantity // part.feeders) for part in question.parts)
    if not gantry.gang_picks:
        strokes = count
    return seconds + np.maximum(subtours, strokes) * gantry.seconds_per_pick
