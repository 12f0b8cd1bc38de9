"""The week's plan. It is one result, the only one of its run, and belongs to no one module."""

from pmf_core.results.kinds.kind import Kind, on_first_use

_FILES = {"week": "weeks", "orders": "week_orders"}
_FILES |= {name: name for name in ("batches", "feeder_changes")}

KIND = Kind(
    "week",
    tables=(*_FILES.values(), "batch_programs"),
    files=_FILES,
    solve=on_first_use(f"{__name__}.solving:solve"),
    check=on_first_use(f"{__name__}.checking:check"),
    since=3,
    stored_as=on_first_use(f"{__name__}.stored:StoredWeek"),
    runs=("week",),
)
