"""What all the pages of one desk share."""

import secrets
import threading
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa
from cachetools import LRUCache
from starlette.requests import HTTPConnection

from pmf_core.jobs.orchestrator import Orchestrator
from pmf_core.results.migrate import migrate, stored_format
from pmf_core.results.schema import FORMAT_VERSION
from pmf_core.results.store import no_results, read, results_database
from pmf_core.settings import Settings
from pmf_core.web.boards.storing import Storings
from pmf_core.web.boards.uploads import Uploads
from pmf_core.web.pool import Pool
from pmf_core.web.safety.sign_in import Door

T = TypeVar("T")

MAX_KEPT = 500


class Said(NamedTuple):
    """What an action did. `mark` tells the browser which of its drafts this has saved."""

    text: str
    mark: str


class Desk:
    def __init__(self, settings: Settings, orchestrator: Orchestrator, pool: Pool) -> None:
        self.settings, self.orchestrator, self.pool = settings, orchestrator, pool
        self.door = Door(settings.web_password)
        self.uploads = Uploads(settings.home / "uploads")
        self.storings = Storings(settings, orchestrator, pool)
        # A person would rather see an error than wait for retries.
        self.database = results_database(replace(settings, retries=0), for_days=True)
        self._kept = LRUCache[Hashable, tuple[threading.Lock, list[Any]]](MAX_KEPT)
        self._lock = threading.Lock()

    def read(self, action: Callable[[sa.Connection], T]) -> T:
        """Do `action` on one snapshot. An absent store raises `NoResults`, and stays absent."""
        if (version := stored_format(self.database)) is None:
            raise no_results(self.database)
        if version != FORMAT_VERSION:
            migrate(self.database)
        return read(self.database, action)

    def kept(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """What never changes, as of a published run, is worked out once however many ask."""
        with self._lock:
            lock, found = self._kept.setdefault(key, (threading.Lock(), []))
        with lock:
            if not found:
                found.append(work_out())
        value: T = found[0]
        return value

    def say(self, said: Said) -> str:
        """Keep it for the next page, under the token returned: a cookie could not hold it."""
        token = secrets.token_urlsafe()
        self.kept(token, lambda: said)
        return token

    def said(self, token: str | None) -> Said | None:
        return self.kept(token, lambda: None)

    def close(self) -> None:
        self.pool.close()
        self.database.engine.dispose()


def desk_of(request: HTTPConnection) -> Desk:
    desk: Desk = request.app.state.desk
    return desk
