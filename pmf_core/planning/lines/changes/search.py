"""Branch and bound over the changes of a line: first how many on each machine, then which.

Once all are decided, the parts are shared as on fixed heads. The steps do not depend on the
effort, which only says where they end.
"""

from collections.abc import Iterator, Sequence
from heapq import heappush
from itertools import count
from typing import NamedTuple

from pmf_core.planning.effort import OutOfEffort
from pmf_core.planning.lines.branching import BOUND_EFFORT, PLAN_EFFORT, SETTING_UP, explore
from pmf_core.planning.lines.changes.model import Changers, Changes
from pmf_core.planning.lines.changes.mounts import load_with
from pmf_core.planning.lines.plan import Load
from pmf_core.planning.lines.question import LineModel, Part
from pmf_core.planning.lines.sharing.search import Found, Search
from pmf_core.planning.lines.sharing.solve import TIMING, join_splits, solve
from pmf_core.planning.lines.station import Station

Choices = tuple[Changes, ...]


class Branch(NamedTuple):
    """No plan with these `choices` takes fewer ticks than `least`. Less is taken first."""

    # How often it has been planned without being settled.
    tries: int
    least: int
    timed: int
    age: int
    choices: Choices


class ChangeSearch:
    """`loads` are the best found, and take `cycle` ticks."""

    def __init__(self, stations: Sequence[Station], parts: Sequence[Part]) -> None:
        self.changers, self.parts = Changers(stations, parts), parts
        self.nozzles = {part.name: part.nozzles for part in parts}
        self.widest = self.changers.line(self.changers.undecided)
        self.loads: tuple[Load, ...] = ()
        self.cycle: int | None = None
        self.spent, self.ages = 0, count(0, -1)
        self.seen: set[Choices] = set()
        # The bounds of changes whose plans could not be put in order.
        self.doubts: list[int] = []
        root = self._bounded(self.changers.undecided, 0)
        self.waiting = [root] if root else []
        if root:
            self._plan(root._replace(choices=(Changes(),) * len(stations)))

    @property
    def least(self) -> int | None:
        """No plan is quicker. None if there is none."""
        bounds = [*self.doubts, *(branch.least for branch in self.waiting)]
        return min(bounds if self.cycle is None else [*bounds, self.cycle], default=None)

    def bound_on_any_heads(self) -> int | None:
        """A bound on plans with a change, whichever heads a panel starts with."""
        stations, bounds = list(enumerate(self.changers.stations)), []
        for changer in (m for m, station in stations if station.max_changes):
            choices = [Changes((), int(m == changer), len(x.head)) for m, x in stations]
            bounds.append(self._least(self.changers.line(choices), 0, None))
        return min((least for least in bounds if least is not None), default=None)

    def run(self, effort: int) -> None:
        """Search until all is settled, or so much effort has been spent."""

        def children_of(branch: Branch) -> Iterator[Branch]:
            if self.cycle is not None and branch.least >= self.cycle:
                return
            if self.spent >= effort:
                raise OutOfEffort
            if any(changes.most for changes in branch.choices):
                yield from filter(
                    None, (self._bounded(x, branch.least) for x in self._children(branch))
                )
            else:
                self._plan(branch)

        explore(self.waiting, children_of)

    def _children(self, branch: Branch) -> Iterator[Choices]:
        choices = branch.choices

        def having(m: int, changes: Changes) -> Choices:
            return (*choices[:m], changes, *choices[m + 1 :])

        for m, (_, least, most) in enumerate(choices):
            if least < most:
                yield having(m, Changes((), least + 1, most))
                yield having(m, Changes((), least, least))
                return
        machines = [m for m, changes in enumerate(choices) if changes.most]
        # Some change must be for a part that nothing picks yet.
        part = next(self._unpicked(choices), None)
        for m in machines if part else machines[:1]:
            mounted, left, _ = choices[m]
            for change in self.changers.further(m, choices[m]):
                if part is None or (change[1] in part.nozzles and part.pin in (None, m)):
                    yield having(m, Changes(tuple(sorted((*mounted, change))), left - 1, left - 1))

    def _unpicked(self, choices: Choices) -> Iterator[Part]:
        """Parts that each need a further change of their own, as they have no nozzle in common."""
        pairs = zip(self.changers.stations, choices, strict=True)
        held = [{*station.head, *(n for _, n in own.mounted)} for station, own in pairs]
        for part in sorted(self.parts, key=lambda part: len(part.nozzles)):
            homes = held if part.pin is None else [held[part.pin]]
            if all(home.isdisjoint(part.nozzles) for home in homes):
                yield part
                for home in homes:
                    home.update(part.nozzles)

    def _bounded(self, choices: Choices, floor: int) -> Branch | None:
        if choices in self.seen:
            return None
        self.seen.add(choices)
        self.spent += len(self.parts) + 1
        if len(list(self._unpicked(choices))) > sum(changes.most for changes in choices):
            return None
        if (least := self._least(self.changers.line(choices), floor, self._ceiling)) is None:
            return None
        return Branch(0, least, sum(x.timed for x in choices), next(self.ages), choices)

    def _least(self, line: LineModel, floor: int, ceiling: int | None) -> int | None:
        lots = line.lots(self.parts)
        if not (lots and all(lot.mask for lot in lots)):
            return solve(line, lots, 0).least
        search = Search(line, lots, floor, ceiling)
        found = search.run(BOUND_EFFORT)
        self.spent += SETTING_UP + search.spent
        return found.cycle if found else search.least

    @property
    def _ceiling(self) -> int | None:
        return None if self.cycle is None else self.cycle - 1

    def _plan(self, branch: Branch) -> None:
        """Share the parts. If that is not settled, the branch comes back later for more effort."""
        line, effort = self.changers.line(branch.choices), PLAN_EFFORT * 4**branch.tries
        found, least, spent = solve(
            line, line.lots(self.parts), effort, branch.least, self._ceiling
        )
        self.spent += SETTING_UP + spent
        if found:
            self._offer(branch.choices, join_splits(line, self.parts, found, effort))
        if least is not None and found and found.cycle == least:
            self.doubts.append(least)
        elif least is not None:
            heappush(self.waiting, branch._replace(tries=branch.tries + 1, least=least))

    def _offer(self, choices: Choices, found: Found) -> None:
        """Keep these shares if they are quicker, less each change that the cycle does not need."""
        loads, cycle = [], 0
        for m, (changes, share) in enumerate(zip(choices, found.shares, strict=True)):
            self.spent += TIMING * (1 + len(changes.mounted))
            load = load_with(self.changers, m, changes, share, self.nozzles)
            for change in changes.mounted:
                fewer = Changes(tuple(x for x in changes.mounted if x != change))
                other = load_with(self.changers, m, fewer, share, self.nozzles)
                if other and (load is None or self._ticks(m, other) <= found.cycle):
                    changes, load = fewer, other
            if load is None:
                return
            loads.append(load)
            cycle = max(cycle, self._ticks(m, load))
        if self.cycle is None or cycle < self.cycle:
            self.loads, self.cycle = tuple(loads), cycle

    def _ticks(self, m: int, load: Load) -> int:
        counts = load.subtours, load.placements, load.changes + load.restoring_changes
        return self.changers.stations[m].microseconds(*counts) // self.changers.tick
