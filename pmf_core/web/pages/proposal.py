"""/factory/proposal: what a change would do, and then its saving or its files."""

from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.jobs.effect import Effect
from pmf_core.jobs.factory.dependants import dependants_of
from pmf_core.jobs.factory.weighing import proposal_files
from pmf_core.jobs.site import at_once
from pmf_core.plant.editing.saving import Outdated, read_factory, save
from pmf_core.reports.page_table import Listing, listing
from pmf_core.reports.table import Column, Table
from pmf_core.web.desk import desk_of
from pmf_core.web.factory.drawing import drawing
from pmf_core.web.factory.proposing import Weighed, outdated_page
from pmf_core.web.factory.words import differences, in_words
from pmf_core.web.responses import done, download, redirect, render
from pmf_core.web.routing import get, parameter, post

_PLAN = [
    Column("Module", "name", "module_id"),
    Column("Built on", "text", lambda plan: plan.line_id or plan.setup_id, is_filter=True),
    Column("Side", "text", "side"),
]
_WHY = Column("Why", "sentence", lambda plan: in_words(plan.reason))
_BEFORE = [
    Column("Subtours before", "count", "subtours_before", is_optional=True),
    Column("Seconds before", "estimate", "seconds_before"),
]
_AFTER = [
    Column("Subtours after", "count", "subtours_after", is_optional=True),
    Column("Seconds after", "estimate", "seconds_after"),
]


def show(request: Request) -> Response:
    weighed = _held(request)
    values = vars(weighed) | {
        "token": parameter(request, "of"),
        "changes": differences(weighed.proposal.edits),
        "drawing": drawing,
        "listings": weighed.effect and _listings(weighed.effect),
    }
    return render(request, "factory/proposal.html", 200, **values)


def accept(request: Request, _: FormData) -> Response:
    settings, weighed = desk_of(request).settings, _held(request)
    factory = read_factory(settings, weighed.proposal.tables)
    # A colleague may have stored a board since the page was shown.
    weighed.dependants = dependants_of(at_once(settings), factory, weighed.proposal)
    if weighed.dependants.boards:
        return redirect(request, "/factory/proposal", of=parameter(request, "of"))
    try:
        weighed.number = weighed.number or save(settings, weighed.proposal)
    except Outdated as outdated:
        return outdated_page(request, outdated.since, weighed.back)
    said = f"Saved as change {weighed.number}: {weighed.proposal.title}."
    return done(request, said, "/factory", saved=weighed.number if weighed.effect else None)


def files(request: Request) -> Response:
    weighed = _held(request)
    factory = read_factory(desk_of(request).settings, weighed.proposal.tables)
    # Whole tables that lacked a colleague's change would undo it when they are loaded.
    if since := factory.outdated(weighed.proposal):
        return outdated_page(request, since, weighed.back)
    content = proposal_files(factory, weighed.proposal)
    return download(content, weighed.proposal.title, ".zip", "application/zip")


def _held(request: Request) -> Weighed:
    if isinstance(weighed := desk_of(request).held(parameter(request, "of")), Weighed):
        return weighed
    raise HTTPException(
        404,
        "The desk no longer has this proposal. Open its form again; the tab keeps what you typed.",
    )


def _listings(effect: Effect) -> list[Listing]:
    tables = [
        Table("Plans lost", [*_PLAN, _WHY], effect.lost),
        Table("Plans gained", [*_PLAN, *_AFTER], effect.gained),
        Table("Plans that change", [*_PLAN, *_BEFORE, *_AFTER], effect.changed),
    ]
    return [listing(table, 10) for table in tables if table.rows]


routes = [
    get("/factory/proposal", show),
    post("/factory/proposal", accept),
    get("/factory/proposal.zip", files),
]
