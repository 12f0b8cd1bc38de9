"""/factory: machines, setups, lines and rules, what they lack, and the log of their changes."""

from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.errors import InputError
from pmf_core.jobs.factory import proposals
from pmf_core.jobs.factory.gaps import USES, example_figures, gaps_of
from pmf_core.jobs.factory.weighing import modules_concerned
from pmf_core.pipeline.request import Request as RunRequest
from pmf_core.pipeline.run import execute
from pmf_core.plant.editing.saving import Saved, read_factory, read_log
from pmf_core.plant.templates import TEMPLATES
from pmf_core.plant.values import MAX_COUNT, whole
from pmf_core.web.advice import Asked
from pmf_core.web.boards.storing import DIRECT_SECONDS
from pmf_core.web.desk import desk_of
from pmf_core.web.factory.drawing import drawing
from pmf_core.web.factory.proposing import propose
from pmf_core.web.factory.words import Topic, differences
from pmf_core.web.responses import done, render
from pmf_core.web.routing import get, parameter, post
from pmf_core.wording import counted

LOG_PAGE = 10


def overview(request: Request) -> Response:
    settings = desk_of(request).settings
    factory = read_factory(settings)
    log = read_log(settings, LOG_PAGE, _number(request, "up_to"))
    values = {
        "factory": factory,
        "plant": factory.plant,
        "uses": USES,
        "gaps": gaps_of(factory),
        "templates": TEMPLATES,
        "examples": [name for name in factory.plant.machines if example_figures(factory, name)],
        "log": [(entry, differences(entry.proposal.edits)) for entry in log],
        "saved": _number(request, "saved"),
        "has_run": settings.has_results,
        "drawing": drawing,
        "topic": lambda table: Topic(table, {}),
    }
    return render(request, "factory/overview.html", 200, **values)


def act(request: Request, form: FormData) -> Response:
    """Adds, copies or removes."""
    factory = read_factory(desk_of(request).settings)
    action, noun, name = (parameter(request, key) for key in ("do", "what", "id"))
    new = str(form.get("name", "")).strip()
    if action == "add":
        return propose(request, proposals.from_template(factory, str(form.get("template")), new))
    if noun not in ("machine", "setup", "line") or name not in getattr(factory.plant, f"{noun}s"):
        raise HTTPException(404, f"The plant has no {noun} “{name}”.")
    if action == "copy":
        return propose(request, proposals.copying(factory, noun, name, new))
    if action == "remove":
        return propose(request, proposals.removing(factory, noun, name))
    if (action, noun) != ("setup", "machine"):
        raise HTTPException(404)
    return propose(request, proposals.new_setup(factory, name, new))


def undo(request: Request, _: FormData) -> Response:
    return propose(request, _logged(request).undoing, "/factory")


def apply_advice(request: Request, _: FormData) -> Response:
    desk = desk_of(request)
    asked = desk.held(parameter(request, "advice"))
    if not isinstance(asked, Asked) or (advice := asked.advice) is None:
        raise InputError("The desk no longer has this advice. Work it out again.")
    pairs = zip(advice.target.setups, advice.heads, strict=True)
    heads = [(setup.setup_id or "", setup.head, head) for setup, head in pairs]
    title = "Mount the advised nozzles on {} {}".format(*asked.place)
    return propose(request, proposals.mounting(read_factory(desk.settings), title, heads))


def plan_again(request: Request, _: FormData) -> Response:
    desk, entry = desk_of(request), _logged(request)
    modules = desk.pool.call(modules_concerned, desk.settings, entry.proposal)
    if not modules:
        return done(request, f"No module is built where change {entry.number} applies.", "/factory")
    those, key = counted(len(modules), "module"), desk.hold(None)
    if desk.orchestrator.submit(desk.settings, {"modules": modules}, key):
        return done(
            request, f"The run for {those} is ordered. It shows here once it begins.", "/runs"
        )
    desk.pool.call(execute, desk.settings, RunRequest(modules), seconds=DIRECT_SECONDS)
    return done(request, f"Planned {those} again.", "/modules")


def _logged(request: Request) -> Saved:
    number = _number(request, "change")
    for entry in read_log(desk_of(request).settings, 1, number):
        if entry.number == number:
            return entry
    raise HTTPException(404, "The log has no such change.")


def _number(request: Request, name: str) -> int | None:
    return whole(parameter(request, name), 0, MAX_COUNT)


NAVIGATION = (50, "/factory", "Factory")
routes = [
    get("/factory", overview),
    post("/factory", act),
    post("/factory/undo", undo),
    post("/factory/advice", apply_advice),
    post("/factory/plan", plan_again),
]
