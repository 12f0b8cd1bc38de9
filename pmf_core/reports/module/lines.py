"""One plan on a line as its module's report shows it: each machine's share, and the pace."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pmf_core.planning.lines.plan import LinePlan
from pmf_core.planning.picklist import Pick
from pmf_core.plant.part import Part
from pmf_core.reports.module.view import View, Work
from pmf_core.reports.phrases import tenths
from pmf_core.results.result import ResultRow
from pmf_core.wording import counted, listed


class Feeder(NamedTuple):
    """A part on one machine. `also_on` names the others that hold it."""

    part: Part
    quantity: int
    also_on: list[str]


@dataclass(frozen=True)
class Machine(Work):
    """`row` is of pmf_line_loads."""

    view: "LineView"
    row: ResultRow
    feeder_slots: int | None
    # In seconds, or in subtours where the line has no timings.
    cycle: float

    @property
    def name(self) -> str:
        return self.title

    @property
    def sets_pace(self) -> bool:
        return self.cycle == self.view.cycle

    @property
    def feeders(self) -> list[Feeder]:
        """The busiest first."""
        shares = self.view.shares
        found = [
            Feeder(part, on[self.name], [name for name in on if name != self.name])
            for part in self.view.plan.inputs.parts
            if self.name in (on := shares.get(part.part, Counter()))
        ]
        return sorted(found, key=lambda feeder: (-feeder.quantity, feeder.part.part))


@dataclass(frozen=True)
class LineView(View):
    # Only in a what-if: the plan of its known parts on the best heads.
    best: LinePlan | None = None
    is_line = True

    @property
    def place(self) -> str:
        return str(self.row["line_id"])

    @property
    def is_timed(self) -> bool:
        return self.plan.inputs.target.is_timed

    @cached_property
    def machines(self) -> list[Machine]:
        return [self._machine(index, row) for index, row in enumerate(self.plan.load_rows)]

    @property
    def works(self) -> list[Machine]:
        return self.machines

    @cached_property
    def cycle(self) -> float:
        """In seconds, or in subtours where the line has no timings."""
        return max(load.seconds for load in self.plan.loads)

    @property
    def panels_an_hour(self) -> float | None:
        return 3600 / self.cycle if self.is_timed and self.machines and self.cycle else None

    @cached_property
    def shares(self) -> dict[str, Counter[str]]:
        """By part, how many each machine places."""
        shares = defaultdict[str, Counter[str]](Counter)
        for load in self.plan.loads:
            for assignment in load.assignments:
                shares[assignment.part][load.name] += assignment.quantity
        return dict(shares)

    @cached_property
    def pick_lists(self) -> list[list[Pick]]:
        return self.plan.pick_lists()

    @property
    def pace(self) -> str:
        """What sets the pace, and how sure that is."""
        first, *others = slowest = [machine for machine in self.machines if machine.sets_pace]
        takes = f"{tenths(self.cycle)} s" if self.is_timed else counted(first.subtours, "subtour")
        if others:
            said = f"{listed([m.name for m in slowest])} set the pace together, with {takes} each."
        else:
            placements = counted(first.placements, "placement")
            said = (
                f"{first.name} sets the pace, with {takes} for its {placements}.{self._tie(first)}"
            )
        if self.plan.needs_changes:
            return said
        if self.row["status"] == "optimal":
            return f"{said} No other sharing of the parts does better."
        bound = self.row["lower_bound_seconds"] if self.is_timed else None
        least = tenths(bound) + " s" if bound is not None else self.row["lower_bound_subtours"]
        return f"{said} This is not proved best; any sharing needs at least {least}."

    def _machine(self, index: int, row: ResultRow) -> Machine:
        load, slots = self.plan.loads[index], self.plan.inputs.target.stations[index].feeder_slots
        work = load.head, load.mounts, load.assignments, lambda: self.pick_lists[index]
        named = load.name, load.name, load.subtours, row["seconds"]
        return Machine(*named, *work, self, row, slots, load.seconds)

    def _tie(self, machine: Machine) -> str:
        """How much of its work no other machine could take."""
        elsewhere = {n for other in self.machines if other is not machine for n in other.head}
        tied = sum(
            feeder.quantity
            for feeder in machine.feeders
            if feeder.part.pins or elsewhere.isdisjoint(feeder.part.nozzles or ())
        )
        if not tied or len(self.machines) == 1 or self.plan.needs_changes:
            return ""
        some = "any" if tied == machine.placements else f"{tied:,}"
        return f" No other machine can take {some} of them."
