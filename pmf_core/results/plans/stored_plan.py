"""A stored plan, on a setup or on a line, as its readers see it, with no solver."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from pmf_core.parametric.status import Status
from pmf_core.planning.lines.plan import Load
from pmf_core.planning.picklist import Components, Pick, components, pick_list, picks_from
from pmf_core.planning.schedule import Assignment, Mount, Schedule, fixed_mounts
from pmf_core.plant.part import designators_in
from pmf_core.results.plans.documents import read_inputs
from pmf_core.results.plans.inputs import PlanInputs
from pmf_core.results.result import Result, ResultRow
from pmf_core.text_columns import to_json


@dataclass(frozen=True)
class StoredPlan(Result):
    """One on a setup has `assignments` and `schedules`, and one on a line has `loads`."""

    # Only in a what-if that lacks some sizes: the whole plan of the other parts.
    known: Self | None = None

    @property
    def is_on_line(self) -> bool:
        return bool(self.row["result_kind"] == "line")

    @property
    def unknown_rows(self) -> Sequence[ResultRow]:
        return self.details["unknown_packages"]

    @cached_property
    def inputs(self) -> PlanInputs:
        return read_inputs(self.document)

    def rows_of(self, table: str) -> Sequence[ResultRow]:
        if table != "parts":
            return super().rows_of(table)
        return [part._asdict() | {"nozzles": to_json(part.nozzles)} for part in self.inputs.parts]

    @property
    def schedule_rows(self) -> Sequence[ResultRow]:
        return self.details["schedules"]

    @cached_property
    def assignments(self) -> list[Assignment]:
        """Those of today's head, by position and part."""
        return _assignments_in(self.details["assignments"])

    @cached_property
    def schedules(self) -> list[Schedule]:
        """The best head for 0, 1, 2, ... changes; none if the plan is invalid."""
        return sorted(map(_read_schedule, self.schedule_rows), key=lambda s: s.max_changes)

    def pick_list(self, schedule: Schedule | None = None) -> Iterator[Pick]:
        """The picks of one of `schedules`, or else of today's head."""
        inputs = self.inputs
        if schedule is None:
            mounts = fixed_mounts(inputs.setup.head, self.row["subtours"] or 0)
            assignments: Sequence[Assignment] = self.assignments
        else:
            mounts, assignments = schedule.mounts, schedule.assignments(inputs.placed)
        return pick_list(mounts, assignments, inputs.designators, inputs.boards_per_panel)

    @property
    def load_rows(self) -> list[ResultRow]:
        """In the order of the line; none unless it can be built, if only with nozzle changes."""
        return sorted(self.details["line_loads"], key=lambda row: row["sequence"])

    @property
    def needs_changes(self) -> bool:
        """Whether its loads are those with nozzle changes, as today's heads cannot build it."""
        return bool(self.details["line_loads"]) and self.row["status"] == Status.INFEASIBLE

    @cached_property
    def loads(self) -> list[Load]:
        """On a line with no timings, a load's seconds are its subtours."""
        return list(map(self._load, self.load_rows))

    def _load(self, row: ResultRow) -> Load:
        name, subtours = row["setup_id"], row["subtours"]
        head = {station.name: station.head for station in self.inputs.target.stations}[name]
        picked = _assignments_in(
            a for a in self.details["line_assignments"] if a["setup_id"] == name
        )
        mounts = fixed_mounts(head, subtours) if subtours else ()
        if row["mounts"] is not None:
            mounts = tuple(Mount(*mount) for mount in json.loads(row["mounts"]))
        counts = subtours, row["placements"], subtours if row["seconds"] is None else row["seconds"]
        changes = row["changes"], mounts, row["restoring_changes"]
        return Load(name, head, *counts, tuple(picked), *changes)

    def pick_lists(self) -> list[list[Pick]]:
        """One for each load. A part on several machines gives each component to one of them."""
        parts, boards = self.inputs.parts, self.inputs.boards_per_panel
        shared = {
            p.part: components(designators_in(p.designators), p.quantity, boards) for p in parts
        }
        lists = []
        for load in self.loads:
            pinned: dict[str, Components] = {
                part.part: components(designators_in(pin.designators), pin.quantity, boards)
                for part in parts
                for pin in part.pins
                if len(part.pins) > 1 and pin.setup_id == load.name
            }
            lists.append(list(picks_from(load.mounts, load.assignments, shared | pinned)))
        return lists


def schedule_row(schedule: Schedule) -> dict[str, Any]:
    """The schedule's columns of pmf_schedules."""
    mounts = [
        (mount.position, mount.nozzle, mount.first_subtour, mount.last_subtour, picks)
        for mount, picks in zip(schedule.mounts, schedule.picks, strict=True)
    ]
    names = ("max_changes", "status", "subtours", "lower_bound", "changes", "restoring_changes")
    return {name: getattr(schedule, name) for name in names} | {"mounts": to_json(mounts)}


def _read_schedule(row: ResultRow) -> Schedule:
    mounts = json.loads(row["mounts"])
    return Schedule(
        max_changes=row["max_changes"],
        status=Status(row["status"]),
        subtours=row["subtours"],
        lower_bound=row["lower_bound"],
        mounts=tuple(Mount(*mount[:4]) for mount in mounts),
        picks=tuple(tuple((tuple(names), n) for names, n in mount[4]) for mount in mounts),
    )


def _assignments_in(rows: Iterable[ResultRow]) -> list[Assignment]:
    in_order = sorted(rows, key=lambda row: (row["position"], row["part"]))
    return [Assignment(r["part"], r["position"], r["nozzle"], r["quantity"]) for r in in_order]
