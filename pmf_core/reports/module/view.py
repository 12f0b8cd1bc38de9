"""What a plan on a setup and a plan on a line have in common, as a report shows them."""

import re
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from pmf_core.planning.actions import change_steps
from pmf_core.planning.picklist import Pick
from pmf_core.planning.schedule import Assignment, Head, Mount
from pmf_core.plant.part import NO_PACKAGE, Part
from pmf_core.reports.phrases import problem_text, state_of
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.result import ResultRow


class Stint(NamedTuple):
    """A mount with the number of its picks, and the nozzle that it replaces in a change."""

    mount: Mount
    picks: int
    replaces: str | None


class Unknown(NamedTuple):
    package: str
    placements: int
    parts: list[Part]


@dataclass(frozen=True)
class Work:
    """What one head does for one panel. Each has a sheet with a pick list."""

    # What tells it from its plan's other works, on any night.
    key: str
    title: str
    subtours: int
    seconds: float | None
    head: Head
    mounts: Sequence[Mount]
    assignments: Sequence[Assignment]
    picks: Callable[[], Iterable[Pick]]

    @property
    def change_steps(self) -> list[tuple[int, str]]:
        """Each nozzle change, with the subtour that it comes before."""
        return change_steps(self.head, self.mounts)[0]

    @property
    def restoring_steps(self) -> list[str]:
        """The changes that bring back `head` for the next panel."""
        return change_steps(self.head, self.mounts)[1]

    @property
    def placements(self) -> int:
        return sum(stint.picks for stint in self.stints)

    @cached_property
    def stints(self) -> list[Stint]:
        """In order of position, then time."""
        loads: Counter[tuple[int, str]] = Counter()
        for assignment in self.assignments:
            loads[assignment.position, assignment.nozzle] += assignment.quantity
        stints, held = [], dict[int, str]()
        for mount in self.mounts:
            stints.append(
                Stint(mount, loads[mount.position, mount.nozzle], held.get(mount.position))
            )
            held[mount.position] = mount.nozzle
        return stints

    @property
    def positions(self) -> list[list[Stint]]:
        """The stints of each position; none where it stays empty."""
        numbers = range(1, len(self.head) + 1)
        return [[s for s in self.stints if s.mount.position == number] for number in numbers]


@dataclass(frozen=True)
class View(ABC):
    """`whole` has the status and the range. A what-if has no `run_id`."""

    whole: StoredPlan
    run_id: str | None = None
    is_line: ClassVar[bool] = False

    @property
    def plan(self) -> StoredPlan:
        """The one that is laid out: that of the known parts, where a what-if lacks some sizes."""
        return self.whole.known or self.whole

    @property
    def row(self) -> ResultRow:
        return self.plan.row

    @property
    @abstractmethod
    def place(self) -> str:
        """The name of its setup or line."""

    @property
    @abstractmethod
    def works(self) -> Sequence[Work]: ...

    @property
    def title(self) -> str:
        return f"{self.place}, {self.row['side']}"

    @property
    def noun(self) -> str:
        return "line" if self.is_line else "setup"

    @property
    def anchor(self) -> str:
        """Addresses go by names, so that a bookmark never comes to open another plan."""
        return f"plan-{self.noun}-{_in_address(self.place)}--{self.row['side']}"

    def sheet_anchor(self, work: Work) -> str:
        return f"sheet{self.anchor.removeprefix('plan')}--{_in_address(work.key)}"

    @property
    def status(self) -> str:
        is_phantom = any(row["kind"] == "phantom" for row in self.whole.problem_rows)
        return state_of(self.whole.row, is_phantom)

    @cached_property
    def problems(self) -> list[ResultRow]:
        """Errors first, each with its message as `text`."""
        module_id, side = self.row["module_id"], self.row["side"]
        rows = [
            {**row, "text": problem_text(row["message"], module_id, side)}
            for row in self.whole.problem_rows
            if self.counts(row)
        ]
        return sorted(rows, key=lambda row: (row["severity"], row["kind"], row["text"]))

    @property
    def other_problems(self) -> list[ResultRow]:
        """Those that the list of unknown packages does not tell already."""
        parts = {part.part for part in self.whole.inputs.unknown}
        told = ("unknown_package", "bad_line")
        return [row for row in self.problems if not (row["kind"] in told and row["part"] in parts)]

    @cached_property
    def unknown(self) -> list[Unknown]:
        """The packages of unknown size, most placements first."""
        by_package = defaultdict(list)
        for part in self.whole.inputs.unknown:
            by_package[(part.package or NO_PACKAGE).casefold()].append(part)
        found = [
            Unknown(parts[0].package or NO_PACKAGE, sum(part.quantity for part in parts), parts)
            for parts in by_package.values()
        ]
        return sorted(found, key=lambda unknown: (-unknown.placements, unknown.package))

    def counts(self, problem: ResultRow) -> bool:
        return True


def _in_address(name: str) -> str:
    """No two names give the same, and none gives the "--" that stands between names.

    >>> _in_address("LINE1-A"), _in_address("a b--")
    ('LINE1-A', 'a_20_b_2d__2d_')
    """
    return re.sub(r"[^A-Za-z0-9-]|^-|-(?=-|\Z)", lambda found: f"_{ord(found[0]):x}_", name)
