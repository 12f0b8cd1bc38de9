"""Stores each result once. It is invisible until a published run points to it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from pmf_core.database.bulk import in_chunks, insert_rows, read_columns
from pmf_core.database.column_types import arrow_schema
from pmf_core.errors import PmfError
from pmf_core.parametric.integers import Bools
from pmf_core.results.kinds import DETAILS, KINDS
from pmf_core.results.runs import list_runs
from pmf_core.results.tables import TABLES, schema
from pmf_core.results.writing.planned_batch import PlannedBatch
from pmf_core.text_columns import flags

_DETAILS = [TABLES[name] for name in DETAILS]


def by_fingerprint(
    connection: sa.Connection, query: sa.Select[Any], fingerprints: Sequence[str]
) -> pa.Table:
    column = schema.plans.c.fingerprint
    found = [arrow_schema(query.selected_columns).empty_table()]
    for chunk in in_chunks(fingerprints):
        among: sa.ColumnElement[bool] = column.in_(chunk)
        if connection.dialect.name == "postgresql":
            # psycopg spends longer on many parameters than the server does on the query.
            among = column == sa.any_(sa.func.string_to_array(",".join(chunk), ","))
        found.append(read_columns(connection, query.where(among)))
    return pa.concat_tables(found)


def add_plans(connection: sa.Connection, batch: PlannedBatch, overwrite: bool) -> pa.Table:
    """Store the plans that are not there yet. Return the row of pmf_plans for each member."""
    plans = schema.plans
    fingerprints = batch.members["fingerprint"].combine_chunks()
    stored = by_fingerprint(connection, plans.select(), fingerprints.to_pylist())
    stored_row = pc.index_in(fingerprints, stored["fingerprint"])
    is_new, found = flags(stored_row.is_null()), stored.take(stored_row.drop_null())
    plan_id = np.cumsum(is_new) + (connection.scalar(sa.func.max(plans.c.plan_id).select()) or 0)
    plan_id[~is_new] = found["plan_id"].to_numpy()

    def numbered(table: pa.Table, wanted: Bools) -> pa.Table:
        member = table["plan_id"].to_numpy()
        table = table.set_column(0, "plan_id", pa.array(plan_id[member]))
        return table if wanted.all() else table.filter(wanted[member])

    added = numbered(batch.tables["plans"], is_new)
    if len(added) != is_new.sum():
        raise PmfError("Stored plans were removed while this run was using them. Run again.")
    insert_rows(connection, plans, added)
    if overwrite:
        found = numbered(batch.tables["plans"], ~is_new)
        _delete(connection, _DETAILS, found["plan_id"].to_pylist())
        for row in found.to_pylist():
            connection.execute(plans.update().where(plans.c.plan_id == row.pop("plan_id")), row)
    for name in DETAILS:
        insert_rows(connection, TABLES[name], numbered(batch.tables[name], is_new | overwrite))
    members = np.concatenate([np.flatnonzero(is_new), np.flatnonzero(~is_new)])
    return pa.concat_tables([added, found]).take(np.argsort(members))


def with_stored_details(
    connection: sa.Connection, batch: PlannedBatch, plans: pa.Table
) -> PlannedBatch:
    """The batch with the rows that files need of results that were not solved again."""
    was_stored = np.ones(len(plans), bool)
    was_stored[batch.tables["plans"]["plan_id"].to_numpy()] = False
    tables, stored = dict(batch.tables), plans.select(["plan_id", "result_kind"]).filter(was_stored)
    for kind in [KINDS[name] for name in batch.kinds if not KINDS[name].is_solved_again]:
        plan_ids = stored["plan_id"].filter(pc.equal(stored["result_kind"], kind.name)).to_pylist()
        for name in set(DETAILS).intersection(kind.files.values()) if plan_ids else ():
            table, pieces = TABLES[name], [tables[name]]
            for chunk in in_chunks(plan_ids):
                rows = read_columns(connection, table.select().where(table.c.plan_id.in_(chunk)))
                member = pc.index_in(rows["plan_id"], plans["plan_id"]).cast(pa.int64())
                pieces.append(rows.set_column(0, "plan_id", member))
            order = [(column, "ascending") for column in ("plan_id", *table.info["order"])]
            tables[name] = pa.concat_tables(pieces).sort_by(order)
    return replace(batch, tables=tables)


def sweep_plans(connection: sa.Connection) -> None:
    """Delete the plans that no run holds, unless a run under way may be about to claim them."""
    if list_runs(connection, schema.runs.c.status == "running", limit=1):
        return
    plan_id, changes = schema.plans.c.plan_id, schema.plan_changes.c
    unheld = sa.select(plan_id).where(~sa.exists().where(schema.run_plans.c.plan_id == plan_id))
    compared = set(connection.scalars(sa.select(changes.previous_plan_id)))
    unused = sorted(set(connection.scalars(unheld)) - compared)
    _delete(connection, (*_DETAILS, schema.plans), unused)


def _delete(connection: sa.Connection, tables: Sequence[sa.Table], plan_ids: Sequence[int]) -> None:
    for chunk in in_chunks(plan_ids):
        for table in tables:
            connection.execute(table.delete().where(table.c.plan_id.in_(chunk)))
