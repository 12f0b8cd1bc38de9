"""/boards/parts: names that may be one part, and those that people have merged."""

from collections.abc import Callable, Iterable
from urllib.parse import unquote

from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.errors import InputError
from pmf_core.jobs.kept.aliases import best_suggestions, check_used
from pmf_core.jobs.site import at_once
from pmf_core.kept.aliases import read_aliases, save_aliases
from pmf_core.kept.tables import part_aliases
from pmf_core.reports.query import Query
from pmf_core.reports.table import Column
from pmf_core.web.conflicts import State, unchanged
from pmf_core.web.desk import desk_of
from pmf_core.web.paging import paged
from pmf_core.web.responses import done, render
from pmf_core.web.routing import get, parameter, post
from pmf_core.wording import listed

PATH = "/boards/parts"
MOST_SUGGESTIONS = 20

MERGED = Query(
    "merged",
    "Merged names",
    [
        Column("Name", "name", "alias"),
        Column("Planned as", "name", "part"),
        Column("Merged", "time", "saved_at"),
    ],
    part_aliases.select(),
    order=["-saved_at", "alias"],
    page_rows=20,
)


def page(request: Request) -> Response:
    desk, words = desk_of(request), parameter(request, "q")
    found, total = desk.pool.call(best_suggestions, at_once(desk.settings), words, MOST_SUGGESTIONS)
    merged = desk.read_if_any(lambda connection: paged(request, connection, MERGED))
    return render(
        request,
        "boards/parts.html",
        suggestions=found,
        total=total,
        words=words,
        merged=merged,
    )


def merge(request: Request, form: FormData) -> Response:
    # The page quotes the names that it offers, since a browser would change their line ends.
    read: Callable[[str], str] = str.strip if "typed" in form else unquote
    part = read(str(form.get("part", "")))
    aliases = sorted({read(str(name)) for name in form.getlist("alias")} - {part})
    if not (part and aliases):
        raise InputError("Give at least one name besides the one to keep.")
    desk = desk_of(request)
    if "typed" in form:
        desk.pool.call(check_used, at_once(desk.settings), [*aliases, part])
    with unchanged(form, lambda: _states(request, [part, *aliases])):
        save_aliases(desk.settings, aliases, part)
    said = f"Merged {listed(aliases, most=8)} into {part}. Plans follow with the next night."
    return done(request, said, PATH, **request.query_params)


def undo(request: Request, form: FormData) -> Response:
    alias = unquote(str(form.get("alias", "")))
    with unchanged(form, lambda: {k: now for k, now in _states(request, [alias]).items() if now}):
        save_aliases(desk_of(request).settings, [alias], None)
    said = f"{alias} is a part of its own again. Plans follow with the next night."
    return done(request, said, PATH, **request.query_params)


def _states(request: Request, names: Iterable[str]) -> dict[str, State]:
    saved = read_aliases(desk_of(request).settings)
    return {f"Part {n}": {"Planned as": saved[n]} if n in saved else None for n in names}


routes = [get(PATH, page), post(PATH, merge), post(f"{PATH}/undo", undo)]
