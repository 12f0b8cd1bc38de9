"""The names under which the desk answers, and the headers of every answer."""

from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import unquote, urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HEADERS = {
    # The bars of charts have their lengths in style attributes.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr 'unsafe-inline'; "
        "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # With no referrer at all, a browser would hide the origin of our own forms.
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_PORTS = {"http": 80, "https": 443}


def is_loopback(host: str) -> bool:
    """
    >>> [is_loopback(host) for host in ("localhost", "::1", "0.0.0.0", "127.0.0.1.example")]
    [True, True, False, False]
    """
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host.lower() == "localhost"


def origin_of(url: str) -> tuple[str, str, int] | None:
    """Scheme, host and port, if `url` is a web address with no user in it."""
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in _PORTS and parts.hostname and "@" not in parts.netloc:
            host = parts.hostname.encode("idna").decode()
            return parts.scheme, host, parts.port or _PORTS[parts.scheme]
    return None


class OwnAddresses:
    """Refuses a foreign Host, by which another site's page could read ours, or a foreign Origin."""

    def __init__(self, app: ASGIApp, web_url: str | None, host: str) -> None:
        self.app, self.public = app, origin_of(web_url or "")
        self.prefix = unquote(urlsplit(web_url or "").path).rstrip("/")
        self.names = {host.lower(), self.public and self.public[1]} - {"0.0.0.0", "::"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                # Back would show a stored page even after signing out. Only assets have a tag.
                headers["Cache-Control"] = "private, no-cache" if "etag" in headers else "no-store"
                headers.update(HEADERS)
            await send(message)

        if self.prefix and f"{scope['path']}/".startswith(f"{self.prefix}/"):
            scope["root_path"] = self.prefix
            if scope["path"] == self.prefix:
                # Starlette would redirect, and to plain http if it does not trust the proxy.
                scope["path"] += "/"
        return await (self._refusal(scope) or self.app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        own = None if set(host) & set("/?#\\") else origin_of(f"{scope['scheme']}://{host}")
        if own is None or not (is_loopback(own[1]) or own[1] in self.names):
            said = "The desk does not answer under this name. Set PMF_WEB_URL to its address."
            return PlainTextResponse(said, 400)
        if "origin" in headers and (origin_of(headers["origin"]) or ()) not in (own, self.public):
            return PlainTextResponse("The desk takes no requests from other sites' pages.", 403)
        return None
