"""What the report of a run says: its totals, and the queries of its tables."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from pmf_core.reports.held import IS_ON_LINE, STATE, check_has_plans, held
from pmf_core.reports.night.changes import change_query
from pmf_core.reports.night.plans import line_plan_query, line_query, plan_query, setup_query
from pmf_core.reports.night.problems import FaultGroup, fault_query, read_groups
from pmf_core.reports.night.savings import change_saving_query, head_saving_query, weekly_totals
from pmf_core.reports.night.unknown_packages import unknown_query
from pmf_core.reports.query import Query
from pmf_core.results.runs import Run


@dataclass(frozen=True)
class Night:
    """Nothing in it changes once the run is published. Its counts take in the plans on lines."""

    run: Run
    # Plans by their status in words, and changes by their effect, worst first.
    states: Counter[str]
    effects: Counter[str]
    line_plans: int
    groups: list[FaultGroup]
    subtours_a_week: float
    saved_a_week: float

    @property
    def title(self) -> str:
        return "Nightly run" if self.run.kind == "nightly" else "Ad hoc run"

    @property
    def no_changes(self) -> str:
        """Why the list of changes is empty."""
        if self.run.kind != "nightly":
            return "Only nightly runs are compared with the night before."
        if self.run.previous_run_id is None:
            return "This is the first nightly run, so there is nothing to compare it with."
        return "No plan has changed since the previous nightly run."

    @cached_property
    def faults(self) -> dict[str, Query]:
        return {group.kind: fault_query(self.run, group.kind) for group in self.groups}

    @cached_property
    def queries(self) -> dict[str, Query]:
        """The other tables, by name."""
        run = self.run
        queries = [
            unknown_query(run),
            change_query(run, on_line=False),
            change_query(run, on_line=True),
            head_saving_query(run),
            change_saving_query(run),
            setup_query(run),
            line_query(run),
            plan_query(run),
            line_plan_query(run),
        ]
        return {query.name: query for query in queries}


def read_night(connection: sa.Connection, run: Run) -> Night:
    check_has_plans(run)
    rows = held(run, STATE, sa.case((IS_ON_LINE, 1)).label("on_line")).subquery()
    counting = sa.select(rows.c.state, sa.func.count(), sa.func.count(rows.c.on_line))
    states = connection.execute(counting.group_by(rows.c.state)).all()
    effects: list[Any] = []
    for on_line in (False, True):
        by = change_query(run, on_line).select.subquery().c["severity", "effect"]
        effects += connection.execute(sa.select(*by, sa.func.count()).group_by(*by)).all()
    changed = Counter[str]()
    for _, effect, count in sorted(effects, key=lambda row: row[0]):
        changed[effect] += count
    return Night(
        run,
        Counter({state: count for state, count, _ in states}),
        changed,
        sum(on_lines for _, _, on_lines in states),
        read_groups(connection, run),
        *weekly_totals(connection, run),
    )
