"""What other heads, and nozzle changes, would save."""

import sqlalchemy as sa

from pmf_core.reports.held import BY_NAME, IS_ON_LINE, MODULE, SETUP, SIDE, VOLUME, Expression, held
from pmf_core.reports.phrases import UNPROVED, limit_mark, sentence, with_changes
from pmf_core.reports.query import Query, Record
from pmf_core.reports.table import Column
from pmf_core.results.runs import Run
from pmf_core.results.tables.schema import plans, run_plans, schedules
from pmf_core.wording import counted

COUNTED_ONCE = (
    "Where a side of a module is planned on several setups, the total counts it once, "
    "on the setup where it would save the most."
)

_GAINS = plans.c.best_subtours < plans.c.subtours
WEEKLY_SUBTOURS = run_plans.c.volume * plans.c.subtours
WEEKLY_SAVING = run_plans.c.volume * sa.case(
    (_GAINS, plans.c.subtours - plans.c.best_subtours), else_=0
)


def open_bound(changes: Expression | int) -> Expression:
    """The lower bound of a plan's schedule for so many changes, unless it is proved best."""
    query = sa.select(schedules.c.lower_bound).where(
        schedules.c.plan_id == plans.c.plan_id,
        schedules.c.max_changes == changes,
        schedules.c.status.in_(UNPROVED),
    )
    return query.scalar_subquery()


BEST_BOUND = open_bound(0).label("bound")


def weekly_totals(connection: sa.Connection, run: Run) -> tuple[float, float]:
    """Subtours a week, and how many of them best heads would save, as `COUNTED_ONCE` says."""
    place = sa.func.row_number().over(
        partition_by=[plans.c.module_id, plans.c.side],
        order_by=[WEEKLY_SAVING.desc(), plans.c.subtours],
    )
    figures = WEEKLY_SUBTOURS.label("now"), WEEKLY_SAVING.label("saved"), place.label("place")
    rows = held(run, *figures).where(~IS_ON_LINE, plans.c.subtours.is_not(None)).subquery()
    sums = sa.select(sa.func.sum(rows.c.now), sa.func.sum(rows.c.saved)).where(rows.c.place == 1)
    now, saved = connection.execute(sums).one()
    return float(now or 0), float(saved or 0)


def head_saving_query(run: Run) -> Query:
    columns = [
        MODULE,
        SETUP,
        SIDE,
        Column("Action", "sentence", head_action, by="best_action"),
        Column("Subtours", "count", "subtours", "workbook"),
        Column("Best head", "count", "best_subtours", "workbook"),
        VOLUME,
        Column("Subtours saved a week", "amount", "saved"),
    ]
    figures = plans.c["subtours", "best_subtours", "best_action"]
    select = held(run, *figures, BEST_BOUND, WEEKLY_SAVING.label("saved")).where(_GAINS)
    return Query("head-savings", "Savings by head", columns, select, ["-saved", *BY_NAME])


def change_saving_query(run: Run) -> Query:
    columns = [
        MODULE,
        SETUP,
        SIDE,
        Column("Action", "sentence", _change_action),
        Column("Subtours", "count", "subtours", "workbook"),
        Column("Changes", "count", "recommended_changes", "workbook"),
        Column("Subtours with changes", "count", "recommended_subtours", "workbook"),
        VOLUME,
        Column("Hours saved a week (estimate)", "estimate", "saved"),
    ]
    seconds = plans.c.seconds - plans.c.recommended_seconds
    select = held(
        run,
        *plans.c["subtours", "recommended_changes", "recommended_subtours"],
        open_bound(plans.c.recommended_changes).label("bound"),
        (run_plans.c.volume * seconds / 3600).label("saved"),
    ).where(plans.c.recommended_changes > 0, seconds > 0)
    order = ["-saved", *BY_NAME]
    return Query("change-savings", "Savings by nozzle changes", columns, select, order, page_rows=5)


def head_action(plan: Record) -> str:
    return _action(plan, plan.best_action, plan.best_subtours)


def _change_action(plan: Record) -> str:
    step = f"build it {with_changes(plan.recommended_changes)}"
    return _action(plan, step, plan.recommended_subtours)


def _action(plan: Record, step: str, subtours: int) -> str:
    gain = f"{plan.subtours:,} → {counted(subtours, 'subtour')}{limit_mark(plan.bound)}"
    return f"{sentence(step)}: {gain}"
