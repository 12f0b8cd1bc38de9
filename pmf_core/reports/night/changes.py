"""What changed since the night before, worst first."""

from collections.abc import Callable, Mapping
from typing import Any

import sqlalchemy as sa

from pmf_core.reports.held import BY_NAME, LINE, MODULE, RANGES, SETUP, SIDE, setup_name
from pmf_core.reports.night.changed_parts import add_parts
from pmf_core.reports.phrases import STATUS_WORDS, pace_text, sentence, subtours_text
from pmf_core.reports.query import Query, Record
from pmf_core.reports.table import Column
from pmf_core.results.runs import Run
from pmf_core.results.tables import views
from pmf_core.results.tables.schema import plans, run_plans

_CAUSES = ("BOM", "setup", "nozzle rules", "BOM and setup", "setup and nozzle rules")


def reasons(on_line: bool) -> dict[str, str]:
    """Each cause of pmf_changes or pmf_line_changes, in words."""
    noun = "line" if on_line else "setup"
    words = {c: f"{sentence(c.replace('setup', noun))} changed" for c in _CAUSES}
    return words | {
        "version or limits": "Version or limits changed",
        "new": f"Module, {noun} or side added",
        "removed": f"Module, {noun} or side removed",
    }


def change_query(run: Run, on_line: bool) -> Query:
    view = views.line_changes if on_line else views.changes
    old = plans.alias("old")
    before, after = view.c.previous_subtours, view.c.subtours
    gap: sa.ColumnElement[Any] = after - before
    more, fewer, same = "More subtours", "Fewer subtours", "Same subtours"
    if on_line:
        gap = sa.func.coalesce(view.c.cycle_seconds - view.c.previous_cycle_seconds, gap)
        more, fewer, same = "Slower", "Quicker", "Same pace"
    effects = {
        "No longer planned": view.c.status.is_not(None) & after.is_(None) & before.is_not(None),
        more: gap > 0,
        "Planned again": view.c.previous_status.is_not(None)
        & before.is_(None)
        & after.is_not(None),
        fewer: gap < 0,
        "New": view.c.previous_status.is_(None),
        "Removed": view.c.status.is_(None),
        "Still not planned": after.is_(None),
        same: sa.true(),
    }
    # A plan that differs from the night before opens a span in this run.
    is_its_span = (run_plans.c.plan_id == view.c.plan_id) & (
        run_plans.c.first_run == run.run_number
    )
    volume = sa.func.coalesce(run_plans.c.volume, 0)
    line_id = sa.func.coalesce(plans.c.line_id, old.c.line_id)
    select = (
        sa.select(
            *view.c["module_id", "side", "plan_id", "previous_status", "status"],
            *view.c["previous_subtours", "subtours", "previous_placements", "placements"],
            *view.c["previous_plan_id", "cause"],
            line_id.label("line_id"),
            setup_name(sa.func.coalesce(plans.c.setup_id, old.c.setup_id), line_id),
            sa.case(*((holds, word) for word, holds in effects.items())).label("effect"),
            sa.case(*((holds, n) for n, holds in enumerate(effects.values()))).label("severity"),
            sa.case(reasons(on_line), value=view.c.cause).label("why"),
            (volume * sa.func.coalesce(sa.func.abs(sa.func.nullif(gap, 0)), 1)).label("weight"),
            *RANGES,
            *(old.c[column.name].label(f"old_{column.name}") for column in RANGES),
        )
        .select_from(view)
        .outerjoin(plans, plans.c.plan_id == view.c.plan_id)
        .outerjoin(old, old.c.plan_id == view.c.previous_plan_id)
        .outerjoin(run_plans, is_its_span)
        .where(view.c.run_id == run.run_id)
    )
    return Query(
        "line-changes" if on_line else "changes",
        "What changed on lines" if on_line else "What changed",
        _columns(on_line),
        select,
        order=["severity", "-weight", *BY_NAME],
        complete=add_parts,
    )


def _columns(on_line: bool) -> list[Column]:
    def placements(change: Record) -> str:
        counts = change.previous_placements, change.placements
        return _step(*("" if count is None else f"{count:,}" for count in counts))

    return [
        MODULE,
        LINE if on_line else SETUP,
        SIDE,
        Column("Effect", "text", "effect", is_filter=True),
        Column("Why", "text", "why", is_filter=True),
        Column("Status before", "text", lambda c: STATUS_WORDS.get(c.previous_status), "workbook"),
        Column("Status", "text", lambda c: STATUS_WORDS.get(c.status), "workbook"),
        Column("Placements before", "count", "previous_placements", "workbook"),
        Column("Placements", "count", "placements", "workbook"),
        Column("Subtours before", "count", "previous_subtours", "workbook"),
        Column("Subtours", "count", "subtours", "workbook"),
        Column("Placements", "count", placements, "page", by="placements"),
        Column("Cycle time", "count", _steps(pace_text), by="cycle_seconds_low")
        if on_line
        else Column("Subtours", "count", _steps(subtours_text), "page", by="subtours_low"),
        Column("Parts", "sentence", "parts", is_optional=True),
    ]


def _steps(text: Callable[[Mapping[str, Any]], str]) -> Callable[[Record], str]:
    def step(change: Record) -> str:
        old = {column.name: getattr(change, f"old_{column.name}") for column in RANGES}
        return _step(text(old), text(vars(change)))

    return step


def _step(before: str, after: str) -> str:
    return (after or "none") if before == after else f"{before or 'none'} → {after or 'none'}"
