"""The plans that a run holds, or the current ones, as rows that queries build on."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from pmf_core.errors import InputError
from pmf_core.reports.phrases import NO_SETUP, PHANTOM, PLANNED, SIZES_MISSING, STATUS_WORDS
from pmf_core.reports.query import Select
from pmf_core.reports.table import Column
from pmf_core.results.loading import load_whole
from pmf_core.results.plans.inputs import PlanInputs
from pmf_core.results.result import PLAN_KINDS
from pmf_core.results.runs import Run, held_by
from pmf_core.results.tables.schema import plans, problems, run_plans, runs

Expression = sa.ColumnElement[Any]

MODULE = Column("Module", "name", "module_id", link="module")
SETUP = Column("Setup", "text", "setup", is_filter=True, is_optional=True, link="setup")
LINE = Column("Line", "text", "line_id", is_filter=True, is_optional=True, link="line")
SIDE = Column("Side", "text", "side")
VOLUME = Column("Panels a week", "amount", "volume")
# Top comes before bottom.
BY_NAME = ("module_id", "line_id", "setup", "-side", "plan_id")

IS_ON_LINE = plans.c.result_kind == "line"
IS_PLANNED = plans.c.status.in_([s for s, word in STATUS_WORDS.items() if word == PLANNED])
_HAS_RANGE = plans.c.subtours_low.is_not(None) | plans.c.cycle_seconds_low.is_not(None)
IS_PHANTOM = (plans.c.setup_id.is_(None) & ~IS_ON_LINE) & sa.exists().where(
    problems.c.plan_id == plans.c.plan_id, problems.c.kind == "phantom"
)
STATE = sa.case(
    (IS_PHANTOM, PHANTOM),
    (_HAS_RANGE & ~IS_PLANNED, SIZES_MISSING),
    else_=sa.case(STATUS_WORDS, value=plans.c.status),
).label("state")
RANGES = plans.c["subtours_low", "subtours_high", "cycle_seconds_low", "cycle_seconds_high"]


def setup_name(setup_id: Expression, line_id: Expression) -> Expression:
    return sa.case((line_id.is_(None), sa.func.coalesce(setup_id, NO_SETUP))).label("setup")


def held(run: Run | None, *columns: Expression, kinds: Sequence[str] = PLAN_KINDS) -> Select:
    """Each plan's names and volume, and `columns` of pmf_plans. With no run, the current plans."""
    named = sa.select(
        *plans.c["plan_id", "module_id", "line_id", "side"],
        setup_name(plans.c.setup_id, plans.c.line_id),
        run_plans.c.volume,
        *columns,
    ).join_from(plans, run_plans)
    is_held = held_by(run) if run else run_plans.c.is_current
    return named.where(is_held, plans.c.result_kind.in_(kinds))


def check_has_plans(run: Run | None) -> None:
    if run and run.kind == "week":
        raise InputError(f"Run {run.run_id} is a week. Use pmf week --out, or /week on the desk.")


def count_phantoms(connection: sa.Connection, run: Run) -> int:
    phantoms = held(run).where(IS_PHANTOM).subquery()
    return connection.execute(sa.select(sa.func.count()).select_from(phantoms)).scalar_one()


def newest_inputs(connection: sa.Connection, *where: Expression) -> PlanInputs | None:
    """Of the current plans that meet the conditions, those of the one that was read last."""
    # The night holds its plans anew, however long ago their span began.
    night = sa.select(sa.func.max(runs.c.run_number)).where(
        runs.c.kind == "nightly", runs.c.status == "published"
    )
    last = sa.case(
        (run_plans.c.kind == "nightly", night.scalar_subquery()), else_=run_plans.c.first_run
    )
    newest = held(None).where(*where).order_by(last.desc(), plans.c.plan_id)
    found = load_whole(connection, connection.scalars(newest.limit(1)).all())
    return next((plan.inputs for plan in found), None)
