"""The two kinds of route. Both ask for signing in, and the second checks its form.

A plain function runs in a thread and may wait for the database. An `async` one must not.
"""

from collections.abc import Awaitable, Callable
from inspect import iscoroutinefunction
from typing import Any, BinaryIO

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from pmf_core.web.desk import is_signed_in
from pmf_core.web.responses import came_from, own_address, redirect
from pmf_core.web.safety.forms import checked_form
from pmf_core.web.uploads import MAX_BYTES, MAX_FILES

Answer = Response | Awaitable[Response]

MAX_FORM_BYTES = 1_000_000


def get(path: str, view: Callable[[Request], Answer], *, is_public: bool = False) -> Route:
    async def endpoint(request: Request) -> Response:
        if not (is_public or is_signed_in(request)):
            return redirect(request, "/sign-in", next=own_address(request))
        return await _call(view, request)

    return Route(path, endpoint, methods=["GET"])


def post(
    path: str,
    action: Callable[[Request, FormData], Answer],
    *,
    most_bytes: int = MAX_FORM_BYTES,
    most_files: int = 0,
    is_public: bool = False,
) -> Route:
    async def endpoint(request: Request) -> Response:
        if not (is_public or is_signed_in(request)):
            unsent = None if path == "/sign-out" else 1
            return redirect(request, "/sign-in", next=came_from(request), unsent=unsent)
        async with checked_form(request, most_bytes, most_files, is_public) as form:
            request.state.form = form
            return await _call(action, request, form)

    return Route(path, endpoint, methods=["POST"])


def post_files(path: str, action: Callable[[Request, FormData], Answer]) -> Route:
    return post(path, action, most_bytes=MAX_BYTES + MAX_FORM_BYTES, most_files=MAX_FILES)


def files_in(form: FormData) -> list[tuple[str, BinaryIO]]:
    """Each name and content. A box in which none was chosen sends one with no name."""
    sent = (file for file in form.getlist("files") if isinstance(file, UploadFile))
    return [(file.filename, file.file) for file in sent if file.filename]


def parameter(request: Request, name: str) -> str:
    """One of the address, or "". PostgreSQL would refuse a query with NUL, which no name has."""
    return request.query_params.get(name, "").replace("\0", "\ufffd")


async def _call(function: Callable[..., Any], *arguments: Any) -> Response:
    is_async = iscoroutinefunction(function)
    answer: Response = await (
        function(*arguments) if is_async else run_in_threadpool(function, *arguments)
    )
    return answer
