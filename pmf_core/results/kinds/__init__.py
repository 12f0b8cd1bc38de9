"""The kinds of result. Each is a folder here, whose `KIND` is found by itself."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from importlib import import_module
from pkgutil import iter_modules

from pmf_core.results.document import input_rows
from pmf_core.results.drafts import Batch, Rows
from pmf_core.results.kinds.kind import Kind
from pmf_core.results.result import Result, ResultRow

_FOLDERS = [import_module(f"{__name__}.{f.name}") for f in iter_modules(__path__) if f.ispkg]
KINDS: dict[str, Kind] = {
    kind.name: kind for kind in sorted((f.KIND for f in _FOLDERS), key=lambda kind: kind.since)
}
# The tables that hold results, beside pmf_plans.
DETAILS = tuple(
    dict.fromkeys(["plan_inputs", "problems", *(t for kind in KINDS.values() for t in kind.tables)])
)


def files_of(run_kind: str, in_format: int | None = None) -> dict[str, str]:
    """The Parquet files that hold the results of such a run, each with the table of its rows."""
    kinds = [k for k in KINDS.values() if run_kind in k.runs and k.since <= (in_format or k.since)]
    return {name: table for kind in kinds for name, table in kind.files.items()}


def solve(batch: Batch, stored: Collection[str] = ()) -> Rows:
    """`stored` has the fingerprints of the results that need not be made again."""
    rows = Rows(batch, stored)
    packed = input_rows(batch.drafts[index].document for index in rows.new)
    for index, inputs in zip(rows.new, packed, strict=True):
        rows.add("plan_inputs", index, [inputs])
    for kind in KINDS.values():
        due = range(len(batch.drafts)) if kind.is_solved_again else rows.new
        if indices := [i for i in due if batch.drafts[i].row["result_kind"] == kind.name]:
            kind.solve(rows, indices)
    rows["problems"].sort(key=lambda row: row["plan_id"])
    return rows


def solve_whole(batch: Batch) -> list[Result]:
    """The batch's results, as if they had been stored and read back. It needs no database."""
    rows = solve(batch)
    tables = {**rows, **{name: table.to_pylist() for name, table in rows.whole.items()}}
    return list(assemble(tables).values())


def assemble(tables: Mapping[str, Iterable[ResultRow]]) -> dict[int, Result]:
    """Whole results by plan_id. What a row of plans lacks is null."""
    details: dict[int, dict[str, list[ResultRow]]] = defaultdict(lambda: defaultdict(list))
    for name in tables.keys() - {"plans"}:
        for row in tables[name]:
            details[row["plan_id"]][name].append(row)
    return {
        row["plan_id"]: KINDS[row["result_kind"]].stored_as(
            defaultdict(type(None), row), details[row["plan_id"]]
        )
        for row in tables["plans"]
    }
