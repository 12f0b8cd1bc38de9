"""/modules: finds a module among the current plans, those of ad hoc runs included."""

from dataclasses import replace

import sqlalchemy as sa
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.reports.held import (
    BY_NAME,
    IS_PHANTOM,
    IS_PLANNED,
    LINE,
    MODULE,
    RANGES,
    SETUP,
    SIDE,
    STATE,
    VOLUME,
    held,
)
from pmf_core.reports.night.plans import line_plan_query, plan_query
from pmf_core.reports.output import current_workbook
from pmf_core.reports.phrases import pace_text
from pmf_core.reports.query import Query
from pmf_core.reports.table import Column
from pmf_core.results.tables.schema import plans, run_plans
from pmf_core.settings import Settings
from pmf_core.web.desk import desk_of
from pmf_core.web.paging import paged
from pmf_core.web.responses import XLSX, download, render
from pmf_core.web.routing import get

CURRENT = Query(
    "plans",
    "Current plans",
    [
        MODULE,
        Column("Description", "sentence", "description", is_optional=True),
        SETUP,
        LINE,
        replace(SIDE, is_filter=True),
        Column("Status", "text", "state", is_filter=True),
        VOLUME,
        Column("Placements", "count", "placements"),
        Column("A panel takes", "count", lambda plan: pace_text(vars(plan))),
    ],
    held(
        None,
        run_plans.c.description,
        STATE,
        *plans.c["placements", "cycle_seconds_with_changes"],
        *RANGES,
    ),
    BY_NAME,
    page_rows=25,
)


def modules(request: Request) -> Response:
    return desk_of(request).read(lambda connection: current_plans(request, connection))


def current_plans(request: Request, connection: sa.Connection, **values: object) -> Response:
    table = paged(request, connection, CURRENT)
    unready = held(None).with_only_columns(sa.func.count()).where(~IS_PLANNED, ~IS_PHANTOM)
    values |= {"plans": table, "unready": connection.scalar(unready)}
    return render(request, "modules.html" if table.total else "empty.html", 200, **values)


async def workbook(request: Request) -> Response:
    desk = desk_of(request)
    return download(await desk.pool.run(_book, desk.settings), "modules", ".xlsx", XLSX)


def _book(settings: Settings) -> bytes:
    return current_workbook(settings, [], [plan_query(None), line_plan_query(None)])


routes = [get("/modules", modules), get("/modules.xlsx", workbook)]
