"""What a planner sees when something goes wrong. Details go to the desk's log alone."""

from http import HTTPStatus

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pmf_core.errors import InputError, SettingsError, TransientError
from pmf_core.store.opening import NoResults
from pmf_core.web.conflicts import Conflict
from pmf_core.web.faults import logged
from pmf_core.web.messages import as_text
from pmf_core.web.pool import Busy, OverLimit
from pmf_core.web.responses import own_address, render, url

_TITLES = {
    403: "That was not accepted",
    404: "Not found",
    413: "That is too large",
    500: "Something went wrong",
    503: "Not available just now",
}
_STOCK = {
    404: "There is no page at this address.",
    405: "This address cannot be opened in that way. Start from one of the pages above.",
}


def error_page(request: Request, error: Exception) -> Response:
    if isinstance(error, NoResults):
        return render(request, "empty.html", 404 if "id" in request.query_params else 200)
    if isinstance(error, Conflict):
        action = url(request, own_address(request))
        return render(request, "conflict.html", 409, conflict=error, action=action)
    status, message = _explained(error)
    title = _TITLES.get(status, "That did not work")
    response = render(request, "error.html", status, title=title, message=message)
    if isinstance(error, HTTPException):
        response.headers.update(error.headers or {})
    return response


def _explained(error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        status = error.status_code
        is_stock = error.detail == HTTPStatus(status).phrase
        return status, _STOCK.get(status, error.detail) if is_stock else error.detail
    if isinstance(error, InputError):
        return 400, as_text(str(error))
    if isinstance(error, OverLimit):
        return 422, str(error)
    if isinstance(error, Busy):
        return 503, str(error)
    if isinstance(error, SettingsError | TransientError):
        return 503, f"The desk cannot read its data. {logged(error)}"
    return 500, f"The desk could not finish this. {logged(error)}"


class ErrorPages:
    """Inside the other middleware, so that an error page has its session and headers too."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_begun = False

        async def watched(message: Message) -> None:
            nonlocal has_begun
            has_begun = True
            await send(message)

        try:
            await self.app(scope, receive, watched)
        except ClientDisconnect:
            pass
        except Exception as error:
            if has_begun:
                raise
            await error_page(Request(scope), error)(scope, receive, send)
