"""The week's plan. It is one result, the only one of its run, and belongs to no one module."""

from pmf_core.results.kinds.kind import Kind
from pmf_core.results.kinds.week.checking import check
from pmf_core.results.kinds.week.solving import solve
from pmf_core.results.kinds.week.stored import StoredWeek

_FILES = {"week": "weeks", "orders": "week_orders"}
_FILES |= {name: name for name in ("batches", "feeder_changes")}

KIND = Kind(
    "week",
    tables=(*_FILES.values(), "batch_programs"),
    files=_FILES,
    solve=solve,
    check=check,
    since=3,
    stored_as=StoredWeek,
    runs=("week",),
)
