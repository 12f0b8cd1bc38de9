"""Finds a stored week."""

import sqlalchemy as sa

from pmf_core.results.kinds.week.stored import StoredWeek
from pmf_core.results.loading import load_results
from pmf_core.results.runs import Run, held_by, list_runs
from pmf_core.results.tables.schema import run_plans, runs


def week_runs(connection: sa.Connection, run_id: str | None = None, limit: int = 1) -> list[Run]:
    """The published ones, newest first. The first of all is the current week."""
    named = [] if run_id is None else [runs.c.run_id == run_id]
    return list_runs(
        connection, runs.c.kind == "week", runs.c.status == "published", *named, limit=limit
    )


def read_week(
    connection: sa.Connection, run_id: str | None = None
) -> tuple[Run, StoredWeek] | None:
    """That of the named run, or else the current one."""
    for run in week_runs(connection, run_id):
        held = sa.select(*run_plans.c["plan_id", "description"]).where(held_by(run))
        for plan_id, description in connection.execute(held).all():
            [week] = load_results(connection, [plan_id])
            return run, StoredWeek(week.row, week.details, description)
    return None
