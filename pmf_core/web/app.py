"""Puts the desk together: the routes of every page, and what guards them."""

import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from hashlib import sha256
from importlib import import_module
from pkgutil import iter_modules

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.sessions import SessionMiddleware
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from pmf_core.settings import Settings
from pmf_core.web import pages
from pmf_core.web.desk import Desk
from pmf_core.web.error_pages import ErrorPages, error_page
from pmf_core.web.safety.addresses import OwnAddresses
from pmf_core.web.uploads import swept

# Imported with this module, so that the pool's processes start with every job at hand.
PAGES = [import_module(f"{pages.__name__}.{page.name}") for page in iter_modules(pages.__path__)]


def create_app(desk: Desk, host: str = "127.0.0.1") -> Starlette:
    """`host` is the address on which it listens."""

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        with swept(desk.uploads, desk.storings.inbox):
            yield
        desk.close()

    web_url = desk.settings.web_url
    assets = StaticFiles(packages=[("pmf_core.web", "assets"), ("pmf_core.reports", "assets")])
    app = Starlette(
        routes=[*(route for page in PAGES for route in page.routes), Mount("/assets", assets)],
        middleware=[
            Middleware(OwnAddresses, web_url=web_url, host=host),
            Middleware(
                SessionMiddleware,
                # A key that is never stored: a restart signs everybody out.
                secret_key=secrets.token_urlsafe(),
                session_cookie=_cookie_name(desk.settings),
                max_age=None,
                # Strict would ask for the password after each link from a mail.
                same_site="lax",
                https_only=(web_url or "").lower().startswith("https:"),
            ),
            Middleware(ErrorPages),
        ],
        exception_handlers={HTTPException: error_page},
        lifespan=lifespan,
    )
    app.state.desk = desk
    app.state.navigation = sorted(page.NAVIGATION for page in PAGES if hasattr(page, "NAVIGATION"))
    return app


def _cookie_name(settings: Settings) -> str:
    """Each desk has its own, since browsers share a host's cookies among all its ports."""
    which = ascii((str(settings.home.absolute()), settings.web_url))
    return f"pmf_desk_{sha256(which.encode()).hexdigest()[:8]}"
