"""The stored columns that follow from a plan. `pmf verify` derives them again."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from pmf_core.parametric.status import Status
from pmf_core.planning.actions import remounting
from pmf_core.planning.arguments import NozzleSet
from pmf_core.planning.schedule import Schedule
from pmf_core.planning.subtours.bottleneck import Bottleneck
from pmf_core.plant.module import NO_SETUP
from pmf_core.plant.part import NO_PACKAGE, Part
from pmf_core.plant.problem import Problem
from pmf_core.plant.setup import Setup, Target
from pmf_core.text_columns import to_json
from pmf_core.wording import listed


def identity(
    module_id: str, side: str, target: Target, not_placed: int, left_out_lines: int
) -> dict[str, Any]:
    """The columns of pmf_plans that even an invalid plan has."""
    setup = target if isinstance(target, Setup) else NO_SETUP
    return {
        "result_kind": target.kind,
        "module_id": module_id,
        "setup_id": setup.setup_id,
        "line_id": None if setup is target else target.name,
        "side": side,
        "machine_id": setup.machine.machine_id,
        "positions": len(setup.head) or None,
        "status": Status.INVALID,
        "not_placed": not_placed,
        "left_out_lines": left_out_lines,
    }


def by_package(unknown: Iterable[Part]) -> list[dict[str, Any]]:
    """A plan's rows of pmf_unknown_packages."""
    spelling: dict[str, str] = {}
    placements: Counter[str] = Counter()
    for part in unknown:
        package = part.package or NO_PACKAGE
        placements[spelling.setdefault(package.casefold(), package)] += part.quantity
    return [{"package": name, "placements": count} for name, count in sorted(placements.items())]


def outcome(
    setup: Setup, subtours: int, placements: int, neck: Bottleneck | None
) -> dict[str, Any]:
    """The columns of pmf_plans that describe today's head."""
    if neck is None:
        return {"status": Status.INFEASIBLE, "placements": placements}
    return {
        "status": Status.OPTIMAL,
        "subtours": subtours,
        "subtours_low": subtours,
        "subtours_high": subtours,
        "unknown_placements": 0,
        "placements": placements,
        "slot_use": round(placements / (subtours * len(setup.head)), 6),
        "bottleneck": str(neck),
        "bottleneck_nozzles": to_json(neck.nozzles),
        "bottleneck_positions": neck.positions,
        "bottleneck_placements": neck.placements,
        "seconds": setup.machine.timings.seconds(subtours, placements),
    }


def summarise(setup: Setup, placements: int, schedules: list[Schedule]) -> dict[str, Any]:
    """The columns of pmf_plans that sum up the advice."""
    fixed = schedules[0]
    row: dict[str, Any] = {"best_status": fixed.status, "best_subtours": fixed.subtours}
    if fixed.subtours:
        row["best_action"] = remounting(setup.head, fixed.first_head(len(setup.head)))
    if quickest := setup.machine.timings.quickest(schedules, placements):
        row["recommended_changes"] = quickest.changes
        row["recommended_subtours"] = quickest.subtours
        row["recommended_seconds"] = setup.machine.timings.of_schedule(quickest, placements)
    return row


def unpickable_problem(
    where: Target, part: str, package: str | None, nozzles: NozzleSet
) -> Problem:
    what = f"part '{part}'" + (f" (package {package})" if package not in (None, NO_PACKAGE) else "")
    if nozzles:
        stocks = [setup.machine.stock for setup in where.setups]
        at_hand = [n for n in nozzles if any(stock is None or stock.get(n) for stock in stocks)]
        remedy = f"Mount {listed(at_hand, 'or')}."
        if not at_hand:
            remedy = f"It needs {listed(nozzles, 'or')}, of which nozzle_stock has no copy there."
        said = f"no nozzle on {where.title} can pick {what}. {remedy}"
        return Problem("no_nozzle", said, part)
    if package == NO_PACKAGE:
        said = f"no package is given for {what}. Add the BOM or the design file that has it."
        return Problem("unknown_package", said, part)
    said = (
        f"no rule says which nozzle picks {what}. Give the package a size that nozzle_ranges "
        "covers (on the desk, with pmf packages, or in packages), or add it to nozzle_packages."
    )
    return Problem("unknown_package", said, part)
