"""/ and /run: the current night, and any other run."""

import sqlalchemy as sa
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.reports.html import night_values
from pmf_core.reports.night.contents import Night, read_night
from pmf_core.reports.night.since_published import last_attempt, read_standing
from pmf_core.reports.output import stored_report
from pmf_core.reports.query import Choice
from pmf_core.results.runs import Run, list_runs, published_run
from pmf_core.results.tables.schema import runs
from pmf_core.web.desk import Desk, desk_of
from pmf_core.web.pages.modules import current_plans
from pmf_core.web.paging import look_up, paged
from pmf_core.web.responses import XLSX, download, redirect, render, root_of
from pmf_core.web.routing import get, parameter


def night(request: Request) -> Response:
    dead = desk_of(request).dead_runs()

    def page(connection: sa.Connection) -> Response:
        run = published_run(connection, None)
        if run and run.kind != "nightly":
            # One ad hoc run says nothing of the boards that others stored.
            attempt = last_attempt(connection, None)
            return current_plans(request, connection, is_first=True, attempt=attempt, dead=dead)
        run = run or last_attempt(connection, None)
        return _page(request, connection, run, dead) if run else render(request, "empty.html")

    return desk_of(request).read(page)


def one_run(request: Request) -> Response:
    run_id, dead = parameter(request, "id"), desk_of(request).dead_runs()
    return desk_of(request).read(lambda c: _page(request, c, named_run(c, run_id), dead))


async def workbook(request: Request) -> Response:
    desk, run_id = desk_of(request), parameter(request, "id")
    await run_in_threadpool(desk.read, lambda connection: named_run(connection, run_id))
    content = await desk.pool.run(stored_report, desk.settings, False, run_id, None)
    return download(content, f"run-{run_id}", ".xlsx", XLSX)


def prepare_night(desk: Desk) -> None:
    """Work out the night's page before anybody asks for it."""

    def prepare(connection: sa.Connection) -> None:
        if run := published_run(connection, None):
            night = _night(desk, connection, run)
            for query in (*night.queries.values(), *night.faults.values()):
                look_up(desk, connection, query, Choice(), run.run_id)

    desk.read(prepare)


def named_run(connection: sa.Connection, run_id: str) -> Run:
    for run in list_runs(connection, runs.c.run_id == run_id):
        return run
    raise HTTPException(404, f"There is no run “{run_id}”. Old runs are removed after a time.")


def _night(desk: Desk, connection: sa.Connection, run: Run) -> Night:
    return desk.kept(run.run_id, lambda: read_night(connection, run))


def _page(request: Request, connection: sa.Connection, run: Run, dead: list[str]) -> Response:
    if run.status != "published":
        return render(request, "unpublished.html", run=run, dead=dead)
    if run.kind == "week":
        return redirect(request, "/week", run=run.run_id)
    night = _night(desk_of(request), connection, run)
    tables, faults = (
        {name: paged(request, connection, query, run.run_id) for name, query in queries.items()}
        for queries in (night.queries, night.faults)
    )
    values = night_values(night, read_standing(connection, run), root_of(request))
    return render(request, "night.html", tables=tables, faults=faults, dead=dead, **values)


NAVIGATION = (10, "/", "Night")
routes = [get("/", night), get("/run", one_run), get("/run.xlsx", workbook)]
