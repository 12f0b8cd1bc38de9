"""Makes a step's edits, with what each adds to the time, and keeps or undoes them."""

from math import sqrt

from pmf_core.parametric.integers import Floats
from pmf_core.planning.compiled import inlined
from pmf_core.planning.programs.draft import CHANGE, NONE, PICK, PLACE
from pmf_core.planning.programs.gantry import GANG_MM
from pmf_core.planning.programs.search.racks import exchange_slots
from pmf_core.planning.programs.search.state import Axis, State, Times

# Where the head stands, and the feeder if it picks there.
Stop = tuple[float, float, int]

# An edit's index: not in the list, or wherever in it costs least.
ABSENT, CHEAPEST = -1, -2
NEVER = 2**60


@inlined
def try_step(s: State, allowance: int) -> int:
    """Keep the step if it adds at most `allowance`, and return what it added."""
    added, count = 0, s.step["edits"]
    for number in range(count):
        added += _take_out(s, number)
    exchange_slots(s.slots, s.feeders, s.step, s.points)
    # Putting in never saves time, so most steps can be given up early.
    done = 0
    while done < count and added <= allowance:
        added += _put_in(s, done)
        done += 1
    if added > allowance:
        _undo(s, done)
        return 0
    for number in range(count):
        edit = s.edits[number]
        if edit["stage"] & 3 == PLACE and edit["what"] != NONE:
            s.components[edit["what"]]["row"] = edit["stage"] >> 2
            s.components[edit["what"]]["position"] = edit["position"]
    return added


@inlined
def stop_of(s: State, stage: int, position: int) -> Stop:
    return stop_for(s.points, s.offsets, stage & 3, s.what[stage, position], position)


@inlined
def stop_for(points: Floats, offsets: Floats, action: int, what: int, position: int) -> Stop:
    x = points[action, what, 0] - offsets[position, 0]
    y = points[action, what, 1] - offsets[position, 1]
    return x, y, what if action == PICK else NONE


@inlined
def coincide(a: Stop, b: Stop) -> bool:
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) <= GANG_MM * GANG_MM


@inlined
def _axis_time(axis: Axis, way: float) -> float:
    ramp = min(way, axis.ramp_mm)
    return axis.per_root * sqrt(ramp) + axis.per_mm * (way - ramp)


@inlined
def _link(times: Times, a: Stop, b: Stop) -> int:
    """The travel between two stops, less the stroke that they save as a gang."""
    time = int(
        max(_axis_time(times.x, abs(a[0] - b[0])), _axis_time(times.y, abs(a[1] - b[1]))) + 0.5
    )
    is_gang = coincide(a, b) & (a[2] != b[2]) & (min(a[2], b[2]) != NONE)
    return time - times.per_stroke * is_gang


@inlined
def _action_time(times: Times, stage: int) -> int:
    return times.per_change * (stage & 3 == CHANGE) + times.per_stroke * (stage & 3 == PICK)


@inlined
def _stop_at(s: State, stage: int, index: int, alone: Stop) -> Stop:
    """The stop at this index of the stage. Past either end, the nearest in the ring."""
    stages, stride = len(s.size), -1 if index < 0 else 1
    for _ in range(stages + 1):
        if 0 <= index < s.size[stage]:
            return stop_of(s, stage, s.order[stage, index])
        stage += stride
        stage = stages - 1 if stage < 0 else 0 if stage == stages else stage
        index = s.size[stage] - 1 if stride < 0 else 0
    return alone


@inlined
def _take_out(s: State, number: int) -> int:
    edit = s.edits[number]
    stage, position = edit["stage"], edit["position"]
    edit["old_what"] = s.what[stage, position]
    edit["old_index"] = index = _remove(s, stage, position)
    if index == ABSENT:
        return 0
    s.step["work"] += 4
    stop = stop_of(s, stage, position)
    before, after = _stop_at(s, stage, index - 1, stop), _stop_at(s, stage, index, stop)
    detour = (
        _link(s.times, before, stop) + _link(s.times, stop, after) - _link(s.times, before, after)
    )
    return -detour - _action_time(s.times, stage)


@inlined
def _put_in(s: State, number: int) -> int:
    edit = s.edits[number]
    stage, position, index = edit["stage"], edit["position"], edit["index"]
    s.what[stage, position] = edit["what"]
    if index == ABSENT:
        return 0
    first, last = (0, s.size[stage]) if index == CHEAPEST else (index, index)
    if s.has_ranks and stage & 3 == PLACE:
        low, high = _in_rank(s, stage, s.components[edit["what"]]["rank"])
        first, last = max(first, low), min(last, high)
        if first > last:
            return NEVER
    s.step["work"] += 4 + last - first
    stop, least = stop_of(s, stage, position), NEVER
    before, end = _stop_at(s, stage, first - 1, stop), _stop_at(s, stage, last, stop)
    way_in = _link(s.times, before, stop)
    for gap in range(first, last + 1):
        after = stop_of(s, stage, s.order[stage, gap]) if gap < last else end
        way_out = _link(s.times, stop, after)
        detour = way_in + way_out - _link(s.times, before, after)
        if detour < least:
            least, index = detour, gap
        before, way_in = after, way_out
    _insert(s, stage, position, index)
    return least + _action_time(s.times, stage)


@inlined
def _in_rank(s: State, stage: int, rank: int) -> tuple[int, int]:
    """The first and last index at which a placement of this rank is in order."""
    for stride in (-4, 4):
        other = stage + stride
        while 0 <= other < len(s.size) and s.size[other] == 0:
            other += stride
        if 0 <= other < len(s.size):
            nearest = s.order[other, s.size[other] - 1 if stride < 0 else 0]
            if (s.components[s.what[other, nearest]]["rank"] - rank) * stride < 0:
                return 1, 0
    low = high = 0
    for index in range(s.size[stage]):
        placed = s.components[s.what[stage, s.order[stage, index]]]["rank"]
        low, high = low + (placed < rank), high + (placed <= rank)
    return low, high


@inlined
def _remove(s: State, stage: int, position: int) -> int:
    """Take the position off the stage's list, and return the index that it had."""
    found, kept = ABSENT, 0
    for index in range(s.size[stage]):
        s.order[stage, kept] = other = s.order[stage, index]
        found = index if other == position else found
        kept += other != position
    s.size[stage] = kept
    return found


@inlined
def _insert(s: State, stage: int, position: int, index: int) -> None:
    for later in range(index, s.size[stage] + 1):
        s.order[stage, later], position = position, s.order[stage, later]
    s.size[stage] += 1


@inlined
def _undo(s: State, done: int) -> None:
    for number in range(done):
        _remove(s, s.edits[number]["stage"], s.edits[number]["position"])
    exchange_slots(s.slots, s.feeders, s.step, s.points)
    for number in range(s.step["edits"] - 1, -1, -1):
        edit = s.edits[number]
        s.what[edit["stage"], edit["position"]] = edit["old_what"]
        if edit["old_index"] != ABSENT:
            _insert(s, edit["stage"], edit["position"], edit["old_index"])
