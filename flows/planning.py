"""The nightly, the ad hoc and the week's flow.

Prefect stores parameters in clear, so settings, with their passwords, are never among them.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, Literal, TypeVar

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.logging.handlers import APILogHandler

from flows.configured_server import server_url, try_to_send
from flows.tasks import PrefectSteps, SoleSteps
from pmf_core.errors import InputError, PmfError, one_line
from pmf_core.pipeline.extract.from_files import BoardFiles
from pmf_core.pipeline.extract.inbox import inbox_file
from pmf_core.pipeline.preflight import on_record
from pmf_core.pipeline.request import Outcome, Request, keeping
from pmf_core.pipeline.run import execute
from pmf_core.pipeline.week.after_night import week_after_night
from pmf_core.pipeline.week.extract import WeekRequest
from pmf_core.pipeline.week.run import PlannedWeek, execute_week
from pmf_core.results.runs import Purpose, Run, read_run
from pmf_core.settings import Settings, load_settings
from pmf_core.tuning import fewer_collections

T = TypeVar("T")
log = logging.getLogger("pmf_core")

# Set by the pmf command, which has flags too. A deployment reads the environment and pmf.toml.
given_settings: ContextVar[Settings | None] = ContextVar("given_settings", default=None)
published: ContextVar[list[Any] | None] = ContextVar("published", default=None)
given_steps: ContextVar[PrefectSteps | None] = ContextVar("given_steps", default=None)


def notify(flow: Any, flow_run: Any, state: Any) -> None:
    """Tell the notification block in PMF_NOTIFY_BLOCK, if any, that a run did not complete."""
    settings = _settings()
    if settings.notify_block:
        ending = "cancelled" if state.is_cancelling() else state.name.lower()
        if state.is_crashed() and (run := _published_by(flow, flow_run, settings)):
            ending = f"was published, though Prefect lost touch with run {run.run_id}"
        link = f" See {settings.web_url.rstrip('/')}/runs" if settings.web_url else ""
        body = f"Flow run {flow_run.name}: {state.message}{link}"
        try_to_send(settings.notify_block, f"{flow.name} {ending}", body)


def _published_by(flow: Any, flow_run: Any, settings: Settings) -> Run | None:
    """Nights take turns, so one that was published since this flow run began is its own."""
    with suppress(PmfError, OSError):
        run = read_run(replace(settings, retries=0), None, lambda _, run: run)
        is_night = flow.name == nightly.name and run.kind == "nightly"
        if is_night and flow_run.start_time and run.started_at >= flow_run.start_time:
            return run
    return None


def notify_unless_mistyped(flow: Any, flow_run: Any, state: Any) -> None:
    """A wrong name or file is for the planner to see, not for whoever is on call."""
    if not isinstance(state.result(raise_on_failure=False), InputError):
        notify(flow, flow_run, state)


_OPTIONS: dict[str, Any] = {"on_crashed": [notify], "persist_result": False}
_ADHOC: dict[str, Any] = _OPTIONS | {"name": "pmf-adhoc", "on_failure": [notify_unless_mistyped]}
_WEEK: dict[str, Any] = _ADHOC | {"name": "pmf-week"}


# Stopping pmf serve cancels a night under way, and nobody may be watching.
@flow(name="pmf-nightly", on_failure=[notify], on_cancellation=[notify], **_OPTIONS)
def nightly(allow_shrink: bool = False, report: bool = True, replan: bool = False) -> Outcome:
    """Plan every module of the plant, and publish the result as the current night.

    Args:
        allow_shrink: Publish even if the plant is empty or has lost over half its modules or lines.
        report: Write report.html beside the Parquet files.
        replan: Make and store even unchanged plans again, to mend what pmf verify finds damaged.
    """
    return _run(Request(allow_shrink=allow_shrink, report=report, replan=replan))


@flow(**_ADHOC)
def adhoc(
    modules: list[str],
    file: str | None = None,
    second_file: str | None = None,
    setup: str | None = None,
    boards_per_panel: int = 1,
    side: Literal["top", "bottom"] | None = None,
    skip_unknown: bool = False,
    line: str | None = None,
    variant: str | None = None,
    sheet: str | list[str] | None = None,
    columns: dict[str, str] | None = None,
    encoding: str | None = None,
    more_files: list[str] | None = None,
    units: Literal["mm", "inch", "mil"] | None = None,
    bottom_x: Literal["negated", "as-is"] | None = None,
    keep: bool = False,
    revision: str | None = None,
    volume: float | None = None,
) -> Outcome:
    """Plan some modules of the plant now, or one new module from a file in the inbox folder.

    Args:
        modules: The ids of modules in the plant; with a file, the one name for the new module.
        file: The name of a BOM or placement file in the inbox folder.
        second_file: The placement file for that BOM, or the file of the other side.
        setup: With a file, the setup to plan it on.
        boards_per_panel: With a file, how many boards are placed in one pass.
        side: With a file, the side of a BOM that gives none, or the only side to plan.
        skip_unknown: With a file, plan without the parts whose package is unknown.
        line: With a file, the line of machines to plan it on.
        variant: With a file, the variant of the board to build.
        sheet: With workbooks, the sheet or sheets to read.
        columns: With a file, the heading of each column that pmf does not find by itself.
        encoding: With a file, its text encoding, where pmf guesses wrong.
        more_files: Further files of the same board in the inbox folder.
        units: With a placement file, the unit of its coordinates, where pmf asks for it.
        bottom_x: With a placement file, whether the bottom's x is negated, where pmf asks.
        keep: With a file, keep the board too, so that every night plans it.
        revision: With keep, the name of this revision; by default the next number.
        volume: With keep, the panels built in a week; by default what it was, or 1.
    """
    settings = _settings()
    names = [name for name in (file, second_file, *(more_files or ())) if name]
    with on_record(settings, Purpose("adhoc", "file" if names else "plant", side)):
        if not modules:
            raise InputError("modules is empty. Name at least one module.")
        paths = [inbox_file(settings.inbox_dir, name) for name in names]
        # Prefect's form sends a field that was cleared as empty text.
        reading = (columns or {}, sheet or None, variant or None, encoding or None, units, bottom_x)
        files = BoardFiles(paths, boards_per_panel, side, skip_unknown, *reading)
        if not paths and files != BoardFiles(paths):
            raise InputError("The parameters for reading a board go with a file. Name one.")
        request = Request(
            [name.strip() for name in modules],
            files if paths else None,
            setups=[setup] if setup else [],
            lines=[line] if line else [],
            keep=keeping(keep, revision or None, volume),
        )
    return _run(request)


@flow(**_WEEK)
def week(
    file: str | None = None,
    start: str | None = None,
    dates: Literal["day-first", "month-first", "year-first"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> PlannedWeek:
    """Plan the plant's orders, or those of a file, and publish the result as the current week.

    Args:
        file: The name of a file of orders in the inbox folder.
        start: When the week begins, as in 2026-03-02 06:00. By default it is now.
        dates: Which way round the dates are, where pmf asks.
        sheet: With a workbook, the sheet to read.
        encoding: With a file, its text encoding, where pmf guesses wrong.
    """
    settings = _settings()
    with on_record(settings, Purpose("week", "file")):
        path = inbox_file(settings.inbox_dir, file) if file else None
    return _run_week(WeekRequest(path, start, dates, sheet or None, encoding or None))


# Nobody asked for this one, so even a slip in the plant's tables must be told.
@flow(name="pmf-week", on_failure=[notify], **_OPTIONS)
def _week_of_the_night() -> PlannedWeek:
    return _run_week(WeekRequest())


def week_from_command(request: WeekRequest) -> PlannedWeek:
    @flow(**_WEEK)
    def week_of_command() -> PlannedWeek:
        return _run_week(request)

    return week_of_command()


def run_from_command(request: Request) -> Outcome:
    """The same flows for the pmf command, whose user may name any file that they can read."""
    if request.kind == "nightly":
        return nightly(request.allow_shrink, request.report, request.replan)

    @flow(**_ADHOC)
    def adhoc_from_command(modules: list[str]) -> Outcome:
        return _run(request)

    return adhoc_from_command(list(request.modules))


def _run(request: Request) -> Outcome:
    settings = _settings()
    with _logs_to_prefect(), fewer_collections():
        outcome = _noted(execute(settings, request, _steps(), with_week=False))
        log.debug("Published run %s in %s.", outcome.run.run_id, outcome.parquet)
        if request.report:
            _attach_summary(settings, outcome)
    if request.kind == "nightly":
        week_after_night(settings, _week_of_the_night)
    return outcome


def _run_week(request: WeekRequest) -> PlannedWeek:
    with _logs_to_prefect():
        return _noted(execute_week(_settings(), request, _steps()))


def _noted(outcome: T) -> T:
    if (told := published.get()) is not None:
        told.append(outcome)
    return outcome


def _steps() -> PrefectSteps:
    return given_steps.get() or (PrefectSteps() if server_url() else SoleSteps())


def _settings() -> Settings:
    return given_settings.get() or load_settings()


def _attach_summary(settings: Settings, outcome: Outcome) -> None:
    try:
        from pmf_core.reports.night.summary import summary_markdown

        summary = summary_markdown(settings, outcome.run.run_id)
        create_markdown_artifact(summary, f"pmf-{outcome.run.kind}", f"Run {outcome.run.run_id}")
    except Exception as error:
        log.error("The run is published, but its summary was not attached: %s", one_line(error))


@contextmanager
def _logs_to_prefect() -> Iterator[None]:
    handler, level = APILogHandler(), log.level
    log.addHandler(handler)
    log.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        log.setLevel(level)
        log.removeHandler(handler)
