"""/runs: the history."""

from dataclasses import replace

import sqlalchemy as sa
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.reports.query import Query
from pmf_core.reports.table import Column
from pmf_core.results.tables.schema import runs
from pmf_core.web.desk import desk_of
from pmf_core.web.paging import paged
from pmf_core.web.responses import render
from pmf_core.web.routing import get

_KINDS = sa.case(
    (runs.c.kind == "nightly", "Nightly"),
    (runs.c.kind == "week", "Week"),
    (runs.c.source == "file", "Ad hoc, from files"),
    else_="Ad hoc",
)
_OUTCOMES = {"published": "Published", "failed": "Failed", "running": "Running"}
RUNS = Query(
    "runs",
    "Runs",
    [
        Column("Run", "name", "run_id", link="run"),
        Column("Kind", "text", "kind", is_filter=True),
        Column("Outcome", "text", "outcome", is_filter=True),
        Column("Started", "time", "started_at"),
        Column(
            "Seconds",
            "amount",
            lambda r: r.finished_at and round((r.finished_at - r.started_at).total_seconds(), 1),
        ),
        Column("Modules", "count", "modules"),
        Column("Why it failed", "sentence", "error", is_optional=True),
    ],
    sa.select(
        *runs.c["run_number", "run_id", "started_at", "finished_at", "modules", "error"],
        _KINDS.label("kind"),
    ),
    order=["-run_number"],
    page_rows=25,
)


def history(request: Request) -> Response:
    is_dead = runs.c.run_id.in_(desk_of(request).dead_runs())
    outcome = sa.case((is_dead, "Interrupted"), else_=sa.case(_OUTCOMES, value=runs.c.status))
    query = replace(RUNS, select=RUNS.select.add_columns(outcome.label("outcome")))
    table = desk_of(request).read(lambda connection: paged(request, connection, query))
    return render(request, "runs.html" if table.total else "empty.html", runs=table)


NAVIGATION = (70, "/runs", "Runs")
routes = [get("/runs", history)]
