"""What all the pages of one desk share."""

import secrets
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import sqlalchemy as sa
from cachetools import LRUCache
from starlette.requests import HTTPConnection

from pmf_core.database.engine import Database
from pmf_core.jobs.orchestrator import Orchestrator
from pmf_core.jobs.site import at_once, site_plant
from pmf_core.plant.plant import Plant
from pmf_core.results.writing.recovery import dead_runs
from pmf_core.settings import Settings
from pmf_core.store.migrate import migrate, stored_format
from pmf_core.store.opening import NoResults, no_results, read, results_database
from pmf_core.store.tables import FORMAT_VERSION
from pmf_core.web.boards.storing import Storings
from pmf_core.web.pool import Pool
from pmf_core.web.safety.sign_in import Door
from pmf_core.web.uploads import Uploads

T = TypeVar("T")

MAX_KEPT = 500


class Desk:
    def __init__(self, settings: Settings, orchestrator: Orchestrator, pool: Pool) -> None:
        self.settings, self.orchestrator, self.pool = settings, orchestrator, pool
        self.door = Door(settings.web_password)
        self.uploads = Uploads(settings.home / "uploads")
        self.storings = Storings(settings, orchestrator, pool)
        # A person would rather see an error than wait for retries.
        self.database = results_database(replace(settings, retries=0), for_days=True)
        self._kept = LRUCache[Hashable, tuple[threading.Lock, list[Any]]](MAX_KEPT)
        self._lock, self._trying_locks = threading.Lock(), threading.Lock()

    def read(self, action: Callable[[sa.Connection], T]) -> T:
        """Do `action` on one snapshot. An absent store raises `NoResults`, and stays absent."""
        return read(self._opened(), action)

    def read_if_any(self, action: Callable[[sa.Connection], T]) -> T | None:
        """As `read`, but None if there is no store."""
        with suppress(NoResults):
            return self.read(action)
        return None

    def kept(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """What never changes, as of a published run, is worked out once however many ask."""
        with self._lock:
            lock, found = self._kept.setdefault(key, (threading.Lock(), []))
        with lock:
            if not found:
                found.append(work_out())
        value: T = found[0]
        return value

    def hold(self, value: object) -> str:
        """Keep it for a later page, under the token returned."""
        token = secrets.token_urlsafe(12)
        self.kept(("held", token), lambda: value)
        return token

    def held(self, token: str | None) -> Any:
        """None once it is forgotten."""
        return self.kept(("held", token), lambda: None)

    def dead_runs(self) -> list[str]:
        """Those whose process is gone, though no later run has marked them failed yet."""
        database = self._opened()
        # Who may only read a SQLite store cannot try its locks.
        with self._trying_locks, suppress(OSError):
            return dead_runs(database)
        return []

    def _opened(self) -> Database:
        if (version := stored_format(self.database)) is None:
            raise no_results(self.database)
        if version != FORMAT_VERSION:
            migrate(self.database)
        return self.database

    def close(self) -> None:
        self.pool.close()
        self.database.engine.dispose()


def plant_now(settings: Settings) -> Plant:
    return site_plant(at_once(settings))


def desk_of(request: HTTPConnection) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


def is_signed_in(request: HTTPConnection) -> bool:
    return desk_of(request).door.admits(request.session.get("ticket"))
