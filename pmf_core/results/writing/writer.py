"""The life of one run in the store: start, stage, publish, or fail and leave nothing."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from pmf_core.database.column_types import arrow_schema
from pmf_core.database.engine import Database
from pmf_core.database.locks import lock
from pmf_core.errors import PmfError, one_line, writing_to
from pmf_core.results.kinds import KINDS
from pmf_core.results.loading import load_whole
from pmf_core.results.parquet import StagedFiles
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.reading import Reading
from pmf_core.results.runs import Purpose, Run, current_nightly, fail_run, new_run_id, start_run
from pmf_core.results.tables import schema
from pmf_core.results.writing.commit import MEMBER_COLUMNS, overtaken, publish_run, totals_of
from pmf_core.results.writing.new_plans import (
    add_plans,
    by_fingerprint,
    sweep_plans,
    with_stored_details,
)
from pmf_core.results.writing.planned_batch import PlannedBatch
from pmf_core.results.writing.recovery import recover, run_lock, update_pointer
from pmf_core.settings import Settings
from pmf_core.store.opening import open_results, read, write

log = logging.getLogger(__name__)

ANALYZE_ABOVE = 500
# Until a database has statistics of a large night, a query for one module reads every span.
_ANALYZE = {
    "postgresql": "ANALYZE pmf_plans (plan_id, module_id), pmf_run_plans (plan_id)",
    "mysql": "ANALYZE LOCAL TABLE pmf_plans, pmf_run_plans",
    "sqlite": "ANALYZE",
}


class RunWriter:
    """Nothing that it stages can be seen until `publish`."""

    def __init__(self, database: Database, files: StagedFiles, replan: bool) -> None:
        self.database, self.files, self.replan = database, files, replan
        columns = [*schema.run_plans.c, *schema.plans.c]
        by_name = {column.name: column for column in columns}
        self.members = arrow_schema(by_name[name] for name in MEMBER_COLUMNS).empty_table()
        self.bom_line_fates: Counter[str] = Counter()

    def last_night(self) -> Run | None:
        return read(self.database, current_nightly)

    @property
    def plans_with_a_count(self) -> int:
        counts = totals_of(self.members)
        return counts["optimal"] + counts["line_plans_found"]

    def stored(self, fingerprints: Sequence[str]) -> set[str]:
        query, wanted = sa.select(schema.plans.c.fingerprint), [] if self.replan else fingerprints
        found = read(self.database, lambda connection: by_fingerprint(connection, query, wanted))
        return set(found["fingerprint"].to_pylist())

    def staged_plans(self, module_ids: Sequence[str]) -> list[StoredPlan]:
        is_wanted = pc.is_in(self.members["module_id"], pa.array(module_ids, pa.string()))
        plan_ids = self.members["plan_id"].filter(is_wanted).to_pylist()
        return read(self.database, lambda connection: list(load_whole(connection, plan_ids)))

    def stage_rows(self, batch: PlannedBatch) -> pa.Table:
        """Return each member's row of pmf_plans, which `stage_files` needs."""
        return write(self.database, lambda connection: add_plans(connection, batch, self.replan))

    def stage_files(self, batch: PlannedBatch, plans: pa.Table) -> None:
        if not all(KINDS[kind].is_solved_again for kind in batch.kinds):
            batch = read(self.database, partial(with_stored_details, batch=batch, plans=plans))
        for name, rows in batch.files(plans):
            self.files.add(name, rows, batch.members)
        self.members = pa.concat_tables([self.members, batch.held(plans).select(MEMBER_COLUMNS)])
        self.bom_line_fates += batch.bom_line_fates

    def publish(self, reading: Reading, inputs: Mapping[str, pa.Table]) -> Run:
        """The commit is what publishes: the files are whole and in place before it.

        `inputs` has the rows of the files that belong to no result.
        """
        run_id = self.files.run_id
        if not self.files.folder.exists():
            raise overtaken(run_id)
        for name, rows in inputs.items():
            self.files.add(name, rows)
        self.files.reveal()
        members = self.members.combine_chunks()
        fates = self.bom_line_fates + Counter(of_no_module=reading.stray_bom_lines)
        run = write(self.database, lambda c: publish_run(c, run_id, members, reading, fates))
        try:
            write(self.database, self._tidy)
        except (PmfError, OSError) as error:
            log.error("The run is published, but current.json may lag: %s", one_line(error))
        return run

    def _tidy(self, connection: sa.Connection) -> None:
        update_pointer(connection, self.files.root)
        sweep_plans(connection)
        if len(self.members) > ANALYZE_ABOVE and (analyze := _ANALYZE.get(self.database.kind)):
            # Last, as MariaDB commits here.
            connection.exec_driver_sql(analyze).close()


@contextmanager
def open_run(settings: Settings, purpose: Purpose, replan: bool = False) -> Iterator[RunWriter]:
    """Start a run. If the block raises, the run is marked failed and its files are removed."""
    run_id, root = new_run_id(), settings.parquet_dir
    with open_results(settings, create=True) as database, ExitStack() as held:
        if (kind := purpose.kind) != "adhoc":
            held.enter_context(lock(database, kind, f"another {kind} run", settings.wait_minutes))
        recover(database, root)
        held.enter_context(lock(database, run_lock(run_id), "this run", 1))
        write(database, lambda connection: start_run(connection, run_id, purpose))
        try:
            with ExitStack() as staging:
                with writing_to(root):
                    files = StagedFiles(root, run_id, purpose.kind)
                staging.callback(files.discard)
                yield RunWriter(database, files, replan)
        except BaseException as error:
            # If the database is out of reach, the next run does this.
            database.retries, reason = min(database.retries, 1), one_line(error)
            with suppress(PmfError, OSError):
                write(database, lambda connection: fail_run(connection, run_id, reason))
                recover(database, root)
            raise
