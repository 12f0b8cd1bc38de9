"""From a plan to the inputs of its programs."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pmf_core.planning.programs.plan import DEFAULT_EFFORT
from pmf_core.planning.programs.question import MAX_PLACEMENTS
from pmf_core.plant.module import Module
from pmf_core.plant.part import Feeders, Part, designators_in
from pmf_core.plant.plant import Plant
from pmf_core.plant.positions import Positions, Spot
from pmf_core.plant.problem import Problem
from pmf_core.plant.setup import Setup
from pmf_core.results.drafts import Draft
from pmf_core.results.kinds.kind import Subject
from pmf_core.results.kinds.program.inputs import (
    Fixed,
    Panel,
    Piece,
    ProgramInputs,
    Reel,
    placed_by,
)
from pmf_core.results.kinds.program.panel import lay_out
from pmf_core.results.plans.inputs import PlanInputs
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.wording import listed

# Parts of this height and more are placed last.
TALL_MM = 4


def drafts(subject: Subject, plan: StoredPlan) -> Iterator[Draft]:
    module, positions, plant, settings = subject
    if positions is not None:
        effort = settings.program_effort or DEFAULT_EFFORT
        yield from plan_drafts(module, positions, plant, plan, effort)


def plan_drafts(
    module: Module, positions: Positions, plant: Plant, plan: StoredPlan, effort: int
) -> Iterator[Draft]:
    if not plan.inputs.is_valid:
        return
    setups = [plant.setups[setup.setup_id or ""] for setup in plan.inputs.target.setups]
    for inputs in programs_of(plan, setups, positions, plant, effort):
        yield Draft(module, inputs.document, inputs.identity | inputs.document.keys())


def programs_of(
    plan: StoredPlan, setups: Sequence[Setup], positions: Positions, plant: Plant, effort: int
) -> Iterator[ProgramInputs]:
    """`setups` are the plan's, with their gantries. A plan that nothing can build has none."""
    inputs = plan.inputs
    if not plan.is_on_line:
        [setup] = setups
        may_change = setup.machine.max_changes and all(inputs.groups) and not inputs.unknown
        if setup.machine.wants_programs and inputs.placed and (plan.row["subtours"] or may_change):
            yield whole_side(inputs, setup, positions, plant, effort)
        return
    shares = [placed_by([load]) for load in plan.loads]
    for number, (setup, share) in enumerate(zip(setups, shares, strict=False)):
        if share and setup.machine.wants_programs:
            whole = whole_side(inputs, setup, positions, plant, effort)
            reels = [_on_a_line(reel, shares, number) for reel in whole.reels if share[reel.part]]
            yield replace(whole.share(plan.loads, number), reels=reels)


def whole_side(
    inputs: PlanInputs, setup: Setup, positions: Positions, plant: Plant, effort: int
) -> ProgramInputs:
    """All that the side places, on one of its setups. `share` then cuts out a machine's part."""
    machine, boards = setup.machine, inputs.boards_per_panel
    parts = [part for part in inputs.parts if part.nozzles is not None]
    spots = {part.part: positions.of(part, inputs.side, boards) for part in parts}
    lost = [part for part in parts if len(spots[part.part]) * boards != part.quantity]
    faults = dict.fromkeys([part.part for part in lost], _no_position(lost, positions))
    problems = [Problem("bad_geometry", fault) for fault in machine.geometry_faults]

    panel, pieces = Panel(), list[Piece]()
    if (count := sum(part.quantity for part in parts)) > MAX_PLACEMENTS:
        said = f"a panel has {count:,} placements, and a program at most {MAX_PLACEMENTS:,}."
        problems.append(Problem("no_program", f"{said} Check its quantities."))
    elif found := [s for p in parts if p.part not in faults for s in _as_listed(p, spots[p.part])]:
        panel, pieces, guessed = lay_out(positions, found, inputs.side, boards)
        pins = _pinned_to(inputs)
        pieces.sort(key=lambda piece: (piece.part, pins.get((piece.part, piece.designator), 0)))
        problems += guessed

    packages = {part.part: part.package for part in parts}
    fixed = [
        Fixed(part, rack, slot, plant.feeding(part, packages.get(part), machine.pitch_mm).slots)
        for part, rack, slot, is_fixed in machine.loaded
        if is_fixed and rack and slot
    ]
    line_id = inputs.target.name if inputs.target.kind == "line" else None
    return ProgramInputs(
        *(inputs.module_id, setup.setup_id, line_id, inputs.side, effort),
        tries_a_reel=line_id is None and effort > 0,
        machine_id=machine.machine_id,
        gantry=machine.gantry,
        head=setup.head,
        stock=machine.stock,
        max_changes=machine.max_changes,
        fixed=sorted(fixed),
        panel=panel,
        pieces=pieces,
        reels=[_reel(part, plant, machine.pitch_mm, faults) for part in parts],
        problems=problems,
    )


def _no_position(parts: Sequence[Part], positions: Positions) -> Problem:
    named = listed([f"'{part.part}'" for part in parts], most=5)
    said = " ".join(positions.faults) or "Give each of their components one position."
    return Problem("no_position", f"a program needs the positions of {named}. {said}")


def _as_listed(part: Part, spots: Sequence[Spot]) -> list[Spot]:
    """In the BOM's order, so that a line's programs share them out as its pick lists do."""
    order = {name: n for n, name in enumerate(designators_in(part.designators))}
    return sorted(spots, key=lambda spot: (order.get(spot.designator, len(order)), spot[:3]))


def _pinned_to(inputs: PlanInputs) -> dict[tuple[str, str], int]:
    """By part and designator, the place in the line of the setup that a BOM line names."""
    order = {setup.setup_id: n for n, setup in enumerate(inputs.target.setups)}
    return {
        (part.part, name): order[pin.setup_id]
        for part in inputs.parts
        for pin in part.pins
        for name in designators_in(pin.designators)
    }


def _reel(part: Part, plant: Plant, pitch_mm: float, faults: Mapping[str, Problem]) -> Reel:
    feeding, given = plant.feeding(part.part, part.package, pitch_mm), plant.feeders.get(part.part)
    unreadable = replace(given, kind="no_program") if isinstance(given, Problem) else None
    return Reel(
        part.part,
        part.package,
        part.nozzles or (),
        given.copies if isinstance(given, Feeders) else 1,
        feeding.slots,
        feeding.tape_width_mm,
        (feeding.height_mm or 0) >= TALL_MM,
        faults.get(part.part, unreadable),
    )


def _on_a_line(reel: Reel, shares: Sequence[Counter[str]], number: int) -> Reel:
    """Each machine that places the part has one feeder, and the busiest has those left over."""
    counts = [share[reel.part] for share in shares]
    spare = max(0, reel.feeders - sum(map(bool, counts)))
    return reel._replace(feeders=1 + spare * (counts.index(max(counts)) == number))
