"""/packages: the unknown ones to fill in, and the saved ones to change, forget or export."""

from dataclasses import replace
from urllib.parse import unquote

import sqlalchemy as sa
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.catalog.rules import NozzleRules
from pmf_core.errors import InputError
from pmf_core.jobs.package_table import package_csv
from pmf_core.kept.packages import footprint_of, forget_package, read_saved
from pmf_core.kept.tables import packages
from pmf_core.plant.part import NO_PACKAGE
from pmf_core.reports.night.unknown_packages import unknown_query
from pmf_core.reports.query import Query
from pmf_core.reports.table import Column
from pmf_core.web.conflicts import State, unchanged
from pmf_core.web.desk import desk_of
from pmf_core.web.package_form import (
    PackageForm,
    described,
    read_package_form,
    save_rows,
    stored_states,
)
from pmf_core.web.paging import paged
from pmf_core.web.responses import done, download, render
from pmf_core.web.routing import get, post

PAGE_ROWS = 20

_SOURCES = sa.case((packages.c.source == "person", "A person"), else_="A drawing")
SAVED = Query(
    "saved",
    "Saved packages",
    [
        Column("Package", "name", "package"),
        Column("From", "text", "source", is_filter=True),
        Column("Saved", "time", "saved_at"),
    ],
    sa.select(*(c for c in packages.c if c.name != "source"), _SOURCES.label("source")),
    order=["-saved_at", "package"],
    page_rows=PAGE_ROWS,
)


def _still_unknown() -> Query:
    """Those of the current plans, less what has been answered since they were made."""
    query = unknown_query(None)
    rows = query.select.subquery()
    is_whole = (packages.c.mounting != "smd") | packages.c.width_mm.is_not(None)
    answered = sa.select(sa.func.lower(packages.c.package)).where(is_whole)
    select = sa.select(rows).where(sa.func.lower(rows.c.package).not_in(answered))
    return replace(query, select=select, page_rows=PAGE_ROWS)


UNKNOWN = _still_unknown()


def page(request: Request) -> Response:
    return _page(request, PackageForm())


def save(request: Request, form: FormData) -> Response:
    rows = read_package_form(form)
    if rows.errors:
        return _page(request, rows, str(form.get("name", "")).strip() if "name" in form else None)
    return _back(request, save_rows(desk_of(request).settings, form, rows))


def forget(request: Request, form: FormData) -> Response:
    settings, name = desk_of(request).settings, unquote(str(form.get("package")))

    def stored() -> dict[str, State]:
        return {name: now} if (now := stored_states(settings, form, [name])[name]) else {}

    try:
        with unchanged(form, stored):
            gone = forget_package(settings, name).footprint
    except InputError:
        return _back(request, "That package is not saved any more.")
    return _back(request, f"Forgot {gone.package}, which was {described(gone)}.")


def export(request: Request) -> Response:
    content = package_csv(entry.footprint for entry in read_saved(desk_of(request).settings))
    return download(content, "packages", ".csv", "text/csv")


def _back(request: Request, said: str) -> Response:
    return done(request, said, "/packages", **request.query_params)


def _page(request: Request, rows: PackageForm, added: str | None = None) -> Response:
    """`added` is the name in the row for another package, if that row was sent."""
    desk = desk_of(request)
    tables = desk.read_if_any(lambda c: [paged(request, c, q) for q in (UNKNOWN, SAVED)])
    unknown, saved = tables or (None, None)
    return render(
        request,
        "packages.html",
        400 if rows.errors else 200,
        unknown=unknown,
        saved=saved,
        rows=rows,
        added=added,
        footprint=footprint_of,
        standard=NozzleRules().height_and_tape,
        no_package=NO_PACKAGE,
    )


NAVIGATION = (60, "/packages", "Packages")
routes = [
    get("/packages", page),
    post("/packages", save),
    post("/packages/forget", forget),
    get("/packages.csv", export),
]
