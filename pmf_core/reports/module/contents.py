"""All that the report of one module says."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sa

from pmf_core.errors import InputError
from pmf_core.planning.lines.plan import LinePlan
from pmf_core.reports.held import check_has_plans
from pmf_core.reports.module.history import read_history
from pmf_core.reports.module.lines import LineView
from pmf_core.reports.module.options import PlanView
from pmf_core.reports.picture.layout import Layout
from pmf_core.reports.program.module import read_programs
from pmf_core.reports.program.view import ProgramView
from pmf_core.reports.query import Record
from pmf_core.results.loading import load_whole
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.runs import Run, find_run
from pmf_core.results.tables import views
from pmf_core.wording import suggestion

AnyView = PlanView | LineView

_CURRENT = (views.current_plans, views.current_line_plans)
_HISTORY = (views.history, views.line_history)


class NoModule(InputError):
    """The run, or the current plans, have no such module."""


@dataclass(frozen=True)
class ModuleReport:
    """A what-if has no runs, volume or history."""

    module_id: str
    plans: list[AnyView]
    notes: Sequence[str] = ()
    description: str | None = None
    volume: float | None = None
    runs: Sequence[Run] = ()
    history: Sequence[Record] = ()
    # The run that was asked for, if any, and whether the module has other plans now, or none.
    run_id: str | None = None
    is_outdated: bool = False
    is_removed: bool = False
    # What templates/picture/ draws, where the files give positions.
    board: Layout | None = None
    # By a plan's anchor. Each board that was stored from files has a description of its own.
    descriptions: Mapping[str, str | None] = field(default_factory=dict)
    superseded: Collection[str] = ()
    programs: Sequence[ProgramView] = ()

    def about(self, view: AnyView) -> str | None:
        return self.descriptions.get(view.anchor, self.description)

    def warning(self, view: AnyView) -> str | None:
        """For all that may reach a machine without the page around it."""
        if view.anchor not in self.superseded:
            return None
        why = "the module has no plan now" if self.is_removed else "it has been replaced or removed"
        return f"Do not build from this plan of {view.title}: {why}."


def read_module(connection: sa.Connection, module_id: str, run: Run | None) -> ModuleReport:
    """The module's plans in `run`, or else its current ones. Those on lines come first."""
    check_has_plans(run)
    current = _rows(connection, module_id, None)
    if not (rows := _rows(connection, module_id, run) if run else current):
        names = [query.with_only_columns(view.c.module_id) for view, query in _queries(run)]
        known = {name for query in names for name in connection.scalars(query)}
        where = f"Run {run.run_id} has" if run else "The current plans have"
        hint = suggestion(module_id, known) or " The run's report lists the modules."
        raise NoModule(f"{where} no module {module_id!r}.{hint}")
    plans = load_whole(connection, [row.plan_id for row in rows])
    shown = [view_of(plan, row.run_id) for plan, row in zip(plans, rows, strict=True)]
    by_anchor = {view.anchor: row for view, row in zip(shown, rows, strict=True)}
    described, now = {row.description for row in rows}, {row.plan_id for row in current}
    return ModuleReport(
        module_id=module_id,
        plans=sorted(shown, key=lambda v: (not v.is_line, v.place, v.row["side"] != "top")),
        description=rows[0].description if len(described) == 1 else None,
        volume=rows[0].volume,
        runs=[find_run(connection, run_id) for run_id in sorted({row.run_id for row in rows})],
        history=read_history(connection, module_id, run),
        run_id=run.run_id if run else None,
        is_outdated={row.plan_id for row in rows} != now,
        is_removed=not current,
        descriptions={anchor: row.description for anchor, row in by_anchor.items()},
        superseded={anchor for anchor, row in by_anchor.items() if row.plan_id not in now},
        programs=read_programs(connection, module_id, run),
    )


def last_run_with(connection: sa.Connection, module_id: str) -> str | None:
    """The id of the last published run that has the module."""
    found = [
        tuple(row)
        for view in _HISTORY
        for row in connection.execute(
            sa.select(*view.c["run_number", "run_id"]).where(view.c.module_id == module_id)
        )
    ]
    return str(max(found)[1]) if found else None


def view_of(plan: StoredPlan, run_id: str | None, best: LinePlan | None = None) -> AnyView:
    """A what-if has no run, but may have a line's plan on the `best` heads."""
    return LineView(plan, run_id, best) if plan.is_on_line else PlanView(plan, run_id)


def _queries(run: Run | None) -> list[tuple[sa.Table, sa.Select[*tuple[Any, ...]]]]:
    return [
        (view, query.where(view.c.run_id == run.run_id) if run else query)
        for view in (_HISTORY if run else _CURRENT)
        for query in [sa.select(*view.c["plan_id", "run_id", "volume", "description"])]
    ]


def _rows(connection: sa.Connection, module_id: str, run: Run | None) -> list[Any]:
    queries = [query.where(view.c.module_id == module_id) for view, query in _queries(run)]
    return [row for query in queries for row in connection.execute(query)]
