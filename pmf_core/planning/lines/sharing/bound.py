"""What each cut asks of the machines, if the parts that are still open may be split at will.

Two things that a flow cannot see sharpen it. Whole parts whose quantities share a factor, as on a
panel of several boards, fill a machine in multiples of it. And a machine places no more than the
largest parts that its free feeder slots can hold.
"""

from collections.abc import Iterable, Sequence
from math import gcd
from typing import NamedTuple

from pmf_core.planning.effort import Effort
from pmf_core.planning.lines.question import Lot
from pmf_core.planning.lines.sharing.cuts import Cuts
from pmf_core.planning.lines.sharing.flows import Amounts, Network
from pmf_core.planning.lines.sharing.slots import densest_first, most_placements, slot_cuts
from pmf_core.planning.lines.sharing.state import State

# In z subtours a machine takes at most positions × z − taken, for each such pair.
Limits = list[tuple[int, int]]
# What one machine can take of a cut's parts: (machine, limits, a multiple of what, at most what).
Side = tuple[int, Limits, int, int]
# A cut's pickers, and those of the machines that it counts by their feeder slots alone.
RuleName = tuple[int, int]
# Machines whose feeder slots are counted together.
Team = tuple[int, ...]


class Rule(NamedTuple):
    """The `sides` must take `demand` placements between them."""

    demand: int
    sides: Sequence[Side]


class Bound:
    """The rules of one state: first one for each cut, in order, then those of feeder slots.

    A unit of `effort` is about the work of judging one cut on one machine.
    """

    def __init__(self, cuts: Cuts, state: State, effort: Effort) -> None:
        self.line, self.state, self.effort = cuts.line, state, effort
        self.machines = machines = cuts.line.machines
        self.total = sum([x.quantity * len(x.names) for x in (*state.open, *state.settled)])
        # By machine: the placements that are its own already, by mask and in all.
        self.fixed: list[dict[int, int]] = [{} for _ in machines]
        self.shared: list[Lot] = []
        # The slots left on each machine that could still run out of them.
        self.free = {m: one.slots for m, one in enumerate(machines) if one.slots is not None}
        for lot in state.settled:
            self._settle(lot)
        self.placed = [sum(loads.values()) for loads in self.fixed]
        for m in list(self.free):
            mask = machines[m].mask
            if self.free[m] >= sum([x.width * len(x.names) for x in state.open if x.mask & mask]):
                del self.free[m]
        self.slot_cuts = slot_cuts(self.line, state.open, self.free)
        spare = [*self.free.values(), *[cut.spare for cut in self.slot_cuts]]
        self.has_slots = min(spare, default=0) >= 0
        self.use(cuts)

    def use(self, cuts: Cuts) -> None:
        """Work out the rules for these cuts."""
        size = len(cuts.masks)
        self.effort.spend(size * (len(self.machines) + 2 * len(self.slot_cuts)) + 60)
        self.cuts = cuts
        groups: dict[int, tuple[int, int]] = {}
        for quantity, mask, _, feeders, names in (*self.state.open, *self.shared):
            load, unit = groups.get(mask, (0, 0))
            groups[mask] = load + quantity * len(names), gcd(unit, quantity if feeders == 1 else 1)
        self.units = {mask: unit for mask, (_, unit) in groups.items()}
        self.is_complete = cuts.is_complete and cuts.groups.issuperset(groups)
        demands = [0] * size
        for mask, (load, _) in groups.items():
            for k in cuts.inside(mask):
                demands[k] += load

        self.fewest_subtours = [0] * len(self.machines)
        by_machine = [self._sides(m, groups, demands) for m in range(len(self.machines))]
        self.rules = {
            (cut, 0): Rule(demand, sides)
            for cut, demand, *sides in zip(cuts.masks, demands, *by_machine, strict=True)
        }
        for team in self.slot_cuts:
            if 1 < len(team.machines) < len(self.machines):
                self._add_slot_rules(team.mask, team.spare)

    def first_cycle(self) -> int:
        """A quick bound: no machine beats its fixed work, nor the line a cut at full speed."""
        least = max(
            one.per_panel + one.per_subtour * z + one.per_placement * placed
            for one, z, placed in zip(self.machines, self.fewest_subtours, self.placed, strict=True)
        )
        for demand, sides in self.rules.values():
            # By cycle T the machines have placed at most (T × speed − lag) / divisor.
            speed, lag, divisor = 0, 0, 1
            for m, limits, _, most in sides:
                if most:
                    start, per_subtour, per_placement, _, _ = self.machines[m]
                    positions, taken = limits[0]
                    start += per_placement * self.placed[m]
                    ticks = per_subtour + per_placement * positions
                    speed = speed * ticks + positions * divisor
                    lag = lag * ticks + (start * positions + per_subtour * taken) * divisor
                    divisor *= ticks
            if divisor and speed:
                least = max(least, -(-(demand * divisor + lag) // speed))
        return least

    def time_left(self, cycle: int) -> list[int]:
        """By machine: the ticks for its subtours and for the placements that it may still get."""
        pairs = zip(self.machines, self.placed, strict=True)
        return [cycle - one.per_panel - one.per_placement * placed for one, placed in pairs]

    def placements(self, cycle: int, subtours: Sequence[int]) -> list[int]:
        """How many more placements each machine has time for."""
        return [
            (ticks - one.per_subtour * z) // one.per_placement if one.per_placement else self.total
            for one, ticks, z in zip(self.machines, self.time_left(cycle), subtours, strict=True)
        ]

    def rooms(self, cycle: int, low: Sequence[int], high: Sequence[int]) -> list[list[int]]:
        """By rule and side: no subtours from `low` to `high` let the machine take more."""
        self.effort.spend(len(self.rules) * len(low) // 4 + 3)
        placements, table = self.placements(cycle, low), []
        for _, sides in self.rules.values():
            rooms = []
            for m, limits, unit, room in sides:
                if placements[m] < room:
                    room = placements[m]
                for positions, taken in limits:
                    if (left := positions * high[m] - taken) < room:
                        room = left
                rooms.append(room - room % unit)
            table.append(rooms)
        return table

    def flow(self, lots: Sequence[Lot], cycle: int, subtours: Sequence[int]) -> Amounts | int:
        """What each machine places of each lot, or a cut that is too narrow."""
        found = self._network(lots, cycle, subtours, subtours).flow_or_cut()
        # The widest cut has all the pickers that any part can use.
        return (found | self.line.loose) & self.cuts.masks[-1] if isinstance(found, int) else found

    def slot_flows(
        self, teams: Iterable[Team], cycle: int, low: Sequence[int], high: Sequence[int]
    ) -> list[Amounts] | None:
        """For each team a flow within its slots. None proves that no such subtours have one."""
        flows, network = [], None
        for team in teams:
            if all(m in self.free for m in team):
                lots = [*self.state.open, *self.state.settled]
                network = network or self._network(lots, cycle, low, high)
                self.effort.spend(40 + 3 * len(lots))
                slots = sum([self.free[m] for m in team])
                if (flow := network.within_slots(team, slots, len(self.state.open))) is None:
                    return None
                flows.append(flow)
        return flows

    def _network(
        self, lots: Sequence[Lot], cycle: int, low: Sequence[int], high: Sequence[int]
    ) -> Network:
        """With the pickers' room at the `high` subtours, and the time that the `low` ones leave."""
        self.effort.spend(60 + 2 * len(lots))
        pairs = zip(self.placed, self.placements(cycle, low), strict=True)
        return Network(self.line, lots, high, [placed + more for placed, more in pairs])

    def _settle(self, lot: Lot) -> None:
        able = self.line.able(lot.mask)
        for m in able:
            if m in self.free:
                self.free[m] -= lot.width * len(lot.names)
        if len(able) > 1:
            self.shared.append(lot)
        else:
            fixed, mask = self.fixed[able[0]], lot.mask & ~self.line.loose
            fixed[mask] = fixed.get(mask, 0) + lot.quantity * len(lot.names)

    def _sides(self, m: int, groups: dict[int, tuple[int, int]], demands: list[int]) -> list[Side]:
        """The machine's side of each cut."""
        units = [0] * len(demands)
        for mask, (_, unit) in groups.items():
            if mask & self.machines[m].mask:
                for k in self.cuts.inside(mask):
                    units[k] = gcd(units[k], unit)
        limits, most = self._limits(m), self._most(m) if m in self.free else demands
        return [
            (m, limits[side], unit, at_most) if unit else (m, limits[side], 1, 0)
            for side, unit, at_most in zip(self.cuts.sides[m], units, most, strict=True)
        ]

    def _limits(self, m: int) -> dict[int, Limits]:
        """Some pickers have no more room than any wider set, less the placements fixed there."""
        positions, fixed = self.cuts.positions[m], self.fixed[m].items()
        loaded = []
        for side, count in positions.items() if fixed else ():
            if taken := sum([load for mask, load in fixed if not mask & ~side]):
                loaded.append((count, taken, side))
                self.fewest_subtours[m] = max(self.fewest_subtours[m], -(-taken // count))
        loaded.sort()
        limits = {}
        for side, count in positions.items():
            limits[side] = pairs = [(count, 0)]
            for wider_count, taken, wider in loaded:
                if taken > pairs[-1][1] and not side & ~wider:
                    if wider_count == pairs[-1][0]:
                        pairs.pop()
                    pairs.append((wider_count, taken))
        return limits

    def _most(self, m: int) -> list[int]:
        """By cut: the most placements for which the machine has feeder slots."""
        pickers, slots = self.machines[m].mask, max(0, self.free[m])
        lots = densest_first([lot for lot in self.state.open if lot.mask & pickers])
        most = [most_placements(lots, cut, slots) for cut in self.cuts.masks]
        for lot in self.shared:
            for k in self.cuts.inside(lot.mask) if lot.mask & pickers else ():
                most[k] += lot.quantity * len(lot.names)
        return most

    def _add_slot_rules(self, team: int, slots: int) -> None:
        """What some machines cannot hold in their spare slots together is left to the others."""
        inner = team & ~self.line.loose
        either = densest_first([x for x in self.state.open if x.mask & inner and x.mask & ~team])
        theirs = [x for x in (*self.state.open, *self.shared) if not x.mask & inner]
        for cut in self.cuts.masks:
            offered = sum([x.quantity * len(x.names) for x in either if not x.mask & ~cut])
            if refused := offered - most_placements(either, cut, max(0, slots)):
                demand = sum([x.quantity * len(x.names) for x in theirs if not x.mask & ~cut])
                sides = [s for s in self.rules[cut, 0].sides if not self.machines[s[0]].mask & team]
                self.rules[cut, team] = Rule(demand + refused, sides)
