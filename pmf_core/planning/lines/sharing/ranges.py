"""Subtours for each machine with which a cycle time meets every rule of the bound.

More subtours give a machine's pickers more room, but leave less time for placements. So each rule
asks for a range of subtours on each machine, and the ranges narrow each other. Where they stop
narrowing, the widest is halved.
"""

from collections.abc import Sequence
from itertools import combinations
from math import gcd

from pmf_core.planning.lines.question import MachineModel
from pmf_core.planning.lines.sharing.bound import Bound, Limits, Rule, RuleName, Team


def find_subtours(
    bound: Bound, cycle: int, pressing: list[RuleName], teams: Sequence[Team]
) -> list[int] | None:
    """None proves that no plan is that quick. `pressing` collects the rules that ever failed."""
    time, low, high = bound.time_left(cycle), list(bound.fewest_subtours), []
    for m, machine in enumerate(bound.machines):
        if time[m] < machine.per_subtour * low[m]:
            return None
        high.append(time[m] // machine.per_subtour if machine.per_subtour else bound.total)
        if not (machine.per_subtour and machine.per_placement):
            # Nothing is gained by fewer.
            low[m] = high[m]

    boxes = [(low, high)]
    while boxes:
        low, high = boxes.pop()
        rules = [bound.rules[name] for name in pressing if name in bound.rules]
        if not _narrow(bound, rules, time, low, high):
            continue
        middle = [(least + most + 1) // 2 for least, most in zip(low, high, strict=True)]
        table = bound.rooms(cycle, middle, middle)
        broken = _broken_rule(bound, table) or _cut_by_flow(bound, cycle, middle)
        if broken is None:
            if (
                _multiples_fit(bound, table)
                and bound.slot_flows(teams, cycle, middle, middle) is not None
            ):
                return middle
            # These two tests narrow no range, but they can rule out a whole box.
            if low != high and not (
                _multiples_fit(bound, bound.rooms(cycle, low, high))
                and bound.slot_flows(teams, cycle, low, high) is not None
            ):
                continue
        if broken is not None and broken not in pressing:
            pressing.append(broken)
            boxes.append((low, high))
        elif low != high:
            m = max(range(len(low)), key=lambda m: high[m] - low[m])
            boxes.append((low.copy(), [*high[:m], middle[m] - 1, *high[m + 1 :]]))
            boxes.append(([*low[:m], middle[m], *low[m + 1 :]], high))
    return None


def _broken_rule(bound: Bound, table: list[list[int]]) -> RuleName | None:
    """The rule that falls furthest short, if any does."""
    pairs = zip(table, bound.rules.values(), strict=True)
    slack = [sum(rooms) - rule.demand for rooms, rule in pairs]
    return list(bound.rules)[slack.index(least)] if (least := min(slack)) < 0 else None


def _cut_by_flow(bound: Bound, cycle: int, subtours: list[int]) -> RuleName | None:
    """If the cuts are not complete, a maximum flow has the last word, and its cut joins them."""
    if bound.is_complete:
        return None
    cut = bound.flow([*bound.state.open, *bound.state.settled], cycle, subtours)
    if not isinstance(cut, int):
        return None
    if cut not in bound.cuts.number:
        bound.use(bound.cuts.widened(cut))
    return cut, 0


def _multiples_fit(bound: Bound, table: list[list[int]]) -> bool:
    """Whether parts that come in multiples fit beside a nearly full cut whose parts do not.

    A wider cut has more room on each machine. Multiples go there first, and each further one takes
    room from the narrower cut: least where it uses up a remainder, and else its whole size.
    """
    if min(bound.units.values(), default=1) > 1 or not bound.cuts.masks[-1] & bound.line.loose:
        return True
    near = max(bound.units.values(), default=1) * len(bound.machines)
    rows = zip(bound.cuts.masks, table, bound.rules.values(), strict=False)
    tight = [
        (cut, rooms, rule.demand) for cut, rooms, rule in rows if sum(rooms) < rule.demand + near
    ]
    bound.effort.spend(len(tight) ** 2 // 2)
    for (cut, rooms, demand), (wider, wider_rooms, wider_demand) in combinations(tight, 2):
        if cut & ~wider:
            continue
        unit = gcd(
            *[unit for mask, unit in bound.units.items() if mask & ~cut and not mask & ~wider]
        )
        if unit > 1:
            gaps = [max(0, more - room) for room, more in zip(rooms, wider_rooms, strict=True)]
            further = max(0, (wider_demand - demand) // unit - sum([gap // unit for gap in gaps]))
            remainders = sorted([gap % unit for gap in gaps], reverse=True)
            if further * unit - sum(remainders[:further]) > sum(rooms) - demand:
                return False
    return True


def _narrow(
    bound: Bound, rules: Sequence[Rule], time: list[int], low: list[int], high: list[int]
) -> bool:
    """Shrink the ranges in place. False if one of them becomes empty."""
    while True:
        bound.effort.spend(len(rules) * len(low) + 2)
        before = sum(high) - sum(low)
        for rule in rules:
            if not _narrow_by(rule, bound.machines, time, low, high):
                return False
        # Halving a range gains more than further rounds that gain little.
        if 8 * (sum(high) - sum(low)) >= 7 * before:
            return True


def _narrow_by(
    rule: Rule, machines: Sequence[MachineModel], time: list[int], low: list[int], high: list[int]
) -> bool:
    peaks = []
    for m, limits, unit, most in rule.sides:
        peak = most and min(most, _peak(machines[m], limits, time[m], low[m], high[m]))
        peaks.append(peak - peak % unit)
    if (slack := sum(peaks) - rule.demand) < 0:
        return False
    for (m, limits, unit, _), peak in zip(rule.sides, peaks, strict=True):
        if peak > slack and low[m] < high[m]:
            # What the others cannot take at their best is left to this machine.
            needed = peak - slack + slack % unit
            _, per_subtour, per_placement, _, _ = machines[m]
            for positions, taken in limits:
                low[m] = max(low[m], -(-(needed + taken) // positions))
            high[m] = min(high[m], (time[m] - per_placement * needed) // per_subtour)
            if low[m] > high[m]:
                return False
    return True


def _peak(machine: MachineModel, limits: Limits, time: int, low: int, high: int) -> int:
    """The most that a machine can take with any subtours from `low` to `high`."""
    _, per_subtour, per_placement, _, _ = machine
    if not per_placement:
        return min([positions * high - taken for positions, taken in limits])
    # Up to z subtours the pickers are the limit, and they gain; after z it is time, which shrinks.
    z = low
    if low < high:
        for positions, taken in limits:
            z = max(z, (time + per_placement * taken) // (per_subtour + per_placement * positions))
        z = min(z, high)
    time -= per_subtour * z
    peak = time // per_placement
    for positions, taken in limits:
        peak = min(peak, positions * z - taken)
    return max(peak, (time - per_subtour) // per_placement) if z < high else peak
