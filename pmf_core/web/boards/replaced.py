"""What storing a board under a module's name does to that module's current plans."""

from typing import NamedTuple

import sqlalchemy as sa

from pmf_core.jobs.new_board.comparison import Place
from pmf_core.reports.held import RANGES, held
from pmf_core.reports.phrases import pace_text, state_of
from pmf_core.results.tables.schema import plans, run_plans, runs


class CurrentPlan(NamedTuple):
    title: str
    figure: str
    is_replaced: bool
    description: str | None
    # Never shown. It tells a colleague's plan from one with the same figure.
    run_number: int


def current_plans(
    connection: sa.Connection, module_id: str, place: Place, side: str | None
) -> list[CurrentPlan]:
    """By the rule of results/writing/overlay.py. `side` is the only one that is planned."""
    query = (
        held(None, plans.c.setup_id, plans.c.status, *RANGES, runs.c.run_number)
        .add_columns(run_plans.c.description)
        .join(runs, runs.c.run_number == run_plans.c.first_run)
        .where(plans.c.module_id == module_id)
        .order_by(plans.c.line_id, plans.c.setup_id, plans.c.side.desc())
    )
    target = (place.name, None) if place.kind == "setup" else (None, place.name)
    return [
        CurrentPlan(
            f"{f'Line {row.line_id}' if row.line_id else row.setup}, {row.side}",
            pace_text(row._asdict()) or state_of(row._asdict()),
            (row.setup_id, row.line_id) in (target, (None, None)) and side in (None, row.side),
            row.description,
            row.run_number,
        )
        for row in connection.execute(query)
    ]
