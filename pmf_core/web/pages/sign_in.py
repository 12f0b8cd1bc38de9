"""/sign-in and /sign-out."""

from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.web.desk import desk_of, is_signed_in
from pmf_core.web.responses import is_own_path, redirect, render
from pmf_core.web.routing import get, parameter, post
from pmf_core.web.safety.sign_in import WINDOW_SECONDS


async def show(request: Request) -> Response:
    if is_signed_in(request):
        return redirect(request, _next(request))
    return _form(request)


async def sign_in(request: Request, form: FormData) -> Response:
    door, client = desk_of(request).door, request.client.host if request.client else ""
    if door.must_wait(client):
        response = _form(request, 429, "Too many wrong passwords. Wait a minute and try again.")
        response.headers["Retry-After"] = str(WINDOW_SECONDS)
        return response
    if (ticket := door.sign_in(str(form.get("password", "")), client)) is None:
        return _form(request, 403, "That is not the password. Try again.")
    request.session.clear()
    request.session["ticket"] = ticket
    return redirect(request, _next(request))


async def sign_out(request: Request, _: FormData) -> Response:
    desk_of(request).door.sign_out(request.session.get("ticket"))
    request.session.clear()
    return redirect(request, "/sign-in")


def _form(request: Request, status: int = 200, fault: str | None = None) -> Response:
    values = {"fault": fault, "next": _next(request), "is_unsent": parameter(request, "unsent")}
    return render(request, "sign_in.html", status, **values)


def _next(request: Request) -> str:
    path = parameter(request, "next")
    return path if is_own_path(path) else "/"


routes = [
    get("/sign-in", show, is_public=True),
    post("/sign-in", sign_in, most_bytes=10_000, is_public=True),
    post("/sign-out", sign_out),
]
