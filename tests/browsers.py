"""Chromium for the tests of reports and of the desk, and the check of accessibility."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from benchmarks.report import find_chromium, open_chromium


# Playwright keeps an event loop running, which must end before other tests begin.
@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        pytest.skip("chromium is not on PATH")
    with open_chromium() as opened:
        yield opened


@pytest.fixture(scope="module")
def caching_browser(browser):
    """With the back/forward cache on, as people have it. Playwright turns it off by itself."""
    opened = browser.browser_type.launch(
        executable_path=find_chromium(),
        args=["--disable-gpu"],
        ignore_default_args=["--disable-back-forward-cache"],
    )
    yield opened
    opened.close()


def serious_faults(page):
    """What axe finds serious or critical in the page as it is now."""
    return [
        (fault["id"], [node["html"][:200] for node in fault["nodes"][:3]])
        for fault in Axe().run(page).response["violations"]
        if fault["impact"] in ("serious", "critical")
    ]
