"""Forms count only if they are of a bounded size and come from one of our own pages."""

import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import Message

FIELD = "csrf"
MAX_FIELDS = 20_000


def csrf_token(request: Request) -> str:
    if FIELD not in request.session:
        request.session[FIELD] = secrets.token_urlsafe()
    return str(request.session[FIELD])


@asynccontextmanager
async def checked_form(
    request: Request, most_bytes: int, most_files: int, is_public: bool
) -> AsyncIterator[FormData]:
    """Its files are closed, and gone, when the block ends."""
    too_large = HTTPException(
        413, f"This form takes at most {most_bytes / 1e6:g} MB. Go back, and send less at a time."
    )
    expired = HTTPException(
        403, "This form has expired, so nothing was done. Go back to it, and send it again."
    )
    declared, received = request.headers.get("content-length", ""), 0
    if declared.isdecimal() and int(declared) > most_bytes:
        raise too_large
    # A page for signing in outlives its session. `OwnAddresses` has refused any foreign origin.
    needs_token = not (is_public and "origin" in request.headers)
    if needs_token and FIELD not in request.session:
        raise expired

    async def receive() -> Message:
        nonlocal received
        message = await request.receive()
        received += len(message.get("body", b""))
        if received > most_bytes:
            raise too_large
        return message

    limited = Request(request.scope, receive)
    async with limited.form(max_files=most_files, max_fields=MAX_FIELDS) as form:
        given = str(form.get(FIELD, "")).encode(errors="replace")
        if needs_token and not secrets.compare_digest(given, csrf_token(request).encode()):
            raise expired
        yield form
