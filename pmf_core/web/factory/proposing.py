"""Weighs what a form proposes, and holds it for the page that shows it."""

from dataclasses import dataclass, field

from starlette.requests import Request
from starlette.responses import Response

from pmf_core.errors import InputError
from pmf_core.jobs.effect import Effect
from pmf_core.jobs.factory.dependants import Dependants, dependants_of
from pmf_core.jobs.factory.weighing import effect_of
from pmf_core.jobs.site import at_once
from pmf_core.plant.editing.checks import Verdict, judge
from pmf_core.plant.editing.proposal import Edit, Proposal
from pmf_core.plant.editing.saving import read_factory
from pmf_core.plant.machine import Machine
from pmf_core.web.desk import desk_of
from pmf_core.web.factory.words import Topic, differences
from pmf_core.web.pool import OverLimit
from pmf_core.web.responses import came_from, draft_mark, redirect, render


@dataclass
class Weighed:
    proposal: Proposal
    verdict: Verdict
    # The page of the form, and the mark that drops its drafts.
    back: str
    mark: str
    # Why it cannot be saved here.
    locks: list[str]
    dependants: Dependants
    # Those that it changes, as they would be.
    machines: list[Machine] = field(default_factory=list)
    effect: Effect | None = None
    refusal: str = ""
    # Its number in the log, once it is saved.
    number: int | None = None


def propose(request: Request, proposal: Proposal, back: str | None = None) -> Response:
    """Work out its effect, and lead to the page that shows it. This waits, so is not for async."""
    desk, back = desk_of(request), back or came_from(request) or "/factory"
    if not proposal.edits:
        raise InputError("This changes nothing: the plant's tables already say the same.")
    factory = read_factory(desk.settings, proposal.tables)
    if since := factory.outdated(proposal):
        return outdated_page(request, since, back)
    locks = sorted({factory.locked[name] for name in proposal.tables if name in factory.locked})
    dependants = dependants_of(at_once(desk.settings), factory, proposal)
    verdict = judge(factory, proposal)
    weighed = Weighed(proposal, verdict, back, draft_mark(request), locks, dependants)
    if not verdict.errors:
        machines = factory.after(proposal.edits).plant.machines
        named = {edit.where.get("machine_id") for edit in proposal.edits}
        weighed.machines = [machine for name, machine in machines.items() if name in named]
        try:
            weighed.effect = desk.pool.call(effect_of, desk.settings, factory, proposal)
        except (InputError, OverLimit) as refusal:
            weighed.refusal = str(refusal)
    return redirect(request, "/factory/proposal", of=desk.hold(weighed))


def outdated_page(request: Request, since: list[Edit], back: str) -> Response:
    topics = [(Topic(edit.table, edit.where), edit.after) for edit in since]
    values = {
        "changes": differences(since),
        "states": [(topic.title, topic.state(rows)) for topic, rows in topics],
        "back": back,
    }
    return render(request, "factory/outdated.html", 409, **values)
