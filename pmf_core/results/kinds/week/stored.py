"""A stored week, as its readers see it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from pmf_core.planning.week.plan import Batch, Week
from pmf_core.plant.module import Module
from pmf_core.results.drafts import Draft
from pmf_core.results.kinds.program.stored import StoredProgram
from pmf_core.results.kinds.week.columns import COUNTS, HOUR, IDENTITY, Seating
from pmf_core.results.kinds.week.inputs import WeekInputs, batch_of
from pmf_core.results.kinds.week.jobs import Jobs
from pmf_core.results.kinds.week.programs import unpacked
from pmf_core.results.result import Result, ResultRow
from pmf_core.text_columns import to_json


def week_draft(inputs: WeekInputs, revisions: Mapping[str, str]) -> Draft:
    """No plan depends on a board's revision, so the run holds those, as the week's description."""
    module, document = Module("", (), description=to_json(revisions)), inputs.document()
    return Draft(module, document, {**IDENTITY, **COUNTS, **document.keys()})


@dataclass(frozen=True)
class StoredWeek(Result):
    # As its run holds it; see `week_draft`.
    description: str | None = None

    @cached_property
    def revisions(self) -> dict[str, str]:
        """Of the modules that have one."""
        return dict(json.loads(self.description or "{}"))

    @property
    def summary(self) -> ResultRow:
        [row] = self.details["weeks"]
        return row

    @cached_property
    def inputs(self) -> WeekInputs:
        return WeekInputs.of(self.document)

    @cached_property
    def jobs(self) -> Jobs:
        return Jobs(self.inputs)

    @cached_property
    def left_out(self) -> dict[str, str]:
        """The reason, by order."""
        return {r["order_id"]: r["message"] for r in self.details["week_orders"] if r["message"]}

    @cached_property
    def batches(self) -> tuple[Batch, ...]:
        return tuple(batch_of(json.loads(row["detail"])[0]) for row in self.details["batches"])

    @cached_property
    def seating(self) -> Seating:
        return {
            (batch["job"], machine): {part: (rack, slot) for part, (rack, slot) in seats.items()}
            for batch, machines in (json.loads(row["detail"]) for row in self.details["batches"])
            for machine, seats in machines.items()
        }

    def program(self, sequence: int, machine_id: str) -> StoredProgram | None:
        """A machine has one for a batch if it has a gantry, and the module has positions."""
        row = self.program_rows.get((sequence, machine_id))
        return unpacked(row["program"]) if row else None

    @cached_property
    def program_rows(self) -> dict[tuple[int, str], ResultRow]:
        return {(r["sequence"], r["machine_id"]): r for r in self.details["batch_programs"]}

    def week(self, prefix: str = "") -> Week:
        """With the prefix by_due_date_, its sums are those of the plain plan."""
        row = self.summary
        return Week(
            row[f"{prefix}late_hours"] * HOUR,
            row[f"{prefix}busy_hours"] * HOUR,
            row["lower_bound_hours"] * HOUR,
            row[f"{prefix}feeders_loaded"],
            json.loads(row["refused"]),
            self.batches,
            json.loads(row["leave_on"]),
        )
