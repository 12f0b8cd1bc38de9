"""/new: a board from its files, with its answer and its unknown packages."""

import secrets
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from pmf_core.catalog.rules import EXAMPLE_POSITIONS
from pmf_core.errors import InputError
from pmf_core.web.boards import answer
from pmf_core.web.boards import choices as boxes
from pmf_core.web.boards.choices import Choices
from pmf_core.web.desk import desk_of
from pmf_core.web.messages import for_the_page
from pmf_core.web.package_form import PackageForm, read_package_form, save_rows
from pmf_core.web.responses import XLSX, done, download, redirect, render, root_of
from pmf_core.web.routing import files_in, get, post, post_files
from pmf_core.web.uploads import Expired


async def board(request: Request) -> Response:
    if not Choices.of(request.query_params)["board"]:
        return _start(request)
    return await _board_page(request, PackageForm())


async def change_files(request: Request, form: FormData) -> Response:
    """Add files or remove one. The new set gets a new token, so Back leads to the old."""
    choices, store = Choices.of(request.query_params), desk_of(request).uploads
    new = files_in(form)
    try:
        paths = await _paths(request, choices) if choices["board"] else []
        kept = [path for path in paths if path.parent.name != form.get("remove")]
        if not (new or kept):
            return redirect(request, "/new") if paths else _start(request, "Choose a file first.")
        token = await run_in_threadpool(store.add, new, kept)
    except InputError as error:
        if choices["board"] and not isinstance(error, Expired):
            raise
        return _start(request, str(error))
    return redirect(request, "/new", **choices.changed(board=token).given)


async def settle(request: Request, form: FormData) -> Response:
    rows = read_package_form(form)
    if rows.errors:
        return await _board_page(request, rows)
    said = await run_in_threadpool(save_rows, desk_of(request).settings, form, rows)
    return done(request, said, "/new", **Choices.of(request.query_params).given)


async def try_out(request: Request, form: FormData) -> Response:
    """The figures with the rows that are filled in so far. Nothing is saved."""
    desk, choices = desk_of(request), Choices.of(request.query_params)
    answers, paths = read_package_form(form).answers, await _paths(request, choices)
    figures = await desk.pool.run(answer.trial, desk.settings, paths, choices, answers)
    sides = [f"{figure.side} {figure.text or figure.remark.lower()}" for figure in figures]
    return JSONResponse({"answers": len(answers), "figures": "; ".join(sides) or "no placement"})


async def workbook(request: Request) -> Response:
    desk, choices = desk_of(request), Choices.of(request.query_params)
    paths = await _paths(request, choices)
    content, name = await desk.pool.run(answer.workbook, desk.settings, paths, choices)
    return download(content, name, ".xlsx", XLSX)


async def _paths(request: Request, choices: Choices) -> list[Path]:
    return await run_in_threadpool(desk_of(request).uploads.paths, choices["board"])


def _start(request: Request, error: str | None = None, status_code: int = 400) -> Response:
    return render(request, "new/start.html", status_code if error else 200, error=error)


async def _board_page(request: Request, rows: PackageForm) -> Response:
    desk, choices = desk_of(request), Choices.of(request.query_params)
    try:
        paths = await _paths(request, choices)
    except Expired as error:
        return _start(request, str(error), 410)
    found = await desk.pool.run(answer.work_out, desk.settings, paths, choices, root_of(request))
    values = {
        "answer": found,
        "name": found.name,
        "paths": paths,
        "choices": choices,
        "shown": choices.at(found.place),
        "worded": lambda message: for_the_page(message, paths),
        "rows": rows,
        "once": secrets.token_hex(16),
        "boxes": boxes,
        "usual_positions": EXAMPLE_POSITIONS,
        "scripts": [*found.scripts, "package_form.js", "new.js"],
        "styles": [*found.styles, "package_form.css", "new.css"],
    }
    status = 400 if rows.errors else 200
    return await run_in_threadpool(lambda: render(request, "new/board.html", status, **values))


NAVIGATION = (20, "/new", "New board")
routes = [
    get("/new", board),
    post_files("/new", change_files),
    post("/new/packages", settle),
    post("/new/trial", try_out),
    get("/new.xlsx", workbook),
]
