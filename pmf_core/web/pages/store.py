"""/new/store: keeps a new board with its plans, and shows how far that has come."""

import json
import secrets
from dataclasses import replace
from hashlib import sha256

from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from pmf_core.errors import InputError
from pmf_core.jobs.site import at_once
from pmf_core.pipeline import request as runs
from pmf_core.pipeline.extract.from_plant import plant_modules
from pmf_core.web.boards.choices import Choices
from pmf_core.web.boards.replaced import current_plans
from pmf_core.web.boards.storing import Storing, read_volume
from pmf_core.web.desk import desk_of
from pmf_core.web.messages import as_text
from pmf_core.web.responses import redirect, render
from pmf_core.web.routing import get, parameter, post
from pmf_core.wording import MAX_NAME

_FIELDS = ("module", "skip", "once", "revision", "volume")


def store(request: Request, form: FormData) -> Response:
    desk, choices = desk_of(request), Choices.of(request.query_params)
    fields = {name: str(form.get(name, "")).strip() for name in _FIELDS}
    module_id, place = fields["module"], choices.place
    # `once` is new with each page, so the same form sent twice has the same key.
    key = _key(fields, choices.given)
    while earlier := desk.storings.follow(key):
        if earlier.state.stage != "failed" and not earlier.is_outdone:
            return redirect(request, "/new/store", id=key)
        # After a failure, or after another board took the name, it is another try.
        key = _key(key)
    if not (0 < len(module_id) <= MAX_NAME and module_id.isprintable()):
        raise InputError(
            f"A module's name is one line of up to {MAX_NAME} characters. Go back and retype it."
        )
    if place is None:
        raise InputError("A board is stored for a setup or a line. Go back and choose one.")
    files = choices.files(desk.uploads.paths(choices["board"]))
    files = replace(files, skip_unknown=bool(fields["skip"]))
    keep = runs.keeping(True, fields["revision"], read_volume(form))

    plans = desk.read_if_any(lambda c: current_plans(c, module_id, place, files.side))
    # A colleague may have stored other plans while the question stood open.
    shown = _key(plans)
    if plans and not (form.get("confirmed") and form.get("shown", shown) == shown):
        fields |= {"shown": shown}
        is_of_plant = module_id in plant_modules(at_once(desk.settings))
        values = {"choices": choices, "fields": fields, "is_of_plant": is_of_plant}
        return render(request, "new/replace.html", 200, plans=plans, **values)
    setups, lines = ([place.name], []) if place.kind == "setup" else ([], [place.name])
    desk.storings.start(
        key, runs.Request([module_id], files, setups, lines=lines, keep=keep), choices
    )
    return redirect(request, "/new/store", id=key)


def plan_now(request: Request, form: FormData) -> Response:
    """A kept board on all its setups and lines, as the next night would."""
    key = secrets.token_hex(16)
    desk_of(request).storings.start(key, runs.Request([parameter(request, "id")]), Choices({}))
    return redirect(request, "/new/store", id=key)


def progress(request: Request) -> Response:
    storing = _storing(request)
    if storing.state.stage == "done":
        return redirect(request, "/module", id=storing.module_id)
    paths = storing.request.files.paths if storing.request.files else []
    return render(
        request,
        "new/progress.html",
        storing=storing,
        key=parameter(request, "id"),
        message=as_text(storing.state.message, paths),
    )


def state(request: Request) -> Response:
    """For the page, which loads again when this changes."""
    now = _storing(request).state
    return JSONResponse(f"{now.stage} {now.message}")


def _key(*values: object) -> str:
    return sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:32]


def _storing(request: Request) -> Storing:
    if storing := desk_of(request).storings.follow(parameter(request, "id")):
        return storing
    raise HTTPException(
        404, "The desk no longer follows this board. Runs shows whether it was stored."
    )


routes = [
    post("/board/plan", plan_now),
    post("/new/store", store),
    get("/new/store", progress),
    get("/new/state", state),
]
