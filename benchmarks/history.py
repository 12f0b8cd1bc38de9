"""One module's rows in the current views, after a year of nights."""

import random
import time
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from statistics import median

import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from benchmarks.servers import available
from benchmarks.stage import Figures, empty_store, plant, require
from pmf_core.database.bulk import read_columns
from pmf_core.pipeline.extract.from_plant import extract_modules
from pmf_core.pipeline.extract.snapshot import Snapshot
from pmf_core.pipeline.plan.step import plan
from pmf_core.pipeline.publish.step import publish
from pmf_core.pipeline.request import Request
from pmf_core.pipeline.run import execute
from pmf_core.pipeline.validate.step import validate
from pmf_core.pipeline.workers.pools import Steps
from pmf_core.results.runs import Purpose
from pmf_core.results.tables import views
from pmf_core.results.writing.commit import MEMBER_COLUMNS
from pmf_core.results.writing.writer import open_run
from pmf_core.settings import Settings
from pmf_core.store.opening import open_results

MODULES, NIGHTS = 10_000, 365
CHANGING = MODULES // 100


def history() -> Figures:
    """One module in the current views, after 365 nights with 1% of 10,000 modules changing"""
    with plant("sqlite", MODULES) as source, closing(extract_modules(source)) as snapshot:
        for backend in available():
            with empty_store(backend, source) as settings:
                execute(settings, Request(report=False), Steps())
                before = _query_ms(settings, snapshot)
                _age(settings, snapshot)
                after = _query_ms(settings, snapshot)
                yield backend, f"{before:.1f} ms after one night, {after:.1f} ms after the year"


def _age(settings: Settings, snapshot: Snapshot) -> None:
    """Publish each night through the real store, but plan only the modules that change."""
    with open_results(settings) as database, database.snapshot() as connection:
        columns = [
            views.current_plans.c.get(name, sa.cast(None, sa.Text).label(name))
            for name in MEMBER_COLUMNS
        ]
        members = read_columns(connection, sa.select(*columns))
    rng, batches = random.Random(1), list(snapshot.batches())
    for night in range(1, NIGHTS):
        boms = rng.choice(batches)
        modules, lines = boms.modules, boms.rows
        chosen = sorted(rng.sample(range(len(modules)), CHANGING))
        lines = lines.filter(pc.field("module").isin(chosen))
        lines = lines.set_column(
            0, "module", pc.index_in(lines["module"], pa.array(chosen)).cast(pa.int64())
        )
        changed = [modules[index]._replace(boards_per_panel=6 + night) for index in chosen]
        ids = [module.module_id for module in changed]
        with open_run(settings, Purpose("nightly")) as writer:
            writer.members = members.filter(~pc.field("module_id").isin(ids))
            batch = plan(validate(replace(boms, modules=changed, rows=lines), settings.effort))
            writer.stage_files(batch, writer.stage_rows(batch))
            reading = snapshot.reading._replace(read_at=datetime.now(UTC))
            publish(writer, snapshot._replace(reading=reading))
            members = writer.members


def _query_ms(settings: Settings, snapshot: Snapshot) -> float:
    """The median time to fetch one module's plans, assignments and problems."""
    seconds = []
    with open_results(settings) as database, database.snapshot() as connection:
        for module_id in random.Random(2).sample(
            [m.module_id for boms in snapshot.batches() for m in boms.modules], 200
        ):
            started = time.perf_counter()
            plans, assignments, _ = (
                connection.execute(view.select().where(view.c.module_id == module_id)).all()
                for view in (views.current_plans, views.current_assignments, views.current_problems)
            )
            seconds.append(time.perf_counter() - started)
            wanted = sum(row.placements for row in plans if row.status == "optimal")
            require(plans and sum(row.quantity for row in assignments) == wanted, "current views")
    return 1000 * median(seconds)
