"""The lists of plans, and the use that they make of each setup and line."""

from dataclasses import replace

import sqlalchemy as sa

from pmf_core.reports.held import (
    BY_NAME,
    IS_ON_LINE,
    IS_PLANNED,
    LINE,
    MODULE,
    RANGES,
    SETUP,
    SIDE,
    STATE,
    VOLUME,
    Expression,
    held,
)
from pmf_core.reports.night.savings import BEST_BOUND, WEEKLY_SAVING, WEEKLY_SUBTOURS
from pmf_core.reports.phrases import limit_mark, pace_text, spread, subtours_text, tenths
from pmf_core.reports.query import Query, Record, Select
from pmf_core.reports.table import Column
from pmf_core.results.runs import Run
from pmf_core.results.tables.schema import plans, run_plans

WHOLE_VOLUME = (
    "Weekly figures count a module's whole volume on each setup or line that builds it, "
    "so do not add them up across setups or lines."
)

_DESCRIPTION = Column("Description", "sentence", "description", is_optional=True)
_STATE = [
    replace(SIDE, is_filter=True),
    Column("Status", "text", "state", is_filter=True),
    VOLUME,
    Column("Placements", "count", "placements"),
]
_COUNTS = [
    Column("Modules", "count", "modules"),
    Column("Plans", "count", "plans"),
    Column("Not planned", "count", "not_planned"),
]
_UNSURE = [
    Column("Placements of unknown size", "count", "unknown_placements", "workbook"),
    Column("Placements sized from a drawing", "count", "estimated_placements", "workbook"),
]


def plan_query(run: Run | None, setup_id: str | None = None) -> Query:
    """The plans on setups, or on one."""
    columns = [
        MODULE,
        _DESCRIPTION,
        *([SETUP] if setup_id is None else []),
        Column("Machine", "text", "machine_id", "workbook"),
        *_STATE,
        Column("Subtours", "count", lambda r: subtours_text(vars(r)), "page", by="subtours_low"),
        Column("Subtours", "count", "subtours", "workbook"),
        Column("Best head", "count", _best, "page", by="best_subtours"),
        Column("Best head", "count", "best_subtours", "workbook"),
        Column("Lower bound, if not proved best", "count", "bound", "workbook"),
        Column("Seconds a panel (estimate)", "estimate", "seconds"),
        Column("Slots used", "share", "slot_use"),
        Column("Bottleneck", "sentence", "bottleneck", "workbook"),
        Column("Subtours at least", "count", "subtours_low", "workbook"),
        Column("Subtours at most", "count", "subtours_high", "workbook"),
        *_UNSURE,
    ]
    own = plans.c["machine_id", "best_subtours", "seconds", "slot_use", "bottleneck"]
    select = _listed(run, *own, BEST_BOUND).where(~IS_ON_LINE, *_of(plans.c.setup_id, setup_id))
    return Query("plans", "Plans", columns, select, BY_NAME, page_rows=25)


def line_plan_query(run: Run | None, line_id: str | None = None) -> Query:
    """The plans on lines, or on one."""
    columns = [
        MODULE,
        _DESCRIPTION,
        *([LINE] if line_id is None else []),
        *_STATE,
        Column("Cycle time", "count", _pace, "page", by="cycle_seconds_low"),
        Column("Cycle seconds", "estimate", "cycle_seconds", "workbook"),
        Column("Lower bound in seconds", "estimate", "lower_bound_seconds", "workbook"),
        Column("Subtours of the busiest machine", "count", "subtours", "workbook"),
        Column("Panels an hour", "estimate", "panels_an_hour"),
        Column("Hours a week", "estimate", "hours"),
        Column("Cycle seconds at least", "estimate", "cycle_seconds_low", "workbook"),
        Column("Cycle seconds at most", "estimate", "cycle_seconds_high", "workbook"),
        *_UNSURE,
        Column("With nozzle changes", "estimate", "cycle_seconds_with_changes", "workbook"),
    ]
    select = _listed(
        run,
        *plans.c["status", "cycle_seconds", "lower_bound_seconds", "cycle_seconds_with_changes"],
        (3600 / sa.func.nullif(plans.c.cycle_seconds, 0, type_=sa.Double())).label(
            "panels_an_hour"
        ),
        (run_plans.c.volume * plans.c.cycle_seconds / 3600).label("hours"),
    ).where(IS_ON_LINE, *_of(plans.c.line_id, line_id))
    return Query("line-plans", "Line plans", columns, select, BY_NAME, page_rows=25)


def setup_query(run: Run | None, setup_id: str | None = None) -> Query:
    """Weekly figures are over the plans that today's head builds."""
    columns = [
        Column("Setup", "name", "setup_id", link="setup"),
        Column("Machine", "text", "machine_id"),
        Column("Positions", "count", "positions"),
        *_COUNTS,
        Column("Subtours a week", "amount", "subtours"),
        Column("Best heads would save", "amount", "saved"),
        Column("Hours a week (estimate)", "estimate", "hours"),
        Column("Slots used", "share", "slot_use"),
    ]
    placements = sa.func.sum(sa.case((IS_PLANNED, run_plans.c.volume * plans.c.placements)))
    slots: Expression = sa.func.nullif(
        sa.func.sum(WEEKLY_SUBTOURS * plans.c.positions), 0, type_=sa.Double()
    )
    select = _use(
        run,
        plans.c.setup_id,
        setup_id,
        sa.func.max(plans.c.machine_id).label("machine_id"),
        sa.func.max(plans.c.positions).label("positions"),
        sa.func.coalesce(sa.func.sum(WEEKLY_SUBTOURS), 0).label("subtours"),
        sa.func.sum(WEEKLY_SAVING).label("saved"),
        _hours(plans.c.seconds).label("hours"),
        (placements / slots).label("slot_use"),
    )
    return Query("setups", "Setups", columns, select, ["setup_id"], page_rows=25)


def line_query(run: Run | None, line_id: str | None = None) -> Query:
    """Hours are a range where some plans lack only sizes."""
    columns = [
        Column("Line", "name", "line_id", link="line"),
        *_COUNTS,
        Column("Hours a week (estimate)", "count", hours_text, "page", by="hours_low"),
        Column("Hours a week (estimate)", "estimate", "hours", "workbook"),
        Column("With missing sizes, at least", "estimate", "hours_low", "workbook"),
        Column("With missing sizes, at most", "estimate", "hours_high", "workbook"),
    ]
    select = _use(
        run,
        plans.c.line_id,
        line_id,
        _hours(plans.c.cycle_seconds).label("hours"),
        _hours(plans.c.cycle_seconds_low).label("hours_low"),
        _hours(plans.c.cycle_seconds_high).label("hours_high"),
        sa.func.count(plans.c.subtours_low).label("balanced"),
    )
    return Query("lines", "Lines", columns, select, ["line_id"], page_rows=25)


def hours_text(line: Record) -> str:
    untimed = "no timings" if line.balanced else ""
    return spread(line.hours_low, line.hours_high, tenths) or untimed


def _listed(run: Run | None, *columns: Expression) -> Select:
    shared = plans.c["placements", "subtours", "unknown_placements", "estimated_placements"]
    return held(run, run_plans.c.description, STATE, *shared, *RANGES, *columns)


def _use(run: Run | None, key: Expression, name: str | None, *sums: Expression) -> Select:
    return (
        held(run)
        .with_only_columns(
            key,
            sa.func.count(plans.c.module_id.distinct()).label("modules"),
            sa.func.count().label("plans"),
            sa.func.count(sa.case((~IS_PLANNED, 1))).label("not_planned"),
            *sums,
        )
        .where(key.is_not(None), *_of(key, name))
        .group_by(key)
    )


def _hours(seconds: Expression) -> Expression:
    return sa.func.sum(run_plans.c.volume * seconds) / 3600


def _of(column: Expression, name: str | None) -> list[Expression]:
    return [] if name is None else [column == name]


def _best(plan: Record) -> str:
    if plan.bound is None and not plan.best_subtours:
        return ""
    return (f"{plan.best_subtours:,}" if plan.best_subtours else "none") + limit_mark(plan.bound)


def _pace(plan: Record) -> str:
    return pace_text(vars(plan)) + (" (not proved best)" if plan.status == "feasible" else "")
