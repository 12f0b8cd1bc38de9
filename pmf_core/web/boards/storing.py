"""Stores a board by the ad hoc flow: served where Prefect is set up, and else in the pool."""

import threading
from dataclasses import dataclass
from typing import Any

from cachetools import LRUCache
from starlette.datastructures import FormData

from pmf_core.errors import InputError, PmfError
from pmf_core.jobs.orchestrator import FlowState, Orchestrator
from pmf_core.pipeline.request import Request
from pmf_core.pipeline.run import execute
from pmf_core.plant.values import amount
from pmf_core.settings import Settings
from pmf_core.web.boards.choices import Choices
from pmf_core.web.faults import logged
from pmf_core.web.pool import Busy, OverLimit, Pool
from pmf_core.web.uploads import Uploads

INBOX_FOLDER = "desk"
MAX_REMEMBERED = 1000
# A run may have to wait its turn while a night is published.
DIRECT_SECONDS = 600.0


@dataclass
class Storing:
    request: Request
    choices: Choices
    state: FlowState = FlowState("waiting")  # noqa: RUF009 (frozen)
    flow_run_id: str | None = None
    # The token of the files' copy in the inbox.
    copy: str = ""
    # Whether another board has been stored under its name since.
    is_outdone: bool = False

    @property
    def module_id(self) -> str:
        return self.request.modules[0]


class Storings:
    def __init__(self, settings: Settings, orchestrator: Orchestrator, pool: Pool) -> None:
        self.settings, self.orchestrator, self.pool = settings, orchestrator, pool
        self.inbox = Uploads(settings.inbox_dir / INBOX_FOLDER)
        self._by_key = LRUCache[str, Storing](MAX_REMEMBERED)
        self._lock = threading.Lock()

    def start(self, key: str, request: Request, choices: Choices) -> None:
        """Once for each key."""
        with self._lock:
            if key in self._by_key:
                return
            for earlier in self._by_key.values():
                earlier.is_outdone |= earlier.request.modules == request.modules
            self._by_key[key] = storing = Storing(request, choices)
        threading.Thread(target=self._store, args=(key, storing), daemon=True).start()

    def follow(self, key: str) -> Storing | None:
        """As it is now."""
        with self._lock:
            storing = self._by_key.get(key)
        if storing and storing.flow_run_id and storing.state.stage in ("waiting", "running"):
            try:
                storing.state = self.orchestrator.state(storing.flow_run_id)
            except InputError:
                storing.state = FlowState("failed", "The run was deleted in Prefect.")
            except PmfError as error:
                logged(error)
                said = "The desk has lost touch with the Prefect server, and keeps trying."
                storing.state = FlowState(storing.state.stage, said)
            if storing.state.stage in ("done", "failed"):
                self.inbox.remove(storing.copy)
        return storing

    def _store(self, key: str, storing: Storing) -> None:
        try:
            self._submit(key, storing)
            if storing.flow_run_id is None:
                storing.state = FlowState("running")
                self.pool.call(execute, self.settings, storing.request, seconds=DIRECT_SECONDS)
                storing.state = FlowState("done")
        except (InputError, Busy, OverLimit) as error:
            storing.state = FlowState("failed", str(error))
        except Exception as error:
            said = f"The desk could not have it stored. {logged(error)}"
            storing.state = FlowState("failed", said)

    def _submit(self, key: str, storing: Storing) -> None:
        files = storing.request.files
        if files is None:
            parameters = {"modules": list(storing.request.modules)}
            storing.flow_run_id = self.orchestrator.submit(self.settings, parameters, key)
            return
        storing.copy, inbox = self.inbox.add([], files.paths), self.settings.inbox_dir
        try:
            names = [path.relative_to(inbox).as_posix() for path in self.inbox.paths(storing.copy)]
            parameters = flow_parameters(storing.request, names)
            storing.flow_run_id = self.orchestrator.submit(self.settings, parameters, key)
        finally:
            if storing.flow_run_id is None:
                self.inbox.remove(storing.copy)


def flow_parameters(request: Request, names: list[str]) -> dict[str, Any]:
    """`names` are those of the request's files in the inbox."""
    files = request.files
    assert files is not None
    parameters: dict[str, Any] = {
        "modules": list(request.modules),
        "file": names[0],
        "more_files": names[1:],
        "setup": next(iter(request.setups), None),
        "line": next(iter(request.lines), None),
        "columns": dict(files.columns),
    }
    same = ("boards_per_panel", "side", "skip_unknown", "variant", "sheet", "encoding")
    parameters |= {name: getattr(files, name) for name in (*same, "units", "bottom_x")}
    if request.keep:
        parameters |= {"keep": True, **request.keep._asdict()}
    # A volume of 0 is given too.
    return {name: v for name, v in parameters.items() if v or (name == "volume" and v is not None)}


def read_volume(form: FormData) -> float | None:
    """None if its box is empty."""
    text = str(form.get("volume", "")).strip()
    if (volume := amount(text)) is None and text:
        raise InputError(
            f"Panels a week is {text[:20]!r}. Give a number with no commas, as in 1200 or 0.5."
        )
    return volume
