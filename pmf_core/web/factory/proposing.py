"""A proposal on its way through the desk: weighed, shown, and then saved or downloaded."""

from dataclasses import dataclass, field
from typing import Any

from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.errors import InputError
from pmf_core.jobs.effect import Effect
from pmf_core.jobs.factory.weighing import effect_of, proposal_files
from pmf_core.plant.editing.checks import Verdict, judge
from pmf_core.plant.editing.proposal import Factory, Proposal
from pmf_core.plant.editing.saving import Outdated, read_factory, save
from pmf_core.plant.machine import Machine
from pmf_core.reports.factory.drawing import drawing
from pmf_core.web.desk import desk_of
from pmf_core.web.factory.effect import effect_listings
from pmf_core.web.factory.words import Topic, differences
from pmf_core.web.pool import OverLimit
from pmf_core.web.responses import came_from, done, download, redirect, render
from pmf_core.web.routing import get, parameter, post


@dataclass
class Weighed:
    proposal: Proposal
    verdict: Verdict
    # The page of the form, and the mark that drops its drafts.
    back: str
    mark: str
    # Why it cannot be saved here.
    locks: list[str]
    # Those that it changes, as they would be.
    machines: list[Machine] = field(default_factory=list)
    effect: Effect | None = None
    refusal: str = ""
    # Its number in the log, once it is saved.
    number: int | None = None


def propose(request: Request, proposal: Proposal, back: str | None = None) -> Response:
    """Work out its effect, and lead to the page that shows it. This waits, so is not for async."""
    desk = desk_of(request)
    if not proposal.edits:
        raise InputError("This changes nothing: the plant's tables already say the same.")
    factory = read_factory(desk.settings, proposal.tables)
    if since := factory.outdated(proposal):
        return _outdated(request, Outdated(since), back or came_from(request))
    form = getattr(request.state, "form", {})
    weighed = Weighed(
        proposal,
        judge(factory, proposal),
        back or came_from(request) or "/factory",
        str(form.get("sent", "")),
        _locks(factory, proposal),
    )
    if not weighed.verdict.errors:
        machines = factory.after(proposal.edits).plant.machines
        named = {edit.where.get("machine_id") for edit in proposal.edits}
        weighed.machines = [machine for name, machine in machines.items() if name in named]
        try:
            weighed.effect = desk.pool.call(effect_of, desk.settings, factory, proposal)
        except (InputError, OverLimit) as refusal:
            weighed.refusal = str(refusal)
    return redirect(request, "/factory/proposal", of=desk.hold(weighed))


def show(request: Request) -> Response:
    weighed = _held(request)
    values: dict[str, Any] = vars(weighed) | {
        "token": parameter(request, "of"),
        "changes": differences(weighed.proposal.edits),
        "listings": weighed.effect and effect_listings(weighed.effect),
        "drawing": drawing,
    }
    return render(request, "factory/proposal.html", **values)


def accept(request: Request, _: FormData) -> Response:
    weighed = _held(request)
    try:
        weighed.number = weighed.number or save(desk_of(request).settings, weighed.proposal)
    except Outdated as outdated:
        return _outdated(request, outdated, weighed.back)
    said = f"Saved as change {weighed.number}: {weighed.proposal.title}."
    return done(request, said, "/factory", saved=weighed.number if weighed.effect else None)


def files(request: Request) -> Response:
    weighed = _held(request)
    factory = read_factory(desk_of(request).settings, weighed.proposal.tables)
    # Whole tables that lacked a colleague's change would undo it when they are loaded.
    if since := factory.outdated(weighed.proposal):
        return _outdated(request, Outdated(since), weighed.back)
    content = proposal_files(factory, weighed.proposal)
    return download(content, weighed.proposal.title, ".zip", "application/zip")


def _held(request: Request) -> Weighed:
    if isinstance(weighed := desk_of(request).held(parameter(request, "of")), Weighed):
        return weighed
    raise HTTPException(
        404,
        "The desk no longer has this proposal. Open its form again; the tab keeps what you typed.",
    )


def _locks(factory: Factory, proposal: Proposal) -> list[str]:
    return sorted({factory.locked[name] for name in proposal.tables if name in factory.locked})


def _outdated(request: Request, outdated: Outdated, back: str | None) -> Response:
    topics = [(Topic(edit.table, edit.where), edit.after) for edit in outdated.since]
    values = {
        "changes": differences(outdated.since),
        "states": [(topic.title, topic.state(rows)) for topic, rows in topics],
        "back": back or "/factory",
    }
    return render(request, "factory/outdated.html", 409, **values)


routes = [
    get("/factory/proposal", show),
    post("/factory/proposal", accept),
    get("/factory/proposal.zip", files),
]
