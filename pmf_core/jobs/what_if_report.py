"""A what-if as the report of a module."""

from collections.abc import Sequence

from pmf_core.errors import InputError
from pmf_core.jobs.what_if import WhatIf
from pmf_core.reports.module.contents import ModuleReport, view_of
from pmf_core.reports.picture.layout import board_layout
from pmf_core.reports.program.view import ProgramView
from pmf_core.results.kinds.program.stored import StoredProgram


def report_of(
    result: WhatIf, notes: Sequence[str] = (), programs: Sequence[StoredProgram] = ()
) -> ModuleReport:
    plans, lines = result.plans, result.board
    if not plans:
        raise InputError("There is no plan to report: no fitted SMD part is listed.")
    return ModuleReport(
        plans[0].row["module_id"],
        [view_of(plan, None, result.on_best_heads.get(plan.row["side"])) for plan in plans],
        notes,
        lines.files.variant and f"Variant {lines.files.variant}",
        board=board_layout(lines.board, lines.placements),
        programs=list(map(ProgramView, programs)),
    )
