"""Moves feeders between slots."""

from typing import Any

from pmf_core.parametric.integers import Floats
from pmf_core.planning.compiled import inlined
from pmf_core.planning.programs.draft import NONE, PICK
from pmf_core.planning.programs.search.dice import below
from pmf_core.planning.programs.search.state import Records


@inlined
def choose_slots(slots: Records, feeders: Records, step: Any, dice: Any) -> bool:
    """Two stretches of slots are to trade their feeders. If they overlap, both are mirrored."""
    feeder = feeders[below(dice, len(feeders))]
    length = feeder["width"] + (below(dice, 8) if below(dice, 4) == 0 else 0)
    here = feeder["slot"] - below(dice, 2) * (length - feeder["width"])
    there = below(dice, len(slots)) if below(dice, 2) else here + below(dice, 17) - 8
    if abs(there - here) < length:
        first, last = min(here, there), max(here, there) + length - 1
        step["here"], step["there"], step["stride"] = first, last, -1
        step["length"] = (last - first + 1) // 2
        return _is_movable(slots, first, last)
    step["here"], step["there"], step["stride"], step["length"] = here, there, 1, length
    return _is_movable(slots, here, here + length - 1) & _is_movable(
        slots, there, there + length - 1
    )


@inlined
def _is_movable(slots: Records, first: int, last: int) -> bool:
    """Whether these slots lie in one rack, and hold only whole feeders that are not fixed."""
    if first < 0 or last >= len(slots) or slots[first]["rack"] != slots[last]["rack"]:
        return False
    for slot in range(first, last + 1):
        if slots[slot]["is_fixed"]:
            return False
    for inside, outside in ((first, first - 1), (last, last + 1)):
        if (
            0 <= outside < len(slots)
            and slots[outside]["feeder"] == slots[inside]["feeder"] != NONE
        ):
            return False
    return True


@inlined
def moved_slot(step: Any, index: int) -> int:
    """The step exchanges slot 0 with 1, 2 with 3, and so on."""
    pair = index >> 1
    return int(step["there"] + pair * step["stride"] if index & 1 else step["here"] + pair)


@inlined
def exchange_slots(slots: Records, feeders: Records, step: Any, points: Floats) -> None:
    """Doing this twice undoes it."""
    for index in range(0, 2 * step["length"], 2):
        a, b = slots[moved_slot(step, index)], slots[moved_slot(step, index + 1)]
        a["feeder"], b["feeder"] = b["feeder"], a["feeder"]
    for index in range(2 * step["length"]):
        slot = moved_slot(step, index)
        feeder = slots[slot]["feeder"]
        if feeder != NONE:
            while slot > 0 and slots[slot - 1]["feeder"] == feeder:
                slot -= 1
            feeders[feeder]["slot"] = slot
            first, last = slots[slot], slots[slot + feeders[feeder]["width"] - 1]
            points[PICK, feeder, 0] = (first["x"] + last["x"]) / 2
            points[PICK, feeder, 1] = (first["y"] + last["y"]) / 2
