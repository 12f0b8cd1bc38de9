"""One plan on a setup as its module's report shows it: today's head, and each better one."""

import json
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from pmf_core.planning.actions import remounting
from pmf_core.planning.schedule import Schedule, fixed_mounts
from pmf_core.plant.part import Part
from pmf_core.reports.module.view import View, Work
from pmf_core.reports.phrases import NO_SETUP, PLANNED, subtours_text, with_changes
from pmf_core.reports.remedy import open_bound, remedy
from pmf_core.results.result import ResultRow


@dataclass(frozen=True)
class Option(Work):
    """One way to build a plan: on today's head, or by one of its schedules."""

    changes: int = 0
    # How to get to its first head from today's.
    action: str | None = None


class Rung(NamedTuple):
    """The answer for one number of changes. `option` is None if no head was found."""

    max_changes: int
    option: Option | None
    # Only where the search reached the limit of effort.
    lower_bound: int | None
    # Whether today's head, or fewer changes, do as well.
    is_repeat: bool

    @property
    def title(self) -> str:
        return _title(self.max_changes)


@dataclass(frozen=True)
class PlanView(View):
    @property
    def has_today(self) -> bool:
        """A what-if may ask for the best head alone."""
        setup = self.plan.inputs.setup
        return self.run_id is not None or setup.setup_id is not None or any(setup.head)

    @property
    def place(self) -> str:
        if self.row["setup_id"] is None and self.run_id is None:
            return f"{len(self.plan.inputs.setup.head)}-position head"
        return str(self.row["setup_id"] or NO_SETUP)

    @property
    def works(self) -> list[Option]:
        return self.options

    @property
    def is_planned(self) -> bool:
        return bool(self.today if self.has_today else self.options)

    @property
    def status(self) -> str:
        return PLANNED if self.is_planned and not self.unknown else super().status

    @property
    def range(self) -> str:
        """Of its subtours, where it lacks only sizes."""
        return subtours_text(self.whole.row) if self.unknown else ""

    @property
    def range_changes(self) -> int:
        """With no head given, the range is that of the last option, and assumes its changes."""
        return self.options[-1].changes if self.options and not self.has_today else 0

    @property
    def remedy(self) -> str | None:
        if self.is_planned or self.range or self.row["status"] != "infeasible":
            return None
        kinds = [problem["kind"] for problem in self.problems]
        return remedy(self.row.get("best_action"), self.plan.schedule_rows, kinds)

    @cached_property
    def today(self) -> Option | None:
        if not self.row.get("subtours"):
            return None
        plan, head, count = self.plan, self.plan.inputs.setup.head, self.row["subtours"]
        work = head, fixed_mounts(head, count), plan.assignments, plan.pick_list
        return Option("today", "Today's head", count, self.row["seconds"], *work)

    @property
    def bottleneck_parts(self) -> list[Part]:
        """Those that the bottleneck counts, most placements first."""
        others = set(self.plan.inputs.setup.head) - set(json.loads(self.row["bottleneck_nozzles"]))
        parts = [p for p in self.plan.inputs.parts if p.nozzles and others.isdisjoint(p.nozzles)]
        return sorted(parts, key=lambda part: -part.quantity)

    @cached_property
    def rungs(self) -> list[Rung]:
        rows = {row["max_changes"]: row for row in self.plan.schedule_rows}
        rungs, best = [], self.today
        for schedule in self.plan.schedules:
            row, subtours = rows[schedule.max_changes], schedule.subtours
            is_gain = subtours is not None and (best is None or subtours < best.subtours)
            if subtours and is_gain:
                best = self._option(schedule, subtours, row["seconds"])
            rungs.append(Rung(schedule.max_changes, best, open_bound(row), not is_gain))
        return rungs

    @cached_property
    def options(self) -> list[Option]:
        """Today's head if it builds the plan, then each schedule that gains on all before it."""
        gains = [rung.option for rung in self.rungs if not rung.is_repeat]
        return [option for option in (self.today, *gains) if option]

    @property
    def quickest(self) -> Option | None:
        """The option with the least estimated time, if all can be timed."""
        if not self.options or any(option.seconds is None for option in self.options):
            return None
        return min(self.options, key=lambda option: option.seconds or 0)

    def lower_bound(self, option: Option) -> int | None:
        """That of an option that is not proved best for its number of changes."""
        found = (r.lower_bound for r in self.rungs if r.option is option and not r.is_repeat)
        return next(found, None)

    def _option(self, schedule: Schedule, subtours: int, seconds: float | None) -> Option:
        inputs, changes = self.plan.inputs, schedule.changes
        head = schedule.first_head(len(today := inputs.setup.head))
        picks = partial(self.plan.pick_list, schedule)
        work = subtours, seconds, head, schedule.mounts, schedule.assignments(inputs.placed), picks
        action = remounting(today, head) if any(today) else None
        return Option(f"best-{changes}", _title(changes), *work, changes, action)

    def counts(self, problem: ResultRow) -> bool:
        """With no head given, it is no problem that the empty one picks nothing."""
        return self.has_today or problem["kind"] != "no_nozzle"


def _title(changes: int) -> str:
    return f"Best {with_changes(changes)}" if changes else "Best head"
