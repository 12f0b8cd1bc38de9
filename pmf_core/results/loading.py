"""Reads whole results back from the store."""

from collections.abc import Iterator, Sequence

import sqlalchemy as sa

from pmf_core.database.bulk import read_rows
from pmf_core.results.kinds import KINDS, assemble
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.result import Result, ResultRow
from pmf_core.results.tables import TABLES

CHUNK_PLANS = 500


def load_results(connection: sa.Connection, plan_ids: Sequence[int]) -> Iterator[Result]:
    """The results with these ids, in that order."""

    def rows(name: str) -> Sequence[ResultRow]:
        table = TABLES[name]
        query = table.select().where(table.c.plan_id.in_(chunk))
        found = read_rows(connection, query)
        # Sorted here, as databases disagree on the order of names.
        return sorted(found, key=lambda row: [row[column] for column in table.info["order"]])

    for start in range(0, len(plan_ids), CHUNK_PLANS):
        chunk = plan_ids[start : start + CHUNK_PLANS]
        plans = rows("plans")
        own = {name for row in plans for name in KINDS[row["result_kind"]].tables}
        details = {name: rows(name) for name in ("plan_inputs", "problems", *sorted(own))}
        results = assemble({"plans": plans, **details})
        yield from (results[plan_id] for plan_id in chunk)


def load_whole(connection: sa.Connection, plan_ids: Sequence[int]) -> Iterator[StoredPlan]:
    """Those of them that are plans, on setups or lines."""
    return (each for each in load_results(connection, plan_ids) if isinstance(each, StoredPlan))
