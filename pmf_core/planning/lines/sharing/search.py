"""Branch and bound over the machines of parts, the least bound first.

Each state is packed at its own bound. If that works, the plan is optimal. If not, the part that
found no room is tried on each of its machines, which leaves the parts that do not matter alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import combinations, count
from math import gcd
from typing import NamedTuple

from pmf_core.planning.effort import Effort, OutOfEffort
from pmf_core.planning.lines.plan import Shares
from pmf_core.planning.lines.question import LineModel, Lot
from pmf_core.planning.lines.sharing.bound import Bound, RuleName, Team
from pmf_core.planning.lines.sharing.cuts import first_cuts
from pmf_core.planning.lines.sharing.packing import Packing, even_shares
from pmf_core.planning.lines.sharing.ranges import find_subtours
from pmf_core.planning.lines.sharing.state import State


class Found(NamedTuple):
    """Shares that take at most `cycle` ticks."""

    cycle: int
    shares: Shares


@dataclass(order=True)
class Node:
    """No plan that completes `state` is quicker than `least`. The newest of equals comes first."""

    least: int
    age: int
    state: State = field(compare=False)
    bound: Bound | None = field(default=None, compare=False)
    # How far above `least` to try next.
    step: int = field(default=0, compare=False)
    # Subtours that were found for `least`.
    subtours: list[int] | None = field(default=None, compare=False)


class Search:
    """Looks for the quickest plan from `floor` up to `ceiling`. It can be stopped and resumed."""

    def __init__(
        self, line: LineModel, lots: Sequence[Lot], floor: int = 0, ceiling: int | None = None
    ) -> None:
        self.line, self.effort, self.spent = line, Effort(0), 0
        self.ceiling = line.longest_cycle(lots) if ceiling is None else ceiling
        if gcd(*[lot.quantity for lot in lots if lot.feeders == 1]) > 1:
            # Then the whole parts have sharper cuts by themselves.
            lots = [x._replace(mask=x.mask | line.loose) if x.feeders > 1 else x for x in lots]
        self.lots = lots
        self.cuts = first_cuts(line, frozenset(lot.mask for lot in lots))
        self.pressing: list[RuleName] = []
        self.teams: list[Team] = []
        self.last_packing: Packing | None = None
        self.ages = count(0, -1)
        self.waiting = [Node(floor, next(self.ages), State.of(line, lots))]

    @property
    def least(self) -> int | None:
        """No plan within the limits is quicker. None if there is none."""
        if self.waiting and self.waiting[0].least <= self.ceiling:
            return self.waiting[0].least
        return None

    def run(self, effort: int) -> Found | None:
        """The quickest plan, or None if there is none or the effort has run out."""
        self.effort.left, found = effort, None
        while found is None and self.least is not None:
            node = heappop(self.waiting)
            try:
                found = self._visit(node)
            except OutOfEffort:
                heappush(self.waiting, node)
                break
        self.spent += effort - self.effort.left
        return found

    def _visit(self, node: Node) -> Found | None:
        """A plan at the node's bound. Without one, the node goes back or its children do."""
        bound = self._bound(node)
        subtours = self._raise_bound(node, bound)
        if subtours is None:
            heappush(self.waiting, node)
            return None
        self.cuts = max(self.cuts, bound.cuts, key=lambda cuts: len(cuts.masks))
        packing, stuck = self._pack(bound, node.least, subtours)
        self.last_packing = packing
        if stuck and self._add_teams(packing):
            heappush(self.waiting, node)
            return None
        if not stuck:
            shares = self._shares(bound, packing.settled, node.least, subtours)
            if not isinstance(shares, int):
                return Found(node.least, shares)
            if shares not in bound.cuts.number:
                bound.use(bound.cuts.widened(shares))
                heappush(self.waiting, node)
                return None
        for child in self._branch(node, bound, self._suspects(bound, node.least, subtours, stuck)):
            heappush(self.waiting, child)
        return None

    def _bound(self, node: Node) -> Bound:
        if node.bound is None:
            node.bound = Bound(self.cuts, node.state, self.effort)
            least = node.bound.first_cycle() if node.bound.has_slots else self.ceiling + 1
            node.least = max(node.least, least)
        return node.bound

    def _pack(self, bound: Bound, cycle: int, subtours: list[int]) -> tuple[Packing, list[Lot]]:
        """A packing, and if it failed, the lots that found no room."""
        orders, stuck = [bound.state.open], []
        if any(lot.feeders > 1 for lot in bound.state.open):
            # Parts that may be split can fill the gaps that the others leave.
            orders.append(tuple(sorted(bound.state.open, key=lambda lot: lot.feeders > 1)))
        for lots in orders:
            packing = Packing(bound, cycle, subtours)
            if (lot := packing.pack(lots)) is None:
                return packing, []
            stuck.append(lot)
        return packing, stuck

    def _add_teams(self, packing: Packing) -> bool:
        """Count the slots of the machines that ran out of them from now on. True if that is new."""
        width = packing.waiting[0].width
        full = tuple(m for m, slots in packing.free.items() if slots < width)
        new = {full, *((m,) for m in full)} - {(), *self.teams}
        self.teams += sorted(new)
        return bool(new)

    def _raise_bound(self, node: Node, bound: Bound) -> list[int] | None:
        """Subtours for the node's least cycle time, unless that has risen above another's."""
        limit = min(self.ceiling, self.waiting[0].least) if self.waiting else self.ceiling
        first_step = max(1, *(machine.per_subtour // 2 for machine in self.line.machines))
        high = node.least if node.subtours else self.ceiling + 1
        subtours, node.subtours = node.subtours, None
        while node.least < high and node.least <= limit:
            trial = min(node.least + node.step, (node.least + high) // 2)
            if (found := find_subtours(bound, trial, self.pressing, self.teams)) is None:
                node.least, node.step = trial + 1, max(4 * node.step, first_step)
            else:
                high, subtours = trial, found
        if node.least <= limit:
            return subtours
        node.subtours = subtours if node.least == high else None
        return None

    def _suspects(
        self, bound: Bound, cycle: int, subtours: list[int], stuck: list[Lot]
    ) -> list[Lot]:
        """The lots worth branching on, the largest first."""
        lots = bound.state.open
        suspects = set(stuck)
        suspects.update([lot for lot in lots if lot.feeders == 1][:1])
        suspects.update([lot for lot in lots if lot.feeders > 1][:1])
        for flow in bound.slot_flows(self.teams, cycle, subtours, subtours) or ():
            pairs = zip(lots, flow, strict=False)
            suspects.update([x for x, row in pairs if any(n % x.quantity for n in row)][:1])
        return sorted(suspects, reverse=True)

    def _branch(self, node: Node, bound: Bound, suspects: list[Lot]) -> list[Node]:
        """The children for the lot that leaves the least share of them at the node's bound."""
        best: list[Node] = []
        least_share = 2.0
        for lot in suspects:
            children = [Node(node.least, next(self.ages), s) for s in self._children(bound, lot)]
            for child in children:
                child_bound = self._bound(child)
                if child.least == node.least:
                    child.subtours = find_subtours(
                        child_bound, node.least, self.pressing, self.teams
                    )
                    child.least += child.subtours is None
            left = sum([child.least == node.least for child in children])
            if left <= 1:
                return children
            if left / len(children) < least_share:
                best, least_share = children, left / len(children)
        return best

    def _children(self, bound: Bound, lot: Lot) -> Iterator[State]:
        """The lot's first part on each machine or, with several feeders, each set of machines."""
        (lots, settled), able = bound.state, self.line.able(lot.mask)
        index, rest = lots.index(lot), lot._replace(names=lot.names[1:])
        most = min(lot.feeders, len(able))
        for size in range(1, most + 1):
            for chosen in combinations(able, size):
                # A further feeder does no harm on a machine that has slots to spare.
                if size < most and any(m not in chosen and m not in bound.free for m in able):
                    continue
                mask = lot.mask & self.line.pickers(chosen)
                one = Lot(lot.quantity, mask, lot.width, size, lot.names[:1])
                others = (*lots[:index], *([rest] if rest.names else []), *lots[index + 1 :])
                yield State.of(self.line, others, (*settled, one))
                if lot.feeders == 1:
                    # The parts of a lot are alike, so plans with any of them there are covered.
                    rest = rest._replace(mask=rest.mask & ~mask)

    def _shares(
        self, bound: Bound, lots: Sequence[Lot], cycle: int, subtours: Sequence[int]
    ) -> Shares | int:
        """Each machine's parts, or a cut that the packing did not know of."""
        if bound.is_complete and all(len(self.line.able(lot.mask)) == 1 for lot in lots):
            return even_shares(self.line, lots)
        if isinstance(amounts := bound.flow(lots, cycle, subtours), int):
            return amounts
        shares: Shares = [{} for _ in subtours]
        for lot, row in zip(lots, amounts, strict=True):
            for share, amount in zip(shares, row, strict=True):
                # A lot on several machines has one part.
                share.update(dict.fromkeys(lot.names if amount else (), amount // len(lot.names)))
        return shares
