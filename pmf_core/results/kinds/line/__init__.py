"""The plan of one side of a module on a line."""

from pmf_core.results.kinds.kind import Kind
from pmf_core.results.kinds.line.checking import check
from pmf_core.results.kinds.line.solving import solve
from pmf_core.results.plans.stored_plan import StoredPlan

KIND = Kind(
    "line",
    tables=("unknown_packages", "line_loads", "line_assignments"),
    files={
        "line_plans": "plans",
        "line_loads": "line_loads",
        "line_assignments": "line_assignments",
        "problems": "problems",
        "line_parts": "parts",
    },
    solve=solve,
    check=check,
    stored_as=StoredPlan,
    since=2,
)
