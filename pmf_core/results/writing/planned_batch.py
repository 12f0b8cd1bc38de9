"""The results of a batch, as the rows that will be stored."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from pmf_core.results.drafts import Draft
from pmf_core.results.kinds import KINDS
from pmf_core.results.result import PLAN_KEY


def members_of(drafts: Sequence[Draft]) -> pa.Table:
    """What names each result, and what only its run knows of it."""
    names = ("fingerprint", "result_kind", *PLAN_KEY)
    columns = {name: [draft.row.get(name) for draft in drafts] for name in names}
    columns["description"] = [draft.module.description for draft in drafts]
    texts = {name: pa.array(values, pa.string()) for name, values in columns.items()}
    return pa.table(texts | {"volume": pa.array([d.module.volume for d in drafts], pa.float64())})


@dataclass(frozen=True)
class PlannedBatch:
    """In every table, `plan_id` is a row number of `members`."""

    members: pa.Table
    # By the name of the results table, less its pmf_, and "parts". They hold only the results that
    # were not yet stored, or are solved again.
    tables: dict[str, pa.Table]
    bom_line_fates: Counter[str]
    # Processor time spent on the batch
    seconds: float = 0

    @property
    def kinds(self) -> list[str]:
        present = self.members["result_kind"].unique().to_pylist()
        return [name for name in KINDS if name in present]

    def held(self, plans: pa.Table) -> pa.Table:
        """Each member's row of pmf_plans, with what only its run knows."""
        for name in ("volume", "description"):
            plans = plans.append_column(name, self.members[name])
        return plans

    def files(self, plans: pa.Table) -> Iterator[tuple[str, pa.Table]]:
        """Rows by Parquet file. `plans` has each member's row of pmf_plans; others keep plan_id."""
        tables = {name: table for k in self.kinds for name, table in KINDS[k].files.items()}
        for name, table in tables.items():
            rows = self.held(plans) if table == "plans" else self.tables[table]
            having = [kind for kind in self.kinds if name in KINDS[kind].files]
            if having != self.kinds:
                has_it = pc.is_in(self.members["result_kind"], pa.array(having))
                rows = rows.filter(has_it if table == "plans" else has_it.take(rows["plan_id"]))
            yield name, rows
