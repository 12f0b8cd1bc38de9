"""Runs a flow for the pmf command, on the configured Prefect server or on a temporary one."""

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, TypeVar

import httpx
from prefect.settings import PREFECT_API_URL, temporary_settings

from flows.configured_server import check_server, server_url
from flows.planning import (
    given_settings,
    given_steps,
    published,
    run_from_command,
    week_from_command,
)
from flows.tasks import SoleSteps
from pmf_core.errors import PmfError
from pmf_core.pipeline.preflight import preflight
from pmf_core.pipeline.request import Outcome, Request
from pmf_core.pipeline.run import execute
from pmf_core.pipeline.week.extract import WeekRequest, extract_week
from pmf_core.pipeline.week.run import PlannedWeek, execute_week
from pmf_core.settings import Settings

T = TypeVar("T")
log = logging.getLogger("pmf_core")

START_SECONDS = 300
FLUSH_SECONDS = 30


class _NoServer(Exception):
    """Why the temporary server did not start."""


def launch(settings: Settings, request: Request) -> Outcome:
    return _launch(settings, request, preflight, run_from_command, execute)


def launch_week(settings: Settings, request: WeekRequest) -> PlannedWeek:
    read = partial(extract_week, stored=None)
    return _launch(settings, request, read, week_from_command, execute_week)


def _launch(
    settings: Settings,
    request: Any,
    try_out: Callable[[Settings, Any], object],
    as_flow: Callable[[Any], T],
    directly: Callable[[Settings, Any], T],
) -> T:
    with ExitStack() as stack:
        if server_url():
            check_server()
        else:
            try_out(settings, request)
            stack.callback(given_steps.reset, given_steps.set(SoleSteps()))
            log.info(
                "Starting a temporary Prefect server, which takes a while (--direct needs none)."
            )
            try:
                url = stack.enter_context(_temporary_server())
            except _NoServer as cause:
                # It rests on Prefect's internals, and would keep no history of the run anyway.
                log.warning(
                    "The temporary Prefect server did not start (%s). Going on without.", cause
                )
                return directly(settings, request)
            # A company's proxy cannot reach this machine's loopback.
            direct = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
            os.environ["no_proxy"] = ",".join(filter(None, [direct, "127.0.0.1"]))
            stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
            stack.callback(flush_clients)
        stack.callback(given_settings.reset, given_settings.set(settings))
        outcomes: list[T] = []
        stack.callback(published.reset, published.set(outcomes))
        try:
            return as_flow(request)
        except httpx.HTTPError as error:
            if outcomes:
                log.warning("The run was published, though Prefect's server stopped answering.")
                return outcomes[0]
            raise PmfError(
                f"The Prefect server stopped answering ({type(error).__name__}). "
                "pmf runs shows whether the run was published; --direct needs no server."
            ) from None


@contextmanager
def _temporary_server() -> Iterator[str]:
    # -P keeps a folder called flows in the working folder from standing in for ours.
    command = [sys.executable, "-P", "-m", "flows.temporary_server"]
    pipe = subprocess.PIPE
    with (
        tempfile.TemporaryFile("w+") as errors,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors, text=True) as server,
    ):
        assert server.stdout is not None
        url = f"http://127.0.0.1:{server.stdout.readline().strip() or 0}/api"
        try:
            # The port is open already, so this waits until the server is ready.
            httpx.get(f"{url}/health", timeout=START_SECONDS, trust_env=False).raise_for_status()
        except httpx.HTTPError as error:
            errors.seek(0)
            # SQLAlchemy ends its errors with their statement and a link.
            said = [line for line in errors.read().splitlines() if line[:1].isalpha()]
            cause = (said or [repr(error)])[-1]
            raise _NoServer(cause) from None
        yield url


def flush_clients() -> None:
    """Prefect would otherwise send its last logs and events at exit, to a server that is gone."""
    try:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogHandler

        APILogHandler().flush()
        EventsWorker.drain_all(timeout=FLUSH_SECONDS)
    except Exception as error:
        # These are Prefect's internals, and the run is over: a change in them must not fail it.
        log.debug("Prefect's last logs and events were not sent: %r", error)
