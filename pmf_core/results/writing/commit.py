"""Makes a run visible in SQL: one transaction that points the run to its plans."""

from collections import Counter
from datetime import UTC, datetime

import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from pmf_core.database.bulk import in_chunks, insert_rows, read_columns
from pmf_core.database.column_types import table_of
from pmf_core.errors import PmfError
from pmf_core.results.reading import Reading
from pmf_core.results.result import PLAN_KEY
from pmf_core.results.runs import Run, current_nightly, find_run, totals
from pmf_core.results.tables.schema import plan_changes, plans, run_plans, runs
from pmf_core.results.writing.overlay import refresh_current
from pmf_core.text_columns import flags, to_json

# The columns of `members`: each plan as one run holds it.
_HELD = ("plan_id", "volume", "description")
_NAMED = ("plan_id", "result_kind", *PLAN_KEY)
MEMBER_COLUMNS = (*_HELD, *_NAMED[1:], "status")


def totals_of(members: pa.Table) -> dict[str, int]:
    return totals(zip(*members.select(["result_kind", "status"]).to_pydict().values(), strict=True))


def publish_run(
    connection: sa.Connection, run_id: str, members: pa.Table, reading: Reading, fates: Counter[str]
) -> Run:
    run = find_run(connection, run_id)
    if run.status == "published":
        return run
    previous = current_nightly(connection) if run.kind == "nightly" else None
    # Both can happen only after the connection that held this run's locks was lost.
    if run.status == "failed" or (previous and previous.run_number > run.run_number):
        raise overtaken(run_id)

    if run.kind not in ("nightly", "adhoc"):
        # Any other run, such as a week's, replaces the last of its kind as a whole.
        is_replaced = (run_plans.c.kind == run.kind) & run_plans.c.is_current
        connection.execute(run_plans.update().where(is_replaced).values(is_current=False))
    opened = members if previous is None else _replace_night(connection, run, previous, members)
    insert_rows(connection, run_plans, _spans(run, opened))
    connection.execute(
        runs.update()
        .where(runs.c.run_id == run_id)
        .values(
            status="published",
            read_at=reading.read_at,
            finished_at=datetime.now(UTC),
            previous_run_id=previous and previous.run_id,
            modules=reading.modules,
            bom_lines=reading.bom_lines,
            empty_tables=to_json(reading.empty_tables),
            warnings=to_json(reading.warnings),
            bom_line_fates=to_json(dict(sorted(fates.items()))),
            **totals_of(members),
        )
    )
    refresh_current(connection)
    return find_run(connection, run_id)


def overtaken(run_id: str) -> PmfError:
    return PmfError(f"Run {run_id} lost its lock and another run took over. Run again.")


def _spans(run: Run, members: pa.Table) -> pa.Table:
    last = pa.scalar(None if run.kind == "nightly" else run.run_number, pa.int64())
    shared = {"first_run": run.run_number, "last_run": last, "kind": run.kind}
    shared |= {"is_current": True, "is_withdrawn": False}
    own = {name: members[name] for name in _HELD}
    return pa.table(own | {name: pa.repeat(value, len(members)) for name, value in shared.items()})


def _lacking(these: pa.Table, those: pa.Table) -> pa.Table:
    """The rows of `these` whose plan, volume and description are in no row of `those`."""
    twins = those.select(_HELD).take(pc.index_in(these["plan_id"], those["plan_id"]))
    same = flags(pc.equal(these["volume"], twins["volume"]))
    same &= flags(pc.equal(*(rows["description"].fill_null("") for rows in (these, twins))))
    return these.filter(~same)


def _replace_night(
    connection: sa.Connection, run: Run, previous: Run, members: pa.Table
) -> pa.Table:
    """End the spans that tonight lacks, note the changes, and return the members that are new."""
    is_open = run_plans.c.last_run.is_(None)
    before = read_columns(connection, sa.select(*run_plans.c[_HELD]).where(is_open))
    opened = _lacking(members, before)
    closed = sorted(_lacking(before, members)["plan_id"].to_pylist())

    # The night is current again wherever no ad hoc run still overlays it.
    connection.execute(
        run_plans.update().where(is_open, ~run_plans.c.is_current).values(is_current=True)
    )
    earlier = {}
    for chunk in in_chunks(closed):
        connection.execute(
            run_plans.update()
            .where(is_open, run_plans.c.plan_id.in_(chunk))
            .values(last_run=previous.run_number, is_current=False)
        )
        keys = sa.select(*plans.c[_NAMED])
        for plan_id, *key in connection.execute(keys.where(plans.c.plan_id.in_(chunk))):
            earlier[tuple(key)] = plan_id
    named = zip(*opened.select(_NAMED).to_pydict().values(), strict=True)
    pairs = [(plan_id, earlier.pop(tuple(key), None)) for plan_id, *key in named]
    pairs += [(None, plan_id) for plan_id in earlier.values()]
    changes = [(run.run_number, now, then) for now, then in pairs if now != then]
    rows = [dict(zip(plan_changes.c.keys(), change, strict=True)) for change in changes]
    insert_rows(connection, plan_changes, table_of(rows, plan_changes))
    return opened
