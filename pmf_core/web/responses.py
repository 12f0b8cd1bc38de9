"""Pages, redirections and downloads."""

import re
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import quote, urlsplit

from markupsafe import Markup
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from pmf_core.reports.html import template_environment
from pmf_core.reports.links import Links, address
from pmf_core.web import conflicts, uploads
from pmf_core.web.desk import desk_of, is_signed_in
from pmf_core.web.factory.words import in_words
from pmf_core.web.messages import as_text
from pmf_core.web.safety.forms import FIELD, csrf_token

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MAX_FILE_NAME = 100
# A browser takes //name and /\name for another site.
is_own_path = re.compile(r"/(?![/\\])[!-~]*").fullmatch
_HIDDEN = Markup('<input type="hidden" name="{}" value="{}">')


def root_of(request: Request) -> str:
    """What comes before each path, where PMF_WEB_URL has a path of its own."""
    return str(request.scope.get("app_root_path", request.scope.get("root_path", "")))


def own_path(request: Request) -> str:
    return str(request.scope["path"]).removeprefix(root_of(request))


def own_address(request: Request) -> str:
    query = request.scope["query_string"].decode("latin-1")
    return own_path(request) + (f"?{query}" if query else "")


def came_from(request: Request) -> str | None:
    """The address of the page whose form this is."""
    with suppress(ValueError):
        page = urlsplit(request.headers.get("referer", ""))._replace(scheme="", netloc="").geturl()
        page = page.removeprefix(quote(root_of(request)))
        if request.method == "POST" and is_own_path(page):
            return page
    return None


def url(request: Request, path: str, /, **query: object) -> str:
    return address(root_of(request), path, **query)


def render(request: Request, template: str, /, status_code: int = 200, **values: Any) -> Response:
    """A template of the desk or of the reports."""
    desk, sent = desk_of(request), conflicts.seen_in(_form(request))

    def seen_field(thing: str, state: conflicts.State) -> Markup:
        # A refused form comes back with what was typed, and so with what was seen then.
        return _HIDDEN.format(conflicts.FIELD, conflicts.seen_value(thing, sent.get(thing, state)))

    shared = {
        "layout": "desk.html",
        "on_desk": True,
        "links": Links(root_of(request)),
        "url": partial(url, request),
        "csrf_field": lambda: _HIDDEN.format(FIELD, csrf_token(request)),
        "seen_field": seen_field,
        "said": desk.held(request.session.pop("said", None)),
        "came_from": came_from(request),
        "navigation": request.app.state.navigation,
        "path": own_path(request),
        "query": dict(request.query_params),
        "has_password": desk.door.is_locked,
        "is_admitted": is_signed_in(request),
        "limits": uploads,
        "worded": as_text,
        "in_words": in_words,
    }
    page = template_environment("pmf_core.web").get_template(template).render(shared | values)
    return HTMLResponse(page.encode(errors="replace"), status_code)


def redirect(request: Request, path: str, /, **query: object) -> Response:
    """The browser then gets the page, so reloading it sends no form again."""
    return RedirectResponse(url(request, path, **query), 303)


def done(request: Request, said: str, path: str, /, **query: object) -> Response:
    """The form is saved: its drafts go, and the next page begins with `said`."""
    # A cookie could not hold a long text.
    request.session["said"] = desk_of(request).hold({"text": said, "mark": draft_mark(request)})
    return redirect(request, path, **query)


def draft_mark(request: Request) -> str:
    """By this, drafts.js knows the drafts of the form that was sent."""
    return str(_form(request).get("sent", ""))


def _form(request: Request) -> FormData:
    return getattr(request.state, "form", FormData())


def download(content: bytes, stem: str, suffix: str, media_type: str) -> Response:
    """`stem` may be any text; what no file name can hold is replaced."""
    name = (re.sub(r"[^\w.+ -]+", "_", stem)[:MAX_FILE_NAME].strip(". ") or "pmf") + suffix
    plain = name.encode("ascii", "replace").decode().replace("?", "_")
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})
