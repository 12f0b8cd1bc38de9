"""The parts in which a plan's BOM differs from that of the night before."""

from collections.abc import Iterator

import sqlalchemy as sa

from pmf_core.database.bulk import in_chunks
from pmf_core.reports.query import Record
from pmf_core.results.document import Document
from pmf_core.results.plans.documents import read_inputs
from pmf_core.results.plans.inputs import PlanInputs
from pmf_core.results.tables.schema import plan_inputs

MAX_NAMED = 6


def add_parts(connection: sa.Connection, changes: list[Record]) -> None:
    """Give each change its `parts`. It has a plan_id, a previous_plan_id and a `cause`."""
    for change in changes:
        change.parts = ""
    query = sa.select(*plan_inputs.c["plan_id", "document", "size_bytes"])
    for chunk in in_chunks([change for change in changes if "BOM" in change.cause]):
        ids = [plan_id for c in chunk for plan_id in (c.previous_plan_id, c.plan_id)]
        rows = connection.execute(query.where(plan_inputs.c.plan_id.in_(ids)))
        packed = {plan_id: rest for plan_id, *rest in rows}
        for change in chunk:
            pair = (packed[change.previous_plan_id], packed[change.plan_id])
            said = list(_differences(*(read_inputs(Document.unpack(*each)) for each in pair)))
            change.untold = said[MAX_NAMED:]
            rest = [f"and {len(change.untold):,} more"] if change.untold else []
            change.parts = "; ".join(said[:MAX_NAMED] + rest)


def _differences(old: PlanInputs, new: PlanInputs) -> Iterator[str]:
    """Quantities are those of one board."""
    if old.boards_per_panel != new.boards_per_panel:
        yield f"Boards a panel: {old.boards_per_panel} → {new.boards_per_panel}"
    before, after = ({part.part: part for part in inputs.parts} for inputs in (old, new))
    for name in sorted(before.keys() | after.keys()):
        one, other = before.get(name), after.get(name)
        was = one.quantity // old.boards_per_panel if one else 0
        now = other.quantity // new.boards_per_panel if other else 0
        if not (one and other):
            yield f"{name}: {now + was:,} {'added' if other else 'removed'}"
        elif was != now:
            yield f"{name}: {was:,} → {now:,}"
        elif one.package != other.package:
            yield f"{name}: {one.package or 'no package'} → {other.package or 'no package'}"
        elif one.designators != other.designators:
            yield f"{name}: other designators"
