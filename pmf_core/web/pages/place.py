"""/setup and /line: its heads and plans, and on request the heads that suit them best."""

from contextlib import suppress
from functools import partial
from typing import Any

import sqlalchemy as sa
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.errors import InputError, PmfError
from pmf_core.jobs.advise import advise
from pmf_core.plant.setup import Target
from pmf_core.reports.held import held, newest_inputs
from pmf_core.reports.night.plans import (
    hours_text,
    line_plan_query,
    line_query,
    plan_query,
    setup_query,
)
from pmf_core.reports.output import current_workbook
from pmf_core.reports.query import Query, Record, records
from pmf_core.results.tables.schema import line_loads, plans, run_plans
from pmf_core.settings import Settings
from pmf_core.web.advice import Asked
from pmf_core.web.desk import desk_of, plant_now
from pmf_core.web.paging import paged
from pmf_core.web.pool import OverLimit
from pmf_core.web.responses import XLSX, download, redirect, render
from pmf_core.web.routing import get, parameter, post


def place(noun: str, request: Request) -> Response:
    desk, name = desk_of(request), parameter(request, "id")
    asked = desk.held(token := parameter(request, "advice"))
    if not (isinstance(asked, Asked) and asked.place == (noun, name)):
        asked = None
    today = _in_the_plant(desk.settings, noun, name)

    def page(connection: sa.Connection) -> Response:
        use, listed = _queries(noun, name)
        values = _own_values(connection, noun, name, today) | {
            "use": next(iter(use.read(connection).rows), None),
            "plans": paged(request, connection, listed),
            "advice_token": token,
            "is_todays": today is not None,
            "hours_text": hours_text,
        }
        return render(request, "place.html", 200, noun=noun, name=name, asked=asked, **values)

    return desk.read(page)


async def work_out(noun: str, request: Request, _: FormData) -> Response:
    """The answer gets an address, so that it outlasts sorting, searching and Back."""
    desk, name = desk_of(request), parameter(request, "id")
    try:
        asked = Asked((noun, name), await desk.pool.run(advise, desk.settings, noun, name))
    except (InputError, OverLimit) as refusal:
        asked = Asked((noun, name), refusal=str(refusal))
    return redirect(request, f"/{noun}", id=name, advice=desk.hold(asked))


async def workbook(noun: str, request: Request) -> Response:
    desk, name = desk_of(request), parameter(request, "id")
    await run_in_threadpool(desk.read, lambda connection: _own_values(connection, noun, name))
    content = await desk.pool.run(_book, desk.settings, noun, name)
    return download(content, f"{noun}-{name}", ".xlsx", XLSX)


def _book(settings: Settings, noun: str, name: str) -> bytes:
    return current_workbook(settings, [(noun.title(), name)], _queries(noun, name))


def _queries(noun: str, name: str) -> list[Query]:
    """Its weekly work, and its plans."""
    makers = (line_query, line_plan_query) if noun == "line" else (setup_query, plan_query)
    return [make(None, name) for make in makers]


def _in_the_plant(settings: Settings, noun: str, name: str) -> Target | None:
    with suppress(PmfError):
        plant = plant_now(settings)
        return (plant.lines if noun == "line" else plant.setups).get(name)
    return None


def _own_values(
    connection: sa.Connection, noun: str, name: str, today: Target | None = None
) -> dict[str, Any]:
    """The `setup` and the `line_ids` that it stands in, or the `line` and its `machines`."""
    inputs = None if today else newest_inputs(connection, plans.c[f"{noun}_id"] == name)
    target = inputs.target if inputs else today
    if noun == "line" and target:
        return {"line": target, "machines": _machines(connection, name, target.is_timed)}
    if noun == "setup":
        shares = held(None).with_only_columns(plans.c.line_id).distinct()
        shares = shares.join(line_loads, line_loads.c.plan_id == plans.c.plan_id)
        line_ids = sorted(connection.scalars(shares.where(line_loads.c.setup_id == name)))
        if target or line_ids:
            return {"setup": target, "line_ids": line_ids}
    raise HTTPException(404, f"No current plan is on a {noun} “{name}”.")


def _machines(connection: sa.Connection, line_id: str, is_timed: bool) -> dict[str, Record]:
    """By setup: its `work` a week and the line's, in hours or else subtours, and its `paces`."""
    own, cycle = line_loads.c.subtours, plans.c.subtours
    if is_timed:
        own, cycle = line_loads.c.seconds, plans.c.cycle_seconds
    weight = run_plans.c.volume / (3600 if is_timed else 1)
    query = (
        held(None)
        .with_only_columns(
            line_loads.c.setup_id,
            sa.func.coalesce(sa.func.sum(weight * own), 0).label("work"),
            sa.func.coalesce(sa.func.sum(weight * cycle), 0).label("line_work"),
            sa.func.count(sa.case((own == cycle, 1))).label("paces"),
        )
        .join(line_loads, line_loads.c.plan_id == plans.c.plan_id)
        .where(plans.c.line_id == line_id)
        .group_by(line_loads.c.setup_id)
    )
    return {row.setup_id: row for row in records(connection, query)}


routes = [
    route
    for noun in ("setup", "line")
    for route in (
        get(f"/{noun}", partial(place, noun)),
        post(f"/{noun}", partial(work_out, noun)),
        get(f"/{noun}.xlsx", partial(workbook, noun)),
    )
]
