"""The plan of one side of a module on one setup."""

from pmf_core.results.kinds.kind import Kind
from pmf_core.results.kinds.setup.checking import check
from pmf_core.results.kinds.setup.solving import solve
from pmf_core.results.plans.stored_plan import StoredPlan

KIND = Kind(
    "setup",
    tables=("unknown_packages", "assignments", "schedules"),
    files={name: name for name in ("plans", "assignments", "problems", "parts")},
    solve=solve,
    check=check,
    stored_as=StoredPlan,
    since=1,
    is_solved_again=True,
)
