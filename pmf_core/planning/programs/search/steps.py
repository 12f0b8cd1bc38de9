"""The kinds of step that the search tries. Each writes its edits, and says if they are allowed."""

from pmf_core.planning.compiled import inlined
from pmf_core.planning.programs.draft import CHANGE, NONE, PICK, PLACE
from pmf_core.planning.programs.search.dice import below
from pmf_core.planning.programs.search.racks import choose_slots, moved_slot
from pmf_core.planning.programs.search.route import ABSENT, CHEAPEST, coincide, stop_for, stop_of
from pmf_core.planning.programs.search.state import State


@inlined
def _edit(s: State, stage: int, position: int, what: int, index: int) -> None:
    edit = s.edits[s.step["edits"]]
    edit["stage"], edit["position"], edit["what"], edit["index"] = stage, position, what, index
    s.step["edits"] += 1


@inlined
def _can_take(s: State, row: int, position: int, component: int) -> bool:
    nozzle = s.what[4 * row + CHANGE, position]
    return component == NONE or bool(s.picks[s.components[component]["part"], nozzle])


@inlined
def _carry(s: State, row: int, position: int, to_row: int, to_position: int) -> bool:
    """Let another position, or the same in another row, do the work of this one."""
    for action in range(PICK, PLACE + 1):
        what = s.what[4 * row + action, position]
        if what != s.what[4 * to_row + action, to_position]:
            _edit(s, 4 * to_row + action, to_position, what, ABSENT if what == NONE else CHEAPEST)
    return _can_take(s, to_row, to_position, s.what[4 * row + PLACE, position])


@inlined
def _any_of(s: State, part: int) -> int:
    return int(s.parts[part]["first"] + below(s.dice, s.parts[part]["quantity"]))


@inlined
def near_on_board(s: State, row: int, position: int, part: int) -> int:
    """A component, if need be of `part`, that this position could place on the row's way."""
    stage, (columns, rows, count) = 4 * row + PLACE, s.grid.near.shape
    x, y, _ = stop_of(s, stage, s.order[stage, below(s.dice, s.size[stage])])
    column = min(max(int((x + s.offsets[position, 0] - s.grid.x) / s.grid.pitch), 0), columns - 1)
    line = min(max(int((y + s.offsets[position, 1] - s.grid.y) / s.grid.pitch), 0), rows - 1)
    for index in range(below(s.dice, 1 + below(s.dice, count)), count):
        component: int = s.grid.near[column, line, index]
        is_wanted = part == NONE or s.components[component]["part"] == part
        if is_wanted and component != s.what[stage, position]:
            return component
    return component if part == NONE else _any_of(s, part)


@inlined
def swap_alike(s: State, component: int, other: int) -> bool:
    """Two components of one part trade turns, which leaves the picks as they are."""
    a, b = s.components[component], s.components[other]
    _edit(s, 4 * a["row"] + PLACE, a["position"], other, CHEAPEST)
    _edit(s, 4 * b["row"] + PLACE, b["position"], component, CHEAPEST)
    return other != component


@inlined
def near_in_rack(s: State, row: int, position: int) -> tuple[int, int]:
    """A row that picks near this one's feeder, and a position that could join that stroke."""
    feeder, r = s.what[4 * row + PICK, position], len(s.offsets)
    reach = 1 + below(s.dice, 2 * r) if s.times.per_stroke else 2
    slot = s.feeders[feeder]["slot"] + below(s.dice, 2 * reach + 1) - reach
    neighbour = s.slots[slot]["feeder"] if 0 <= slot < len(s.slots) else NONE
    other = s.components[_any_of(s, s.feeders[feeder if neighbour < 0 else neighbour]["part"])]
    stroke = stop_of(s, 4 * other["row"] + PICK, other["position"])
    for joining in range(r if s.times.per_stroke else 0):
        stop = stop_for(s.points, s.offsets, PICK, feeder, joining)
        if joining != other["position"] and coincide(stop, stroke):
            return other["row"], joining
    return other["row"], below(s.dice, r)


@inlined
def swap(s: State, row: int, position: int, other_row: int, other_position: int) -> bool:
    """Two positions trade their work; one may have none."""
    there = _carry(s, row, position, other_row, other_position)
    return there and _carry(s, other_row, other_position, row, position)


@inlined
def swap_strokes(s: State, row: int, position: int, other_row: int) -> bool:
    """Two rows trade the work of all positions that pick where this one does, in either row."""
    is_allowed = row != other_row
    for joined in range(len(s.offsets)):
        is_joined = False
        for stage in (4 * row + PICK, 4 * other_row + PICK):
            if s.what[stage, position] != NONE and s.what[stage, joined] != NONE:
                is_joined |= coincide(stop_of(s, stage, position), stop_of(s, stage, joined))
        if is_joined and is_allowed:
            is_allowed = swap(s, row, joined, other_row, joined)
    return is_allowed


@inlined
def rotate(s: State, row: int) -> bool:
    """Some neighbouring positions each hand their work to the next, which keeps their gangs."""
    r, is_allowed = len(s.offsets), True
    length = r if below(s.dice, 2) else 1 + below(s.dice, r)
    first, turn = below(s.dice, r - length + 1), 1 if below(s.dice, 2) else length - 1
    for step in range(length):
        is_allowed &= _carry(s, row, first + step, row, first + (step + turn) % length)
    return is_allowed


@inlined
def reorder(s: State, row: int) -> bool:
    """Run some stages of a row backwards, or a stretch of one, or put that stretch in anew."""
    way, chosen = below(s.dice, 3), 1 + below(s.dice, 15)
    if way:
        chosen = 1 << (PLACE if below(s.dice, 2) else below(s.dice, 4))
    for action in range(4):
        stage = 4 * row + action
        first, last = 0, s.size[stage] - 1
        if chosen >> action & 1 and last > 0:
            if way:
                first = below(s.dice, last + 1)
                last = first + below(s.dice, min(last + 1 - first, 3 if way == 2 else last + 1))
            for index in range(first, last + 1):
                position = s.order[stage, first + last - index]
                _edit(s, stage, position, s.what[stage, position], CHEAPEST if way == 2 else index)
    return True


@inlined
def swap_rows(s: State, row: int, other_row: int) -> bool:
    """Two subtours trade turns."""
    is_allowed = row != other_row
    for source, target in ((row, other_row), (other_row, row)):
        for action in range(PICK, PLACE + 1):
            stage, to_stage = 4 * source + action, 4 * target + action
            for index in range(s.size[stage]):
                position = s.order[stage, index]
                _edit(s, to_stage, position, s.what[stage, position], index)
                is_allowed &= _can_take(s, target, position, s.what[4 * source + PLACE, position])
            for position in range(len(s.offsets)):
                if s.what[stage, position] == NONE and s.what[to_stage, position] != NONE:
                    _edit(s, to_stage, position, NONE, ABSENT)
    return is_allowed


@inlined
def other_feeder(s: State, component: int, row: int, position: int) -> bool:
    """A pick goes to another feeder of its part. Those that can join its stroke may follow."""
    part, stage = s.parts[s.components[component]["part"]], 4 * row + PICK
    if part["feeders"] == 1:
        return False
    chosen = part["first_feeder"] + below(s.dice, part["feeders"])
    _edit(s, stage, position, chosen, CHEAPEST)
    stroke = stop_for(s.points, s.offsets, PICK, chosen, position)
    for other in range(len(s.offsets) * below(s.dice, 2)):
        if other != position and s.what[stage, other] != NONE:
            part = s.parts[s.feeders[s.what[stage, other]]["part"]]
            for feeder in range(part["first_feeder"], part["first_feeder"] + part["feeders"]):
                if coincide(stop_for(s.points, s.offsets, PICK, feeder, other), stroke):
                    _edit(s, stage, other, feeder, CHEAPEST)
                    break
    return True


@inlined
def move_feeders(s: State) -> bool:
    """Some feeders get other slots, and each pick from them finds a new turn."""
    if not choose_slots(s.slots, s.feeders, s.step, s.dice):
        return False
    # A mirrored stretch may have a slot in the very middle.
    mirrored = s.step["there"] - s.step["here"] + 1
    for index in range(mirrored if s.step["stride"] < 0 else 2 * s.step["length"]):
        slot = moved_slot(s.step, index)
        feeder = s.slots[slot]["feeder"]
        if feeder == NONE or s.feeders[feeder]["slot"] != slot:
            continue
        part = s.parts[s.feeders[feeder]["part"]]
        for component in range(part["first"], part["first"] + part["quantity"]):
            stage = 4 * s.components[component]["row"] + PICK
            if s.what[stage, s.components[component]["position"]] == feeder:
                _edit(s, stage, s.components[component]["position"], feeder, CHEAPEST)
    return True


@inlined
def shift_change(s: State, row: int, position: int) -> bool:
    """A change comes one subtour sooner or later."""
    rows, stage = len(s.size) // 4, 4 * row + CHANGE
    earlier = stage - 4 if row else 4 * (rows - 1) + CHANGE
    before, now, after = (
        s.what[earlier, position],
        s.what[stage, position],
        s.what[stage + 4, position],
    )
    nozzle = before if below(s.dice, 2) else after
    # The last row's changes do not count toward the limit, so they must stay there.
    if nozzle == now or (row == rows - 2 and nozzle == after):
        return False
    # The changes of one visit come in any order, so no two positions share a copy across it.
    users = 0
    for other in range(len(s.offsets)):
        uses = s.what[earlier, other] == nozzle or s.what[stage, other] == nozzle
        users += uses or s.what[stage + 4, other] == nozzle
    _edit(s, stage, position, nozzle, ABSENT if nozzle == before else CHEAPEST)
    _edit(s, stage + 4, position, after, ABSENT if nozzle == after else CHEAPEST)
    load = s.what[4 * row + PLACE, position]
    is_able = load == NONE or s.picks[s.components[load]["part"], nozzle]
    return bool(is_able and users <= s.copies[nozzle])


@inlined
def swap_lanes(s: State, position: int, other: int) -> bool:
    """Two positions trade their nozzles and all their work."""
    stages = len(s.size)
    is_allowed = s.is_head_free or s.what[stages - 4, position] == s.what[stages - 4, other]
    if position == other or not is_allowed:
        return False
    for stage in range(stages):
        for source, target in ((position, other), (other, position)):
            what = s.what[stage, source]
            is_done = what != NONE
            if stage & 3 == CHANGE:
                is_allowed &= s.holds[target, what]
                is_done = what != s.what[(stage or stages) - 4, source]
            _edit(s, stage, target, what, CHEAPEST if is_done else ABSENT)
    return bool(is_allowed)
