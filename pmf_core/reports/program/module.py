"""A module's programs: read from the store, and put with the plans that they follow from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import sqlalchemy as sa

from pmf_core.kept.boards import kept_since
from pmf_core.reports.held import held
from pmf_core.reports.module.view import View
from pmf_core.reports.phrases import tenths
from pmf_core.reports.program.view import ProgramView
from pmf_core.results.kinds.program.stored import StoredProgram
from pmf_core.results.loading import load_results
from pmf_core.results.runs import Run, current_nightly, list_runs
from pmf_core.results.tables.schema import plans, run_plans, runs

# A line is out of balance if its slowest machine is this much slower than their mean.
UNEVEN = 0.1


def read_programs(
    connection: sa.Connection, module_id: str, run: Run | None = None, *where: Any
) -> list[ProgramView]:
    """Those of the run, or else the current ones."""

    def spans(of: Run | None) -> dict[int, int | None]:
        """By program, the last run that holds it; None stands for the current night."""
        query = held(of, kinds=["program"]).where(plans.c.module_id == module_id, *where)
        rows = connection.execute(query.with_only_columns(plans.c.plan_id, run_plans.c.last_run))
        return {row.plan_id: row.last_run for row in rows}

    @cache
    def later_revision(number: int | None) -> str | None:
        found = list_runs(connection, runs.c.run_number == number) if number else []
        made = next(iter(found), None) or current_nightly(connection)
        return kept_since(connection, module_id, made.read_at if made else None)

    current = spans(None)
    return [
        ProgramView(program, plan_id in current, later_revision(current.get(plan_id)))
        for program in load_results(connection, sorted(spans(run) if run else current))
        if isinstance(program, StoredProgram)
        for plan_id in [program.row["plan_id"]]
    ]


@dataclass(frozen=True)
class PlanPrograms:
    """The programs of one plan, out of `among`."""

    view: View
    among: Sequence[ProgramView]

    @cached_property
    def programs(self) -> list[ProgramView]:
        """In the order of the line."""
        row, setups = self.view.row, self.view.plan.inputs.target.setups
        by_key = {(p.inputs.line_id, p.inputs.setup_id, p.inputs.side): p for p in self.among}
        keys = [(row["line_id"], setup.setup_id, row["side"]) for setup in setups]
        return [by_key[key] for key in keys if key in by_key]

    @property
    def made(self) -> list[ProgramView]:
        return [program for program in self.programs if program.figures]

    def anchor(self, program: ProgramView) -> str:
        machine = program.name.encode(errors="replace").hex() * self.view.is_line
        return f"sheet{self.view.anchor.removeprefix('plan')}--{machine}-program"

    def transfer_seconds(self, program: ProgramView) -> float:
        [setup] = [
            s for s in self.view.plan.inputs.target.setups if s.name == program.inputs.setup_id
        ]
        return setup.machine.timings.seconds_per_panel or 0

    @property
    def balance(self) -> str | None:
        """None unless every machine of a line that places something has a program."""
        loads = {load.name: load.seconds for load in self.view.plan.loads if load.placements}
        if len(loads) < 2 or len(self.made) < len(loads):
            return None
        times = {p.name: p.figures["seconds"] + self.transfer_seconds(p) for p in self.made}
        slow, quick = max(times, key=times.__getitem__), min(times, key=times.__getitem__)
        said = f"By its programs the line takes {tenths(times[slow])} s a panel, transfer included."
        if not _is_uneven(list(times.values())):
            return f"{said} They are in balance."
        why = (
            "The line's plan is uneven too, as heads, feeders or pins limit what can be shared."
            if _is_uneven(list(loads.values()))
            else "The parts were shared by the machines' timings, which leave out travel. "
            "Bring those timings closer to the programs' seconds."
        )
        waits = tenths(times[slow] - times[quick])
        return f"{said} They are out of balance: {quick} waits {waits} s for {slow}. {why}"


def _is_uneven(seconds: Sequence[float]) -> bool:
    return max(seconds) * len(seconds) > (1 + UNEVEN) * sum(seconds)
