"""A line's network at given subtours: source → lot → picker → machine → sink.

A picker's spare copies lead to the machine through the positions that change.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from pmf_core.errors import PmfError
from pmf_core.parametric.network import SINK, SOURCE, UNBOUNDED, Networks
from pmf_core.parametric.newton import MaxFlows, newton
from pmf_core.planning.lines.question import LineModel, Lot
from pmf_core.planning.masks import bits

# By lot and machine: the components placed.
Amounts = list[list[int]]

# What all feeders together cost at most, which keeps OR-Tools' sums inside 64 bits.
FULL_COST = 2**40


class Picks(NamedTuple):
    """The fewest subtours for one machine's share, and what is picked in them."""

    subtours: int
    # By the parts' mask and the picker.
    by_group: dict[tuple[int, int], int]
    # By the index of a position that changes, and the picker.
    by_position: dict[tuple[int, int], int]


class Network:
    """`placements` has the most that each machine has time for."""

    def __init__(
        self,
        line: LineModel,
        lots: Sequence[Lot],
        subtours: Sequence[int],
        placements: Sequence[int],
    ) -> None:
        self.lots, self.machines = lots, len(line.machines)
        self.total = total = sum([lot.quantity * len(lot.names) for lot in lots])
        self.owners = [line.able(1 << bit)[0] for bit in range(len(line.copies))]
        self.first_picker = first_picker = 2 + self.machines
        first_lot = first_picker + len(self.owners)
        first_spare = first_lot + len(lots)
        first_position = first_spare + len(line.spare)
        self.nodes = first_position + len(line.changing)
        # These carry so many components a subtour: (tail, head, machine, how many).
        paced = [(first_picker + b, 2 + m, m, line.copies[b]) for b, m in enumerate(self.owners)]
        paced += [
            (first_picker + b, first_spare + b, self.owners[b], n) for b, n in enumerate(line.spare)
        ]
        for index, mask in enumerate(line.changing):
            paced += [(first_position + index, 2 + m, m, 1) for m in line.able(mask)]
        self.paces = [pace for *_, pace in paced]
        arcs = [(tail, head, min(total, subtours[m] * pace)) for tail, head, m, pace in paced]
        arcs += [(2 + m, SINK, min(total, most)) for m, most in enumerate(placements)]
        # Each arc to a position that changes, with the position and the picker.
        self.mounts = []
        for index, mask in enumerate(line.changing):
            for bit in bits(mask):
                self.mounts.append((len(arcs), index, bit))
                arcs.append((first_spare + bit, first_position + index, total + 1))
        # Each arc from a lot to a picker, with the lot and the picker.
        self.picks = []
        for index, lot in enumerate(lots):
            load = lot.quantity * len(lot.names)
            arcs.append((SOURCE, first_lot + index, load))
            for bit in range(len(self.owners)):
                if lot.mask >> bit & 1:
                    self.picks.append((len(arcs), index, bit))
                    arcs.append((first_lot + index, first_picker + bit, load + 1))
        # The tails, heads, capacities and weights. None is parametrized.
        self.arcs = np.zeros((4, len(arcs)), np.int64)
        self.arcs[:3] = np.array(arcs, np.int64).T
        self.alone = Networks.of(self.arcs, [0, len(arcs)], [0, self.nodes], [total])

    def flow_or_cut(self) -> Amounts | int:
        """A flow that places everything, or the pickers of a cut that is too narrow."""
        flows, only = MaxFlows(self.alone), np.zeros(1, np.int64)
        flows.solve(only, only)
        if flows.reached[0] == self.total:
            return self._amounts(flows.flow.tolist())
        side, pickers = flows.source_side.tolist(), enumerate(self.owners)
        return sum(1 << bit for bit, m in pickers if side[self.first_picker + bit] or side[2 + m])

    def within_slots(self, team: Collection[int], slots: int, open_lots: int) -> Amounts | None:
        """The flow that takes the fewest of a team's feeder slots. None if that is over `slots`.

        A component of the first `open_lots` lots costs its share of a feeder, rounded down. No
        plan takes fewer slots than that.
        """
        lots = self.lots[:open_lots]
        scale = FULL_COST // (1 + sum([lot.width * len(lot.names) for lot in lots]))
        tail, head, capacity = self.alone.tail, self.alone.head, self.alone.capacity
        costs = np.zeros_like(capacity)
        for arc, index, bit in self.picks:
            if index < open_lots and self.owners[bit] in team:
                costs[arc] = lots[index].width * scale // lots[index].quantity
        solver = SimpleMinCostFlow()
        arcs = solver.add_arcs_with_capacity_and_unit_cost(tail, head, capacity, costs)
        solver.set_node_supply(SOURCE, self.total)
        solver.set_node_supply(SINK, -self.total)
        if (status := solver.solve()) == solver.INFEASIBLE:
            return None
        if status != solver.OPTIMAL:
            raise PmfError(f"OR-Tools' least-cost flow ended with {status}. Please report this.")
        if solver.optimal_cost() > slots * scale:
            return None
        return self._amounts(solver.flows(arcs).tolist())

    def _amounts(self, flow: Sequence[int]) -> Amounts:
        amounts = [[0] * self.machines for _ in self.lots]
        for arc, index, bit in self.picks:
            amounts[index][self.owners[bit]] += flow[arc]
        return amounts


def fewest_subtours(line: LineModel, shares: Iterable[Mapping[int, int]]) -> list[Picks]:
    """Plan each machine's share, given as components by their mask, which is not empty."""
    networks, machines = [], len(line.machines)
    for share in shares:
        lots = [Lot(quantity, mask, 1, 1, ("",)) for mask, quantity in share.items()]
        networks.append(Network(line, lots, [0] * machines, [sum(share.values())] * machines))
    offsets = np.cumsum([0, *[one.arcs.shape[1] for one in networks]])
    _, _, capacity, weight = arcs = np.hstack([one.arcs for one in networks])
    for one, first in zip(networks, offsets, strict=False):
        weight[first : first + len(one.paces)] = one.paces
    capacity[weight > 0] = UNBOUNDED
    nodes = np.cumsum([0, *[one.nodes for one in networks]])
    together = Networks.of(arcs, offsets, nodes, [one.total for one in networks])
    found = newton(together, np.zeros(len(networks), np.int64))
    plans = []
    for one, first, subtours in zip(networks, offsets, found.parameter.tolist(), strict=False):
        flow = found.flow[first : first + one.arcs.shape[1]].tolist()
        groups = {(one.lots[i].mask, bit): flow[arc] for arc, i, bit in one.picks if flow[arc]}
        positions = {(i, bit): flow[arc] for arc, i, bit in one.mounts if flow[arc]}
        plans.append(Picks(subtours, groups, positions))
    return plans
