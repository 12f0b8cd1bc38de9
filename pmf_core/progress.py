"""How far a run has come, for whoever is watching it."""

import logging
from collections.abc import Callable
from contextvars import ContextVar

log = logging.getLogger(__name__)

# What is being done, and how much of how much; a step that cannot be measured has no total.
Watcher = Callable[[str, int, int | None], None]


def _log_each_fifth(doing: str, done: int, total: int | None) -> None:
    if done and total and 5 * done // total > 5 * (done - 1) // total:
        log.info("%s: %d%%.", doing, 100 * done // total)


watcher: ContextVar[Watcher] = ContextVar("watcher", default=_log_each_fifth)


def progress(doing: str, done: int = 0, total: int | None = None) -> None:
    watcher.get()(doing, done, total)
