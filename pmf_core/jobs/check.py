"""pmf check: everything that a run would do, short of writing."""

import os
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from pmf_core.database.engine import Database
from pmf_core.errors import PmfError, SettingsError
from pmf_core.jobs.programs import program_problems
from pmf_core.pipeline.extract.from_plant import extract_modules
from pmf_core.pipeline.publish.shrinkage import shrinkage
from pmf_core.pipeline.validate.step import validate
from pmf_core.pipeline.workers.cluster import dask_client
from pmf_core.results.kinds import solve
from pmf_core.results.reading import Reading
from pmf_core.results.result import PLAN_KEY
from pmf_core.results.runs import Run, current_nightly
from pmf_core.settings import Settings
from pmf_core.store.migrate import stored_format
from pmf_core.store.opening import no_results, read, results_database

MAX_MISPLACED = 200


@dataclass(frozen=True)
class Findings:
    results: str
    has_results: bool
    reading: Reading
    # Rows like those of pmf_current_problems.
    problems: list[dict[str, Any]]
    bom_line_fates: Counter[str]


def check(settings: Settings) -> Findings:
    """Raise if a setting, connection or query is wrong. Faults in the data are findings."""
    settings = replace(settings, retries=0, wait_minutes=0)
    with results_database(settings) as results:
        if results.path and not results.path.exists():
            results.check_folder(settings.home)
            _check_writable(results.path.parent, "PMF_RESULTS_URL")
        has_results = stored_format(results) is not None
        last_night = _last_night(results)
        if not has_results:
            _check_may_create(results)
    _check_writable(settings.parquet_dir, "PMF_PARQUET_DIR")
    if settings.dask_address:
        with dask_client(settings.dask_address):
            pass
    problems, fates, misplaced = [], Counter[str](), []
    with closing(extract_modules(settings, positions=True)) as snapshot:
        for boms in snapshot.batches():
            # Plans on setups are called stored, and lines get no effort: that spares the searches.
            batch = validate(boms, effort=0)
            stored = {d.row["fingerprint"] for d in batch.drafts if d.row["result_kind"] == "setup"}
            fates += batch.bom_line_fates
            for row in solve(batch, stored)["problems"]:
                draft = batch.drafts[row.pop("plan_id")]
                if row["kind"] != "no_line_plan":
                    problems.append({name: draft.row[name] for name in PLAN_KEY} | row)
            problems += program_problems(boms) if settings.program_effort != 0 else []
            for module_id, positions in sorted(boms.positions().items()):
                misplaced += [f"Module {module_id}: {fault}" for fault in positions.faults]
    if len(misplaced) > MAX_MISPLACED:
        misplaced[MAX_MISPLACED:] = [
            f"{len(misplaced) - MAX_MISPLACED:,} more faults of positions."
        ]
    reading = snapshot.reading._replace(warnings=[*snapshot.reading.warnings, *misplaced])
    if amiss := shrinkage(reading, last_night):
        warning = f"{amiss}, so a nightly run would not publish without --allow-shrink."
        reading = reading._replace(warnings=[warning, *reading.warnings])
    return Findings(
        results.label,
        has_results,
        reading,
        problems,
        fates + Counter(of_no_module=reading.stray_bom_lines),
    )


def check_age(settings: Settings, max_hours: float) -> tuple[Run, float]:
    """The current nightly run and its age in hours, if it is no older than `max_hours`."""
    with results_database(replace(settings, retries=0)) as database:
        run = _last_night(database)
        if run is None or run.finished_at is None:
            raise no_results(database)
    hours = (datetime.now(UTC) - run.finished_at).total_seconds() / 3600
    if hours > max_hours:
        raise PmfError(
            f"The last nightly run, {run.run_id}, is {hours:.1f} hours old; the limit is "
            f"{max_hours:g}. See pmf runs for later failures, and check that pmf serve is up."
        )
    return run, hours


def _last_night(results: Database) -> Run | None:
    """A check writes nothing, so it reads an older store as it is."""
    version = stored_format(results)
    return read(results, lambda c: current_nightly(c, version)) if version else None


def _check_may_create(results: Database) -> None:
    """From PostgreSQL 15 on, only its owner may create tables in a new database."""
    may_create = sa.select(sa.func.has_schema_privilege(sa.func.current_schema(), "CREATE"))
    if results.kind == "postgresql" and not read(results, lambda c: c.scalar(may_create)):
        raise SettingsError(
            f"PMF_RESULTS_URL: its user may not create tables in {results.label}. "
            "Make it the database's owner, or grant it CREATE on the schema."
        )


def _check_writable(folder: Path, setting: str) -> None:
    there = next(path for path in (folder, *folder.parents) if path.exists())
    if not there.is_dir() or not os.access(there, os.W_OK | os.X_OK):
        raise SettingsError(f"{setting}: cannot write in {there}. Correct the path or its rights.")
