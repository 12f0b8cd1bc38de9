"""A line plan's inputs as the solver takes them, and the rows that follow from its answer."""

from dataclasses import astuple
from typing import Any

from pmf_core.parametric.status import Status
from pmf_core.planning.lines.family import LineBoard
from pmf_core.planning.lines.plan import LinePlan, SlotShortage
from pmf_core.planning.lines.unknown import cycle_with_unknown
from pmf_core.plant.problem import Problem
from pmf_core.plant.setup import Target
from pmf_core.results.plans.columns import unpickable_problem
from pmf_core.results.plans.inputs import PlanInputs
from pmf_core.text_columns import to_json
from pmf_core.wording import counted, listed

# To the solver, a part that is pinned to several machines is a part on each. No name holds a NUL.
_PINNED_TO = "\0"


def piece_name(part: str, setup_id: str) -> str:
    return f"{part}{_PINNED_TO}{setup_id}"


def part_of(name: str) -> str:
    return name.partition(_PINNED_TO)[0]


def line_board(inputs: PlanInputs) -> LineBoard:
    """The parts of known size."""
    quantities, nozzles, feeders, widths, pins = {}, {}, {}, {}, {}
    for part in inputs.parts:
        if part.nozzles is None or part.is_unknown:
            continue
        pieces = [(part.part, part.quantity, part.pins[0].setup_id if part.pins else None)]
        if len(part.pins) > 1:
            pieces = [(piece_name(part.part, to), count, to) for to, count, _ in part.pins]
        for name, quantity, pin in pieces:
            quantities[name], nozzles[name] = quantity, part.nozzles
            feeders[name], widths[name] = part.feeders, part.feeder_width
            if pin is not None:
                pins[name] = pin
    return LineBoard(quantities, nozzles, feeders, widths, pins)


def line_outcome(inputs: PlanInputs, found: LinePlan) -> dict[str, Any]:
    """The columns of pmf_plans. `found` is the plan of the parts of known size."""
    line, unknown = inputs.target, inputs.unknown_placements
    row: dict[str, Any] = {"status": found.status, "unknown_placements": unknown}
    row["placements"] = sum(quantity for _, quantity, _ in inputs.placed)
    low = high = found.cycle_seconds
    if unknown:
        row |= unsettled(inputs)
        if found.loads:
            low, high = found.lower_bound_seconds, cycle_with_unknown(found, line.stations, unknown)
    else:
        most = max((load.subtours for load in found.loads), default=None)
        row |= {"subtours": most, "subtours_low": most, "subtours_high": most}
        if line.is_timed:
            row |= {"cycle_seconds": low, "lower_bound_seconds": found.lower_bound_seconds}
        else:
            row["lower_bound_subtours"] = _whole(found.lower_bound_seconds)
    if line.is_timed:
        return row | {"cycle_seconds_low": low, "cycle_seconds_high": high}
    return row | {"subtours_low": _whole(low), "subtours_high": _whole(high)}


def outcome_with_changes(inputs: PlanInputs, found: LinePlan) -> dict[str, Any]:
    return {"cycle_seconds_with_changes": found.cycle_seconds if inputs.target.is_timed else None}


def unsettled(inputs: PlanInputs) -> dict[str, Any]:
    """As on a setup, a missing size makes a plan infeasible, and a missing package invalid."""
    if any(part.package is None for part in inputs.unknown):
        return {"status": Status.INVALID, "placements": None}
    return {"status": Status.INFEASIBLE, "placements": sum(q for _, q, _ in inputs.placed)}


def load_rows(inputs: PlanInputs, found: LinePlan) -> list[dict[str, Any]]:
    line, widths = inputs.target, {part.part: part.feeder_width for part in inputs.parts}
    rows = []
    for number, load in enumerate(found.loads):
        held = {part_of(assignment.part) for assignment in load.assignments}
        rows.append(
            {
                "sequence": number + 1,
                "setup_id": load.name,
                "machine_id": line.setups[number].machine.machine_id,
                "subtours": load.subtours,
                "placements": load.placements,
                "seconds": load.seconds if line.is_timed else None,
                "feeders": len(held),
                "feeder_slots_used": sum(widths[part] for part in held),
                "changes": load.changes,
                "restoring_changes": load.restoring_changes,
                "mounts": to_json(list(map(astuple, load.mounts))) if load.changes else None,
            }
        )
    return rows


def unpickable_problems(inputs: PlanInputs) -> list[Problem]:
    """The parts that no machine can pick, or not the machine that they are pinned to."""
    setups: dict[str | None, Target] = {setup.setup_id: setup for setup in inputs.target.setups}
    heads = {t: {n for s in t.setups for n in s.head} for t in (inputs.target, *setups.values())}
    problems = []
    for part in inputs.parts:
        if part.nozzles is None or (part.is_unknown and part.package is None):
            continue
        places = [setups[pin.setup_id] for pin in part.pins] or [inputs.target]
        if stuck := [place for place in places if heads[place].isdisjoint(part.nozzles)]:
            problems.append(unpickable_problem(stuck[0], part.part, part.package, part.nozzles))
    return problems


def search_problems(inputs: PlanInputs, found: LinePlan) -> list[Problem]:
    """What only the solver can find."""
    if found.slot_shortage:
        return [Problem("no_feeder_slot", _shortage(inputs.target.title, found.slot_shortage))]
    if found.status == Status.UNKNOWN:
        said = f"no way to fit the feeders of {inputs.target.title} was found within the effort."
        return [Problem("no_line_plan", f"{said} Raise the effort setting, or free feeder slots.")]
    return []


def _shortage(line: str, shortage: SlotShortage) -> str:
    parts = listed(list(dict.fromkeys(map(part_of, shortage.parts))), most=5)
    room = f"there are only {shortage.available:,}"
    if shortage.needed <= shortage.available:
        room = f"their feeders are too wide to fit into the {shortage.available:,} there are"
    return (
        f"on {line}, only {listed(shortage.stations)} can take the parts {parts}. They need "
        f"{counted(shortage.needed, 'feeder slot')}, and {room}. "
        "Free some feeder slots, or mount their nozzles on another machine."
    )


def _whole(seconds: float | None) -> int | None:
    return None if seconds is None else round(seconds)
