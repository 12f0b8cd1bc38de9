"""A module's history: one row for each stretch of runs in which a plan stayed the same."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest

import sqlalchemy as sa

from pmf_core.database.bulk import in_chunks
from pmf_core.reports.held import IS_PHANTOM, LINE, SETUP, SIDE
from pmf_core.reports.night.changes import reasons
from pmf_core.reports.phrases import NO_SETUP, pace_text, state_of, subtours_text
from pmf_core.reports.query import Record, records
from pmf_core.reports.table import Column, Table
from pmf_core.results.runs import Run
from pmf_core.results.tables import views
from pmf_core.results.tables.schema import plans, run_plans, runs

_NIGHTS = (
    sa.select(*runs.c["run_number", "started_at"])
    .where(runs.c.status == "published", runs.c.kind == "nightly")
    .order_by(runs.c.run_number)
)
_SPANS = sa.select(
    *run_plans.c["plan_id", "first_run", "is_current", "is_withdrawn"], runs.c.source
).join(runs, runs.c.run_number == run_plans.c.first_run, isouter=True)


def read_history(connection: sa.Connection, module_id: str, until: Run | None) -> list[Record]:
    """The first row of each stretch, with its `runs`, `last` start, `why` it began, and `end`."""
    return [
        *_stretches(connection, views.history, module_id, until),
        *_stretches(connection, views.line_history, module_id, until),
    ]


def history_tables(history: Sequence[Record]) -> dict[str, Table]:
    """That of the plans on setups and that of those on lines, where there are any."""

    def best(plan: Record) -> int | str | None:
        is_open = plan.best_status == "feasible"
        return f"{plan.best_subtours:,} (not proved best)" if is_open else plan.best_subtours

    shared = [
        SIDE,
        Column("From", "time", "started_at", "workbook"),
        Column("To", "time", "last", "workbook"),
        Column("Since", "text", lambda plan: f"{plan.started_at:%Y-%m-%d}", "page"),
        Column("First run", "text", "run_id", link="run"),
        Column("Runs", "count", "runs"),
        Column("Began with", "sentence", "why"),
        Column("Status", "text", lambda plan: state_of(vars(plan), plan.is_phantom)),
        Column("Now", "text", "end"),
        Column("Placements", "count", "placements"),
    ]
    subtours = Column("Subtours", "count", lambda p: p.subtours or subtours_text(vars(p)) or None)
    on_setups = [SETUP, *shared, subtours, Column("Best head", "count", best)]
    on_lines = [LINE, *shared, Column("Cycle time", "count", lambda plan: pace_text(vars(plan)))]
    tables = {
        "history": Table("History", on_setups, [p for p in history if p.line_id is None]),
        "line-history": Table("Line history", on_lines, [p for p in history if p.line_id]),
    }
    return {name: table for name, table in tables.items() if table.rows}


def _stretches(
    connection: sa.Connection, view: sa.Table, module_id: str, until: Run | None
) -> list[Record]:
    query = view.select().where(view.c.module_id == module_id).order_by(view.c.run_number)
    on_line = view is views.line_history
    by_plan = defaultdict(list)
    for row in records(connection, query):
        if on_line:
            vars(row).update(setup=None)
        else:
            vars(row).update(setup=row.setup_id or NO_SETUP, line_id=None)
        by_plan[row.line_id or row.setup_id or "", row.side != "top"].append(row)
    nights = records(connection, _NIGHTS)
    stretches = [
        shown
        for _, rows in sorted(by_plan.items())
        for stretch in reversed(_split(connection, rows, nights))
        if (shown := [row for row in stretch if not until or row.run_number <= until.run_number])
    ]
    changes, words = views.line_changes if on_line else views.changes, reasons(on_line)
    found = sa.select(*changes.c["run_id", "plan_id", "cause"])
    causes = {
        (run_id, plan_id): words[cause]
        for chunk in in_chunks(sorted({stretch[0].plan_id for stretch in stretches}))
        for run_id, plan_id, cause in connection.execute(found.where(changes.c.plan_id.in_(chunk)))
    }
    of_module = sa.select(plans.c.plan_id).where(plans.c.module_id == module_id)
    phantoms = set(connection.scalars(of_module.where(IS_PHANTOM)))
    for first, *rest in stretches:
        first.is_phantom = first.plan_id in phantoms
        kind = "Nightly run" if first.kind == "nightly" else "Ad hoc run"
        first.why = causes.get((first.run_id, first.plan_id), kind)
        first.runs, first.last = 1 + len(rest), (rest[-1] if rest else first).started_at
    return [stretch[0] for stretch in stretches]


def _split(
    connection: sa.Connection, rows: list[Record], nights: list[Record]
) -> list[list[Record]]:
    """The stretches of one place and side. The first row of each is given its `end`."""
    stretches = [list[Record]()]
    spans = [
        span
        for chunk in in_chunks(sorted({row.plan_id for row in rows}))
        for span in connection.execute(_SPANS.where(run_plans.c.plan_id.in_(chunk)))
    ]
    from_files = {span.first_run for span in spans if span.source == "file"}
    withdrawn = {span.first_run for span in spans if span.is_withdrawn}
    for row, later in zip_longest(rows, rows[1:]):
        stretches[-1].append(row)
        # A night holds every module of the plant, and no board from files.
        night = next(
            iter(nights[bisect(nights, row.run_number, key=lambda n: n.run_number) :]), None
        )
        is_missed = night and not (later and later.run_number <= night.run_number)
        if row.run_number in withdrawn and not (later and later.run_number in withdrawn):
            end = "Withdrawn"
        elif night and is_missed and row.run_number not in from_files:
            end = f"Removed on {night.started_at:%Y-%m-%d}"
        elif not later or later.plan_id != row.plan_id:
            end = "Replaced"
        else:
            continue
        stretches[-1][0].end = end
        stretches.append([])
    firsts = {stretch[0].plan_id: stretch[0] for stretch in stretches[:-1]}
    for span in spans:
        if span.is_current:
            firsts[span.plan_id].end = "Current"
    return stretches[:-1]
