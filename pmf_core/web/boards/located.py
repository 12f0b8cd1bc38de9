"""What a module's page has of its board: the picture, the kept revision, and a place for a file."""

from dataclasses import replace
from typing import Any, NamedTuple

import sqlalchemy as sa

from pmf_core.errors import InputError, PmfError
from pmf_core.jobs.kept.positions import has_placements, module_layout
from pmf_core.jobs.site import at_once
from pmf_core.kept.boards import Revision, current_revisions
from pmf_core.reports.html import module_values
from pmf_core.reports.module.contents import ModuleReport
from pmf_core.web.desk import Desk

_UNREAD = "The plant could not be read just now, so the board is not drawn. Try again in a minute."


class Located(NamedTuple):
    kept: Revision | None
    faults: list[str]
    takes_positions: bool


def located_values(desk: Desk, connection: sa.Connection, report: ModuleReport) -> dict[str, Any]:
    """As `module_values`. Positions are those of today, so plans of the past get no picture."""
    if report.is_outdated:
        return module_values(report)
    settings, sources = at_once(desk.settings), {run.source for run in report.runs}
    kept = next(iter(current_revisions(connection, [report.module_id])), None)
    # Asked once for each run, so that a plant with no positions is not read for every page.
    asked = ("has placements", *(run.run_id for run in report.runs))
    faults = []
    if (kept and kept.positions) or (
        sources == {"plant"} and desk.kept(asked, lambda: has_placements(settings))
    ):
        try:
            layout, found = module_layout(settings, report.module_id)
            report, faults = replace(report, board=layout), list(found)
        except PmfError as error:
            # A module may have left the plant since the night.
            faults = [] if isinstance(error, InputError) else [_UNREAD]
    values = module_values(report)
    takes_positions = "plant" in sources and not (kept and kept.routes)
    if takes_positions:
        values["scripts"] += ["new.js"]
        values["styles"] += ["new.css"]
    return values | {"located": Located(kept, faults, takes_positions)}
