"""Plans a batch, and hands back its rows as the store takes them."""

import time
from collections.abc import Collection

from pmf_core.database.column_types import table_of
from pmf_core.errors import SettingsError
from pmf_core.results.drafts import Batch, method
from pmf_core.results.kinds import DETAILS, solve
from pmf_core.results.tables import TABLES
from pmf_core.results.writing.planned_batch import PlannedBatch, members_of


def plan(batch: Batch, stored: Collection[str] = ()) -> PlannedBatch:
    """`stored` has the fingerprints of the results that need not be made again."""
    started = time.thread_time()
    if batch.method != (here := method(batch.effort)):
        raise SettingsError(
            f"A worker has {here}, but the run has {batch.method}. Install the same versions on it."
        )
    rows = solve(batch, stored)
    tables = {name: table_of(rows[name], TABLES[name]) for name in ("plans", *DETAILS)}
    tables |= rows.whole | ({"parts": batch.parts.rows} if batch.parts else {})
    members = members_of(batch.drafts)
    return PlannedBatch(members, tables, batch.bom_line_fates, time.thread_time() - started)
