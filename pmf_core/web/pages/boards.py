"""/boards and /board: the kept boards, their revisions, and what differs between those."""

import json
from contextlib import suppress

from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.errors import InputError, PmfError
from pmf_core.jobs.kept import boards
from pmf_core.jobs.kept.positions import take_positions
from pmf_core.jobs.new_board.comparison import places_of
from pmf_core.jobs.site import at_once
from pmf_core.kept.boards import (
    CURRENT,
    KeptRoute,
    Revision,
    current_revisions,
    revisions_of,
    routes_in,
)
from pmf_core.kept.reading import read_kept
from pmf_core.pipeline.extract.from_plant import plant_modules
from pmf_core.plant.module import SIDES
from pmf_core.reports.page_table import listing
from pmf_core.reports.query import Query, Record
from pmf_core.reports.table import Column, Table
from pmf_core.store.opening import NoResults
from pmf_core.web.boards.choices import QUESTIONS, Choices
from pmf_core.web.boards.storing import read_volume
from pmf_core.web.conflicts import State, unchanged
from pmf_core.web.desk import desk_of, plant_now
from pmf_core.web.messages import as_text
from pmf_core.web.paging import paged
from pmf_core.web.responses import done, render
from pmf_core.web.routing import files_in, get, parameter, post, post_files
from pmf_core.wording import listed

_CHANGES = {"part": "Another part", "dnp": "Fitting"}


def _built_on(row: Record) -> str:
    return listed(routes_in(row.routes)) or "As the plant says"


KEPT = Query(
    "boards",
    "Kept boards",
    [
        Column("Board", "name", "module_id", link="board"),
        Column("Revision", "text", "revision"),
        Column("Kept", "time", "kept_at"),
        Column("Placements", "count", "placements"),
        Column("Positions", "count", "positions"),
        Column("Panels a week", "amount", "volume"),
        Column("Built on", "text", _built_on),
    ],
    CURRENT,
    order=["-kept_at", "module_id"],
    page_rows=25,
)
_DIFFERENCES = [
    Column("Designator", "name", "designator"),
    Column("Change", "text", lambda d: _CHANGES.get(d.change, d.change.title()), is_filter=True),
    Column("Before", "text", "before"),
    Column("After", "text", "after"),
]


def all_boards(request: Request) -> Response:
    table = desk_of(request).read_if_any(lambda connection: paged(request, connection, KEPT))
    return render(request, "boards/all.html", boards=table)


def board(request: Request) -> Response:
    desk, module_id = desk_of(request), parameter(request, "id")
    try:
        revisions = desk.read(lambda connection: revisions_of(connection, module_id))
    except (InputError, NoResults):
        raise HTTPException(
            404, f"No board {module_id!r} is kept. Boards lists those that are."
        ) from None
    names = list(dict.fromkeys(each.revision for each in revisions))
    old, new = parameter(request, "old") or names[:2][-1], parameter(request, "new") or names[0]
    found = desk.read(lambda connection: boards.compare(connection, module_id, old, new))
    newest, offered, absent, is_of_plant = revisions[0], [], [], False
    with suppress(PmfError):
        offered = [KeptRoute(*place) for place in places_of(plant_now(desk.settings))]
        absent = [route for route in newest.routes if route._replace(side=None) not in offered]
        is_of_plant = module_id in plant_modules(at_once(desk.settings))
    had = {route[:2] for route in newest.routes}
    return render(
        request,
        "boards/one.html",
        board=newest,
        revisions=revisions,
        names=names,
        old=old,
        new=new,
        differences=listing(Table("Differences", _DIFFERENCES, found), 25) if found else None,
        offered=sorted(
            [*newest.routes, *(route for route in offered if route[:2] not in had)], key=str
        ),
        absent=absent,
        is_of_plant=is_of_plant,
        states=_states(module_id, newest),
    )


def change(request: Request, form: FormData) -> Response:
    """Restore a revision, forget the board, or save how it is built."""
    settings, module_id = desk_of(request).settings, parameter(request, "id")
    is_built = not ("restore" in form or "forget" in form)

    def stored() -> dict[str, State]:
        found = read_kept(settings, lambda connection: current_revisions(connection, [module_id]))
        return dict(_states(module_id, now)[is_built] for now in found)

    with unchanged(form, stored):
        if "forget" in form:
            return done(request, boards.forget_board(settings, module_id), "/boards")
        if "restore" in form:
            said = boards.restore_revision(settings, module_id, str(form["restore"]))
        else:
            said = boards.build_board(settings, module_id, _routes(form), read_volume(form))
    return done(request, said, "/board", id=module_id)


def positions(request: Request, form: FormData) -> Response:
    """Files for a module of the plant; or, with their token, the answers to what they left open."""
    desk, module_id = desk_of(request), parameter(request, "id")
    new = files_in(form)
    if not (token := desk.uploads.add(new) if new else str(form.get("board", ""))):
        raise InputError("Choose a file first.")
    paths = desk.uploads.paths(token)
    choices = Choices.of({q: str(form.get(q, "")) for q in QUESTIONS})
    settings, files = at_once(desk.settings), choices.files(paths)
    try:
        taken = desk.pool.call(take_positions, settings, module_id, files)
    except InputError as error:
        said = as_text(str(error), paths)
        where = f" New board has that box, and can store these files as {module_id}."
        raise InputError(said + where * ("the box " in said)) from None
    warnings = [as_text(warning, paths) for warning in taken.warnings]
    if not taken.questions:
        return done(request, " ".join([taken.said, *warnings]), "/module", id=module_id)
    asked = {
        q: QUESTIONS[q] for q in QUESTIONS if choices[q] or q.replace("-", "_") in taken.questions
    }
    return render(
        request,
        "boards/questions.html",
        module_id=module_id,
        token=token,
        asked=asked,
        choices=choices,
        warnings=warnings,
    )


def _routes(form: FormData) -> list[KeptRoute]:
    try:
        routes = [KeptRoute(*json.loads(str(text))) for text in form.getlist("route")]
    except (ValueError, TypeError):
        routes = []
    if not routes or not all(
        r.kind in ("setup", "line") and r.side in (None, *SIDES) for r in routes
    ):
        raise InputError(
            "Tick a setup or a line that builds it. To be rid of the board, forget it."
        )
    return routes


def _states(module_id: str, now: Revision) -> tuple[tuple[str, State], tuple[str, State]]:
    """The two things that its forms change: the revisions, and how it is built."""
    return (
        (f"Board {module_id}", {"Newest revision": now.revision, "Revisions": now.number}),
        (
            f"How {module_id} is built",
            {"Built on": listed(now.routes), "Panels a week": f"{now.volume:.12g}"},
        ),
    )


NAVIGATION = (30, "/boards", "Boards")
routes = [
    get("/boards", all_boards),
    get("/board", board),
    post("/board", change),
    post_files("/board/positions", positions),
]
