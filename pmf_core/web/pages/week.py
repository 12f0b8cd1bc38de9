"""/week: the week's plan. Planning gives a trial, which the desk holds until it is stored."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sqlalchemy as sa
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.errors import InputError
from pmf_core.files.tables.dates import DATE_ORDERS
from pmf_core.jobs.site import at_once
from pmf_core.kept.boards import kept_since
from pmf_core.pipeline.week.extract import WeekRequest
from pmf_core.pipeline.week.run import PlannedWeek, store_week, try_week
from pmf_core.plant.values import MAX_COUNT, whole
from pmf_core.plant.week.order import DatesInDoubt
from pmf_core.reports.program.view import ProgramView
from pmf_core.reports.week.contents import WeekReport
from pmf_core.reports.week.output import week_values, week_workbook
from pmf_core.results.runs import Run, list_runs
from pmf_core.results.tables.schema import runs
from pmf_core.results.weeks import read_week, week_runs
from pmf_core.web.boards.choices import ENCODINGS
from pmf_core.web.conflicts import State, unchanged
from pmf_core.web.desk import Desk, desk_of
from pmf_core.web.messages import as_text
from pmf_core.web.pages.programs import program_download
from pmf_core.web.responses import XLSX, done, download, redirect, render
from pmf_core.web.routing import MAX_FORM_BYTES, files_in, get, parameter, post

MAX_BYTES = 20_000_000
PLANNING_SECONDS = 900
LISTED_WEEKS = 15
_THING = "The current week"
_BOXES = ("start", "dates", "encoding", "upload", "name")


def week(request: Request) -> Response:
    desk, trial = desk_of(request), _trial(request)
    earlier = desk.read_if_any(lambda connection: week_runs(connection, limit=LISTED_WEEKS)) or []
    if not (trial or earlier or parameter(request, "run")):
        return render(request, "week/start.html", error=None, **_form({}))
    report = _report(request)
    last = desk.read_if_any(lambda c: list_runs(c, runs.c.kind == "week", limit=1)) or []
    inputs, values = report.week.inputs, _values(request, report)
    values["styles"] += ["new.css"]
    return render(
        request,
        "week/page.html",
        **values,
        scripts=["new.js"],
        trial=trial,
        thing=_THING,
        replaces=_state(trial.replaces if trial else None),
        failed=next((run for run in last if run.status == "failed" and not report.state), None),
        earlier=earlier,
        orders={order.order_id: order for order in inputs.orders},
        start=f"{report.local(inputs.start):%Y-%m-%d %H:%M}",
        **_form(request.query_params),
    )


def sheets(request: Request) -> Response:
    report, number = _report(request), parameter(request, "batch")
    chosen = list(report.sheets((whole(number, 1, MAX_COUNT) or 0) if number else None))
    if not chosen:
        raise HTTPException(404, "This week has no such batch. Open the week, and choose one.")
    return render(request, "week/printable.html", chosen=chosen, **_values(request, report))


def program(request: Request) -> Response:
    report, machine = _report(request), parameter(request, "machine")
    sequence, form = whole(parameter(request, "batch"), 1, MAX_COUNT), parameter(request, "format")
    if sequence is None or (found := report.week.program(sequence, machine)) is None:
        raise HTTPException(404, "This week has no such program. Open the week, and choose one.")
    batch, run, module_id = report.batches[sequence - 1], report.run, found.inputs.module_id
    later = desk_of(request).read(lambda c: kept_since(c, module_id, run.read_at)) if run else None
    view = ProgramView(found, not report.is_replaced, later, batch.order_id)
    if not (view.figures and form in ("csv", "openpnp")):
        values = {"report": report, "shown": _values(request, report)["shown"], "batch": batch}
        return render(request, "week/program.html", program=view, machine=machine, **values)
    if report.state:
        raise InputError(f"{report.state} Only the current week's programs go to a machine.")
    return program_download(view, form)


def workbook(request: Request) -> Response:
    report = _report(request)
    stem = f"week-{report.local(report.week.inputs.start):%Y-%m-%d}"
    return download(week_workbook(report), stem, ".xlsx", XLSX)


async def plan(request: Request, form: FormData) -> Response:
    """The file is kept, so that the boxes can be corrected."""
    desk, path = desk_of(request), None
    asked = {name: str(form.get(name, "")).strip() for name in _BOXES}
    try:
        if "plant" not in form:
            if sent := files_in(form):
                asked["upload"] = await run_in_threadpool(desk.uploads.add, sent)
            if not asked["upload"]:
                raise InputError("Choose a file first.")
            path = (await run_in_threadpool(desk.uploads.paths, asked["upload"]))[0]
            asked["name"] = path.name
        dates = asked["dates"] if asked["dates"] in DATE_ORDERS else None
        encoding = asked["encoding"] if asked["encoding"] in ENCODINGS else None
        token = await _tried(desk, WeekRequest(path, asked["start"], dates, encoding=encoding))
    except InputError as error:
        said = as_text(str(error), [path] if path else [])
        said += " Say which in the box Dates." * isinstance(error, DatesInDoubt)
        return render(request, "week/start.html", 400, error=said, **_form(asked if path else {}))
    kept = {name: text for name, text in asked.items() if text and path}
    return redirect(request, "/week", trial=token, **kept)


async def plan_again(request: Request, form: FormData) -> Response:
    """The plant's orders are read anew. Those of a file are the ones that the week has."""
    inputs = (await run_in_threadpool(_report, request)).week.inputs
    pins: dict[str, tuple[str, str] | None] = {}
    for number, order in enumerate(inputs.orders, start=1):
        if (title := form.get(f"pin-{number}")) is not None:
            kind, _, name = str(title).replace("\0", "").partition(" ")
            pins[order.order_id] = (kind, name) if kind in ("line", "setup") else None
    orders = (inputs.file, inputs.orders) if inputs.file else None
    asked = WeekRequest(start=str(form.get("start", "")).strip(), orders=orders, pins=pins)
    token = await _tried(desk_of(request), asked)
    return done(request, "Planned again. The pins last once you store it.", "/week", trial=token)


def store(request: Request, form: FormData) -> Response:
    desk, trial = desk_of(request), _trial(request)
    if trial is None:
        raise InputError("There is no trial to store. Plan the week first.")

    def current() -> dict[str, State]:
        found = desk.read_if_any(week_runs)
        return {_THING: _state(found[0].run_id if found else None)}

    with unchanged(form, current):
        run = store_week(replace(desk.settings, wait_minutes=0), trial)
        desk.kept(("stored", parameter(request, "trial")), list[Run]).append(run)
    return done(request, "Stored. This is now the current week.", "/week")


def _form(given: Mapping[str, str]) -> dict[str, Any]:
    """What week/form.html needs."""
    asked = {name: given.get(name, "") for name in _BOXES}
    return {"asked": asked, "encodings": ENCODINGS, "most_bytes": MAX_BYTES}


def _state(run_id: str | None) -> State:
    return {"Stored as run": run_id} if run_id else None


async def _tried(desk: Desk, asked: WeekRequest) -> str:
    trial = await desk.pool.run(try_week, at_once(desk.settings), asked, seconds=PLANNING_SECONDS)
    said = [as_text(text, [asked.file] if asked.file else []) for text in trial.reading.warnings]
    return desk.hold(replace(trial, reading=trial.reading._replace(warnings=said)))


def _stored_as(request: Request) -> str | None:
    """The run that the address names, by itself or by the trial that became it."""
    token = parameter(request, "trial")
    stored = desk_of(request).kept(("stored", token), list[Run]) if token else []
    return stored[-1].run_id if stored else parameter(request, "run") or None


def _trial(request: Request) -> PlannedWeek | None:
    if not (token := parameter(request, "trial")) or _stored_as(request):
        return None
    if not isinstance(trial := desk_of(request).held(token), PlannedWeek):
        raise HTTPException(410, "The desk no longer has this trial. Plan the week again.")
    return trial


def _report(request: Request) -> WeekReport:
    if trial := _trial(request):
        return WeekReport(trial.week, trial.reading.warnings)

    def read(connection: sa.Connection) -> WeekReport | None:
        if (found := read_week(connection, _stored_as(request))) is None:
            return None
        run, stored = found
        said = [as_text(warning) for warning in run.warnings]
        return WeekReport(stored, said, run, is_replaced=week_runs(connection) != [run])

    if (report := desk_of(request).read_if_any(read)) is None:
        raise HTTPException(404, "There is no such week. Old runs are removed after a time.")
    return report


def _values(request: Request, report: WeekReport) -> dict[str, Any]:
    """`shown` names this very week in an address, whatever is stored meanwhile."""
    shown = {"run": report.run.run_id} if report.run else {"trial": parameter(request, "trial")}
    return week_values(report) | {"shown": shown}


NAVIGATION = (40, "/week", "Week")
routes = [
    get("/week", week),
    get("/week/sheets", sheets),
    get("/week/program", program),
    get("/week.xlsx", workbook),
    post("/week", plan, most_bytes=MAX_BYTES + MAX_FORM_BYTES, most_files=1),
    post("/week/again", plan_again),
    post("/week/store", store),
]
