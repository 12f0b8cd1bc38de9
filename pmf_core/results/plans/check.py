"""What is checked of a plan on a setup and of one on a line alike."""

from pmf_core.errors import CertificateError
from pmf_core.plant.problem import Problem
from pmf_core.results.plans.columns import by_package, identity
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.result import ResultRow

_ONLY_IF_VALID = ("assignments", "schedules", "line_loads", "line_assignments")


def check_plan(plan: StoredPlan, outcome: ResultRow, problems: list[Problem]) -> None:
    """`outcome` and `problems` are what planning must have added to its inputs."""
    inputs = plan.inputs
    if not inputs.is_valid and any(plan.details[name] for name in _ONLY_IF_VALID):
        raise CertificateError("it is invalid, but has assignments or schedules")
    not_placed = sum(part.quantity for part in inputs.parts if part.nozzles is None)
    row = identity(inputs.module_id, inputs.side, inputs.target, not_placed, inputs.left_out_lines)
    row["estimated_placements"] = sum(p.quantity for p in inputs.parts if p.is_estimated)
    plan.hold_against({**row, **outcome}, [*inputs.all_problems, *problems])
    listed = sorted((row["package"], row["placements"]) for row in plan.unknown_rows)
    if listed != [tuple(row.values()) for row in by_package(inputs.unknown)]:
        raise CertificateError("its unknown packages do not follow from its inputs")
