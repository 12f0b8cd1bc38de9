"""A module's programs: read from the store, and put with the plans that they follow from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from pmf_core.reports.held import held
from pmf_core.reports.module.view import View
from pmf_core.reports.phrases import tenths
from pmf_core.reports.program.view import ProgramView
from pmf_core.results.kinds.program.stored import StoredProgram
from pmf_core.results.loading import load_results
from pmf_core.results.runs import Run
from pmf_core.results.tables.schema import plans

# A line is out of balance if its slowest machine is this much slower than their mean.
UNEVEN = 0.1


def read_programs(
    connection: sa.Connection, module_id: str, run: Run | None = None, *where: Any
) -> list[ProgramView]:
    """Those of the run, or else the current ones."""

    def ids(of: Run | None) -> list[int]:
        query = held(of, kinds=["program"]).where(plans.c.module_id == module_id, *where)
        return sorted(connection.scalars(query))

    current = ids(None)
    found = load_results(connection, ids(run) if run else current)
    return [
        ProgramView(program, program.row["plan_id"] in current)
        for program in found
        if isinstance(program, StoredProgram)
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
