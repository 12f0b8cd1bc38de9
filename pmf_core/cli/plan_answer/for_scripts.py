"""The answer of pmf plan, for scripts."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from pmf_core.cli.commands.inspect import unknown_json
from pmf_core.jobs.what_if import WhatIf
from pmf_core.planning.actions import remounting
from pmf_core.reports.module.options import PlanView
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.result import ResultRow

_OF_SCHEDULE = ("max_changes", "status", "subtours", "lower_bound", "changes", "seconds")
_OF_LINE_PLAN = (
    *("side", "status", "cycle_seconds", "lower_bound_seconds"),
    *("cycle_seconds_low", "cycle_seconds_high"),
    *("subtours", "lower_bound_subtours", "subtours_low", "subtours_high"),
    *("placements", "unknown_placements", "cycle_seconds_with_changes"),
)


def what_if_json(result: WhatIf, pick_lists: bool) -> dict[str, Any]:
    found: dict[str, Any]
    if not result.is_on_line:
        found = {"plans": [_plan_json(result, side, pick_lists) for side in result.plans]}
        found |= {"setup_id": result.setup.setup_id, "positions": len(result.setup.head)}
        found["max_changes"] = result.setup.machine.max_changes
    else:
        found = {"line_plans": [_line_json(result, side, pick_lists) for side in result.plans]}
        found |= {"line_id": result.target.name, "is_timed": result.target.is_timed, "plans": []}
    return found | {
        "example_nozzles": result.uses_example_nozzles,
        "dnp": result.board.dnp,
        "not_placed": result.board.not_placed,
        "skipped": result.board.skipped,
        "estimated": result.board.estimated,
        "unknown_packages": unknown_json(result.board.unknown),
        "warnings": [*result.board.warnings, *result.notes()],
    }


def _plan_json(result: WhatIf, side: StoredPlan, pick_lists: bool) -> dict[str, Any]:
    best, row, setup = result.answer(side), side.row, result.setup
    assignments = best.assignments(side.inputs.placed) if best else side.assignments
    problems = (p for p in side.problem_rows if result.has_head or PlanView(side).counts(p))
    found = {
        "side": row["side"],
        "status": best.status if best else row["status"],
        "subtours": result.subtours(side),
        **dict(zip(("subtours_low", "subtours_high"), result.range(side), strict=True)),
        "unknown_placements": side.inputs.unknown_placements,
        "placements": row["placements"],
        "changes": best.changes if best else 0,
        "head": best.first_head(len(setup.head)) if best else setup.head,
        **{name: row[name] for name in ("bottleneck", "slot_use", "seconds", "best_subtours")},
        "best_action": row["best_action"] if result.has_head else None,
        "recommended_changes": row["recommended_changes"],
        "schedules": [
            {name: stored[name] for name in _OF_SCHEDULE} | {"mounts": list(map(asdict, s.mounts))}
            for s, stored in zip(side.schedules, side.schedule_rows, strict=True)
        ],
        "assignments": [asdict(assignment) for assignment in assignments],
        "problems": _problems_json(problems),
    }
    if pick_lists:
        found["pick_list"] = [asdict(pick) for pick in side.pick_list(result.answer(side))]
    if side.known:
        found["known"] = _plan_json(result, side.known, pick_lists)
    elif side.unknown_rows:
        nothing = dict.fromkeys(
            ["subtours", "subtours_low", "subtours_high", "placements", "unknown_placements"], 0
        )
        found["known"] = found | nothing | {"status": "optimal", "schedules": [], "problems": []}
    return found


def _line_json(result: WhatIf, side: StoredPlan, pick_lists: bool) -> dict[str, Any]:
    is_timed = result.target.is_timed
    loads = [
        asdict(load)
        | {name: value for name, value in row.items() if name not in ("plan_id", "mounts")}
        for load, row in zip(side.loads, side.load_rows, strict=True)
    ]
    for load, picks in zip(loads, side.pick_lists(), strict=True) if pick_lists else ():
        load["pick_list"] = [asdict(pick) for pick in picks]
    # The best heads are those of the known parts, and so belong to that plan.
    best = None if side.unknown_rows else result.on_best_heads.get(side.row["side"])
    found = {name: side.row[name] for name in _OF_LINE_PLAN} | {
        "loads": loads,
        "best_status": best and best.status,
        "best_cycle_seconds": best.cycle_seconds if best and is_timed else None,
        "best_subtours": max((load.subtours for load in best.loads), default=None)
        if best
        else None,
        "best_heads": [
            {"setup_id": load.name, "head": load.head, "action": remounting(today.head, load.head)}
            for today, load in zip(result.target.stations, best.loads if best else (), strict=False)
        ],
        "problems": _problems_json(side.problem_rows),
    }
    return found | ({"known": _line_json(result, side.known, pick_lists)} if side.known else {})


def _problems_json(problems: Iterable[ResultRow]) -> list[dict[str, Any]]:
    return [
        {name: row[name] for name in ("part", "severity", "kind", "message")} for row in problems
    ]
