"""Holds one stored plan on a setup against its own stored inputs, with no solver."""

import json
from typing import Any

import numpy as np

from pmf_core.errors import CertificateError
from pmf_core.planning.heads.certificate import check_schedule
from pmf_core.planning.subtours.bottleneck import Bottleneck, bottlenecks
from pmf_core.planning.subtours.certificate import plan_faults
from pmf_core.planning.subtours.demand import Demand, Plans
from pmf_core.planning.subtours.ranges import PartlyKnown, is_true_range
from pmf_core.plant.problem import Problem
from pmf_core.results.plans.check import check_plan
from pmf_core.results.plans.columns import outcome, summarise, unpickable_problem
from pmf_core.results.plans.inputs import PlanInputs
from pmf_core.results.plans.stored_plan import StoredPlan, schedule_row
from pmf_core.results.result import require_same


def check(plan: StoredPlan) -> None:
    inputs, problems = plan.inputs, list[Problem]()
    expected = _check_on_setup(plan, problems) if inputs.is_valid else {}
    expected |= _check_range(plan) if inputs.unknown and inputs.is_sound else {}
    check_plan(plan, expected, problems)


def _check_on_setup(plan: StoredPlan, problems: list[Problem]) -> dict[str, Any]:
    """Return the columns that it must have, and add the problems that it must have."""
    inputs, setup = plan.inputs, plan.inputs.setup
    placements, head = sum(inputs.groups.values()), set(setup.head)
    stuck = [p for p in inputs.parts if p.nozzles is not None and head.isdisjoint(p.nozzles)]
    problems += [unpickable_problem(setup, p.part, p.package, p.nozzles or ()) for p in stuck]
    neck = _check_certificate(plan, inputs, {part.part for part in stuck})
    _check_schedules(plan, placements)
    today = outcome(setup, plan.row["subtours"], placements, neck)
    return today | summarise(setup, placements, plan.schedules)


def _check_range(plan: StoredPlan) -> dict[str, Any]:
    inputs, low, high = plan.inputs, plan.row["subtours_low"], plan.row["subtours_high"]
    board = PartlyKnown(inputs.known_groups, inputs.unknown_placements, inputs.setup.head)
    if not is_true_range(board, low, high):
        raise CertificateError(f"its range of {low} to {high} subtours is not that of its parts")
    return {
        "subtours_low": low,
        "subtours_high": high,
        "unknown_placements": board.unknown_placements,
    }


def _check_certificate(plan: StoredPlan, inputs: PlanInputs, stuck: set[str]) -> Bottleneck | None:
    head, placed, assignments = inputs.setup.head, inputs.placed, plan.assignments
    part_number = {part: number for number, (part, _, _) in enumerate(placed)}
    for a in assignments:
        if a.part not in part_number or dict(enumerate(head, start=1)).get(a.position) != a.nozzle:
            raise CertificateError(f"part '{a.part}' on position {a.position} fits no input")
    demand = Demand.of([[(nozzles, quantity) for _, quantity, nozzles in placed]], [head])
    tight = json.loads(plan.row["bottleneck_nozzles"] or "[]")
    plans = Plans(
        feasible=np.array([plan.row["status"] == "optimal"]),
        subtours=np.array([plan.row["subtours"] or 0]),
        bottleneck_placements=np.array([plan.row["bottleneck_placements"] or 0]),
        bottleneck=np.array([[nozzle in tight for nozzle in head]]),
        part=np.array([part_number[a.part] for a in assignments], np.int64),
        position=np.array([a.position - 1 for a in assignments], np.int64),
        quantity=np.array([a.quantity for a in assignments], np.int64),
        unpickable=np.array([part_number[part] for part in stuck], np.int64),
    )
    for fault in plan_faults(demand, plans).values():
        raise CertificateError(fault)
    return bottlenecks(demand, plans)[0]


def _check_schedules(plan: StoredPlan, placements: int) -> None:
    setup = plan.inputs.setup
    rows = sorted(plan.schedule_rows, key=lambda row: row["max_changes"])
    if not rows or [row["max_changes"] for row in rows] != list(range(len(rows))):
        raise CertificateError("a schedule is missing")
    for row, schedule in zip(rows, plan.schedules, strict=True):
        check_schedule(schedule, plan.inputs.groups, len(setup.head), setup.machine.stock)
        seconds = setup.machine.timings.of_schedule(schedule, placements)
        expected = schedule_row(schedule) | {"seconds": seconds, "plan_id": row["plan_id"]}
        require_same(row, expected, f"for {schedule.max_changes} changes, its schedule's")
