"""Holds one stored line plan against its own stored inputs, with no solver."""

from dataclasses import replace
from typing import Any

from pmf_core.errors import CertificateError
from pmf_core.parametric.status import Status
from pmf_core.planning.lines.certificate import check_line_plan
from pmf_core.planning.lines.plan import LinePlan, Load
from pmf_core.plant.problem import Problem
from pmf_core.results.kinds.line.columns import (
    line_board,
    line_outcome,
    load_rows,
    outcome_with_changes,
    piece_name,
    unpickable_problems,
    unsettled,
)
from pmf_core.results.plans.check import check_plan
from pmf_core.results.plans.stored_plan import StoredPlan

# The problem that explains each status, where no part that cannot be picked does.
_OF_THE_SEARCH = {Status.INFEASIBLE: "no_feeder_slot", Status.UNKNOWN: "no_line_plan"}


def check(plan: StoredPlan) -> None:
    problems: list[Problem] = []
    check_plan(plan, _outcome(plan, problems) if plan.inputs.is_sound else {}, problems)


def _outcome(plan: StoredPlan, problems: list[Problem]) -> dict[str, Any]:
    """Return the columns that it must have, and add the problems that it must have."""
    inputs, row = plan.inputs, plan.row
    problems += (stuck := unpickable_problems(inputs))
    if inputs.unknown:
        return _check_range(plan, problems)
    board, line = line_board(inputs), inputs.target
    cycle, bound = row["cycle_seconds"], row["lower_bound_seconds"]
    if not line.is_timed:
        cycle, bound = row["subtours"], row["lower_bound_subtours"]
    loads = tuple(_in_pieces(load, set(board.quantities)) for load in plan.loads)
    has_changes = plan.needs_changes and bool(stuck)
    found = today = LinePlan(Status(row["status"]), cycle, bound, () if has_changes else loads)
    check_line_plan(today, board.quantities, line.stations, *board[1:])
    if not stuck and today.status in _OF_THE_SEARCH:
        problems.append(Problem(_OF_THE_SEARCH[today.status], ""))
    outcome = line_outcome(inputs, today)
    if has_changes:
        found = LinePlan(Status.FEASIBLE, max(load.seconds for load in loads), 0, loads)
        check_line_plan(found, board.quantities, line.changing_stations, *board[1:])
        outcome |= outcome_with_changes(inputs, found)
    expected = [{"plan_id": row["plan_id"]} | load for load in load_rows(inputs, found)]
    if plan.load_rows != expected or len(plan.details["line_assignments"]) != sum(
        len(load.assignments) for load in loads
    ):
        raise CertificateError("its loads do not follow from its assignments")
    return outcome


def _check_range(plan: StoredPlan, problems: list[Problem]) -> dict[str, Any]:
    """The plan of the known parts is not stored, so only the form of its range can be checked."""
    unit = "cycle_seconds" if plan.inputs.target.is_timed else "subtours"
    ends = {name: plan.row[name] for name in (f"{unit}_low", f"{unit}_high")}
    low, high = ends.values()
    if plan.loads or (low is None) != (high is None) or (low or 0) > (high or 0):
        raise CertificateError(
            f"it has parts of unknown size, but loads or a range of {low} to {high}"
        )
    kinds = {problem["kind"] for problem in plan.problem_rows} & set(_OF_THE_SEARCH.values())
    problems += [Problem(kind, "") for kind in kinds if low is None]
    return ends | unsettled(plan.inputs) | {"unknown_placements": plan.inputs.unknown_placements}


def _in_pieces(load: Load, names: set[str]) -> Load:
    assignments = [
        a if a.part in names else replace(a, part=piece_name(a.part, load.name))
        for a in load.assignments
    ]
    return replace(load, assignments=tuple(assignments))
