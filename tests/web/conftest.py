from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.browsers import browser, caching_browser
from tests.reports.plants import two_nights
from tests.site import new_site
from tests.web.desks import running_desk

__all__ = ["browser", "caching_browser"]

PATIENCE_MS = 60_000
# By itself it waits 5 seconds, which a busy computer may need for one page.
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture
def open_desk():
    """Starts a site's desk, with any other settings, and returns a client of it."""
    with ExitStack() as desks:
        yield lambda site, **options: desks.enter_context(running_desk(site, **options))


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """The desk of a site after two nights, for tests that only read."""
    with (
        new_site("sqlite", tmp_path_factory.mktemp("plant")) as site,
        running_desk(two_nights(site)) as client,
    ):
        client.site = site
        yield client


def _is_expected(message):
    """A status such as 404 is the test's own business, and Chromium has hints on any form."""
    return "status of 4" in message.text or message.type == "verbose"


@pytest.fixture
def visit(browser):
    """Opens a desk's page. A script error, a breach of policy or a foreign request fails."""
    contexts, surprises = [], []

    def open_page(client, path="/", using=browser, **options):
        contexts.append(using.new_context(base_url=client.url, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: surprises.append(str(error)))
        page.on("console", lambda m: _is_expected(m) or surprises.append(m.text))
        page.on("dialog", lambda dialog: (surprises.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url.startswith(client.url) or surprises.append(r.url))
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert surprises == []
