"""The night's report on a large store: how long it takes, how big it is, and how it responds."""

import json
import re
import shutil
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import sqlalchemy as sa
from playwright.sync_api import Browser, expect, sync_playwright

from benchmarks.stage import clocked
from pmf_core.reports.output import write_report
from pmf_core.reports.phrases import NO_SETUP, STATUS_WORDS, state_of, subtours_text
from pmf_core.results.runs import Run, read_run
from pmf_core.results.tables.views import history
from pmf_core.settings import Settings

# Module, setup, side, status, placements and subtours, as the page writes them.
Figures = tuple[str, ...]

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
_PAINTED = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def find_chromium() -> str | None:
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def open_chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=_OFFLINE)


def measure_report(settings: Settings) -> list[tuple[str, str]]:
    """Each measurement with its label. Raises if the page's figures are not the store's."""
    stored = read_run(settings, None, _stored_figures)
    with TemporaryDirectory() as folder:
        path = Path(folder, "night.html")
        seconds, _ = clocked(lambda: write_report(settings, path))
        check_figures(path.read_text(encoding="utf-8"), stored)
        return [
            (f"Report of {len(stored):,} plans: written in", f"{seconds:.1f} s"),
            ("Report: size", f"{path.stat().st_size / 1e6:.1f} MB"),
            *_in_browser(path, stored),
        ]


def check_figures(page: str, stored: list[Figures]) -> None:
    statuses = Counter(figures[3] for figures in stored)
    for status in ("optimal", "infeasible", "invalid"):
        word = STATUS_WORDS[status]
        if f'id="total-{status}">{statuses[word]:,}<' not in page:
            raise AssertionError(f"The page's total of {status} plans is not {statuses[word]:,}.")
    table = page[page.index('id="plans"') :]
    titles = re.findall(r"<th [^>]*>(.*?)</th>", table)
    names = ("Module", "Setup", "Side", "Status", "Placements", "Subtours")
    columns = [titles.index(name) for name in names]
    data = json.loads(re.findall(r'application/json">(.*?)</script>', table)[0])
    shown = [tuple(data["texts"][row[column]] for column in columns) for row in data["rows"]]
    if wrong := Counter(shown) - Counter(stored):
        raise AssertionError(f"The page has {next(iter(wrong))}, which the store has not.")
    if len(shown) < len(stored) and f"first {len(shown):,} of these {len(stored):,}" not in table:
        raise AssertionError(f"The page has {len(shown):,} of {len(stored):,} plans, in silence.")


def _stored_figures(connection: sa.Connection, run: Run) -> list[Figures]:
    return [
        (
            row.module_id,
            row.setup_id or NO_SETUP,
            row.side,
            state_of(row._asdict()),
            "" if row.placements is None else f"{row.placements:,}",
            subtours_text(row._asdict()),
        )
        for row in connection.execute(history.select().where(history.c.run_id == run.run_id))
    ]


def _in_browser(path: Path, stored: list[Figures]) -> list[tuple[str, str]]:
    if find_chromium() is None:
        return [("Report: in a browser", "not measured; chromium is not on PATH")]
    module_id = min(stored)[0]
    with open_chromium() as browser:
        page = browser.new_page()
        plans = page.locator("#plans")
        sort = plans.locator("th button", has_text="Module")
        steps: dict[str, Callable[[], object]] = {
            "opens": lambda: page.goto(path.as_uri()),
            "sorts": lambda: sort.dispatch_event("click"),
            "filters": lambda: plans.locator("input").fill(module_id),
        }
        measured = []
        for verb, step in steps.items():
            seconds = clocked(step)[0] + clocked(lambda: page.evaluate(_PAINTED))[0]
            measured.append((f"Report: {verb} in Chromium in", f"{seconds:.2f} s"))
        expect(plans.locator("tbody td").first).to_have_text(module_id)
        return measured
