"""Writes a report to a file, whole or not at all."""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

from pmf_core.errors import InputError, writing_to
from pmf_core.reports.html import module_page, night_page
from pmf_core.reports.links import Links
from pmf_core.reports.module.contents import ModuleReport, read_module
from pmf_core.reports.module.tables import module_facts, module_sheets
from pmf_core.reports.night.plans import WHOLE_VOLUME
from pmf_core.reports.night.workbook import night_book
from pmf_core.reports.query import Query
from pmf_core.reports.workbook import workbook
from pmf_core.results.runs import read_run
from pmf_core.settings import Settings


def write_report(
    settings: Settings, out: Path, *, run_id: str | None = None, module_id: str | None = None
) -> None:
    """Write the report of a run, or of one module, as .html or .xlsx.

    With no `run_id` the run is the current nightly one, and a module's plans are its current ones.
    """
    is_page = names_a_page(out)
    with replacing(out) as file:
        file.write(stored_report(settings, is_page, run_id, module_id))


def write_module_report(report: ModuleReport, out: Path) -> None:
    """That of a what-if, whose plans are in no store."""
    is_page = names_a_page(out)
    with replacing(out) as file:
        file.write(module_page(report) if is_page else module_workbook(report))


def stored_report(
    settings: Settings, is_page: bool, run_id: str | None, module_id: str | None
) -> bytes:
    """What `write_report` writes."""
    web_url = settings.web_url
    if module_id is not None:
        report = read_run(
            settings, run_id, lambda c, run: read_module(c, module_id, run if run_id else None)
        )
        return module_page(report, web_url) if is_page else module_workbook(report, web_url)
    if is_page:
        return read_run(settings, run_id, lambda c, run: night_page(c, run, web_url))
    return workbook(*read_run(settings, run_id, lambda c, run: night_book(c, run, Links(web_url))))


def current_workbook(
    settings: Settings, facts: Sequence[tuple[str, str]], queries: Sequence[Query]
) -> bytes:
    """Of queries on the current plans. One that has no row gets no sheet."""
    tables = read_run(settings, None, lambda c, _: [query.read(c) for query in queries])
    about = [*facts, ("Current plans of (UTC)", datetime.now(UTC)), ("Note", WHOLE_VOLUME)]
    return workbook(about, [table for table in tables if table.rows])


def module_workbook(report: ModuleReport, web_url: str | None = None) -> bytes:
    is_outdated = report.superseded or any(program.warning for program in report.programs)
    heading = [is_outdated and "NOT CURRENT", report.module_id, report.description]
    facts = module_facts(report, Links(web_url))
    return workbook(facts, module_sheets(report), " · ".join(map(str, filter(None, heading))))


def names_a_page(out: Path) -> bool:
    if out.suffix.lower() not in (".html", ".xlsx"):
        raise InputError(
            f"{out}: a report is a page or a workbook. End its name in .html or .xlsx."
        )
    return out.suffix.lower() == ".html"


@contextmanager
def replacing(out: Path) -> Iterator[BinaryIO]:
    if not out.parent.is_dir():
        raise InputError(f"{out}: there is no folder {out.parent}. Create it, or name another.")
    # Not from tempfile, whose files only their owner may read.
    draft = out.with_name(f".pmf-{secrets.token_hex(6)}.tmp")
    try:
        # The reader knows the report's name, and has never heard of the draft.
        with writing_to(out):
            with draft.open("xb") as file:
                yield file
            draft.replace(out)
    finally:
        draft.unlink(missing_ok=True)
