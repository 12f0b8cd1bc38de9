"""/factory/calibration: estimates against the clock, and the timings that fit it best."""

import json

from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.errors import InputError
from pmf_core.jobs.factory.calibration import Calibrations, calibrate, measuring, new_timings
from pmf_core.plant.editing.saving import read_factory
from pmf_core.reports.page_table import listing
from pmf_core.reports.table import Column, Table
from pmf_core.web.desk import desk_of
from pmf_core.web.factory.proposing import propose
from pmf_core.web.responses import render
from pmf_core.web.routing import get, parameter, post

_COLUMNS = [
    Column("Module", "name", "module_id", link="module"),
    Column("Setup", "text", "setup_id"),
    Column("Line", "text", "line_id", is_optional=True),
    Column("Side", "text", "side"),
    Column("Measured (s)", "estimate", "seconds"),
    Column("Today's estimate (s)", "estimate", "estimate"),
    Column("Fitted estimate (s)", "estimate", "fitted"),
    Column("Program (s)", "estimate", "program"),
    Column("Left out", "text", lambda m: "A stoppage" * m.is_stoppage, is_optional=True),
]


def show(request: Request) -> Response:
    machines, left_out = _calibrations(request)
    tables = [
        listing(Table(f"Times of {m.machine_id}", _COLUMNS, m.measurements), 15) for m in machines
    ]
    values = {"machines": list(zip(machines, tables, strict=True)), "left_out": left_out}
    return render(request, "factory/calibration.html", 200, **values)


def offer(request: Request, _: FormData) -> Response:
    chosen = [
        m for m in _calibrations(request).machines if m.machine_id == parameter(request, "id")
    ]
    return propose(request, new_timings(read_factory(desk_of(request).settings), chosen))


def note_time(request: Request, form: FormData) -> Response:
    try:
        setup_id, line_id, side = json.loads(str(form.get("work")))
    except (ValueError, TypeError):
        raise InputError("Choose the machine and the side that were measured.") from None
    seconds = str(form.get("seconds", "")).strip().replace(",", ".") or None
    cells = {"setup_id": setup_id, "line_id": line_id, "side": side, "seconds": seconds}
    factory = read_factory(desk_of(request).settings, ["measured_times"])
    return propose(request, measuring(factory, parameter(request, "id"), cells))


def _calibrations(request: Request) -> Calibrations:
    desk = desk_of(request)
    if not desk.settings.has_plant:
        return Calibrations([], [])
    return desk.pool.call(calibrate, desk.settings)


routes = [
    get("/factory/calibration", show),
    post("/factory/calibration", offer),
    post("/factory/measured", note_time),
]
