"""Programs outside a run: those of a what-if, of DataFrames, and their faults for pmf check."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from pmf_core.jobs.what_if import WhatIf
from pmf_core.pipeline.extract.from_files import board_positions
from pmf_core.pipeline.extract.snapshot import Boms
from pmf_core.pipeline.validate.step import validate
from pmf_core.planning.programs.plan import DEFAULT_EFFORT
from pmf_core.plant.gantry import GEOMETRY_TABLES, read_geometry
from pmf_core.plant.plant import Plant
from pmf_core.plant.setup import Setup
from pmf_core.plant.tables.records import Record
from pmf_core.plant.templates import example_geometry
from pmf_core.results.drafts import Batch, Draft, method
from pmf_core.results.kinds import solve_whole
from pmf_core.results.kinds.program.drafting import plan_drafts, programs_of, whole_side
from pmf_core.results.kinds.program.inputs import ProgramInputs
from pmf_core.results.kinds.program.solving import make_program
from pmf_core.results.kinds.program.stored import StoredProgram
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.result import PLAN_KEY
from pmf_core.wording import listed

EXAMPLE_SLOTS, MAX_EXAMPLE_SLOTS, EXAMPLE_CHANGE_SECONDS = 120, 2000, 2


class WhatIfPrograms(NamedTuple):
    programs: list[StoredProgram]
    notes: list[str]
    # Whether every plan and every machine that places something has one.
    found_all: bool

    def of(self, plan: StoredPlan, setup_id: str | None) -> StoredProgram | None:
        """A plan that lacks some sizes has none; that of its known parts has."""
        wanted = None if plan.unknown_rows else (plan.row["side"], setup_id)
        return next(
            (p for p in self.programs if (p.row["side"], p.row["setup_id"]) == wanted), None
        )


def what_if_programs(result: WhatIf, plant: Plant, effort: int | None) -> WhatIfPrograms:
    """On the plant's own gantries, or for a head that is no setup's on an example."""
    if (positions := board_positions(result.board)) is None:
        said = "A program needs positions. Add the board's placement file or its design file."
        return WhatIfPrograms([], [said], False)
    effort, setups, notes = effort or DEFAULT_EFFORT, result.target.setups, []
    plans, wanted = [side.known or side for side in result.plans], list[ProgramInputs]()
    plans = [plan for plan in plans if plan.inputs.is_valid and not plan.inputs.unknown]
    if result.target.name is None:
        notes.append(
            "Programs are timed on an example gantry with two racks, a fixed camera and a nozzle "
            "changer. For your own machine, give the plant its gantry and use --setup."
        )
        for plan in filter(result.subtours, plans):
            setup = _on_example_gantry(result, plan, plant)
            wanted.append(whole_side(plan.inputs, setup, positions, plant, effort))
    else:
        wanted = [i for plan in plans for i in programs_of(plan, setups, positions, plant, effort)]
        if bare := [s.machine.title for s in setups if not s.machine.wants_programs]:
            notes.append(
                f"There is no program for {listed(bare)}. "
                "Give its geometry in the tables gantries, head_offsets and racks."
            )
    programs = list(map(make_program, wanted))
    needed = sum(sum(load.placements > 0 for load in plan.loads) or 1 for plan in plans)
    return WhatIfPrograms(programs, notes, sum(bool(p.figures) for p in programs) == needed)


def _on_example_gantry(result: WhatIf, plan: StoredPlan, plant: Plant) -> Setup:
    setup, best = result.setup, result.answer(plan)
    positions = len(setup.head)
    needed = sum(plant.feeding(part.part, part.package).slots for part in plan.inputs.parts)
    slots = min(max(EXAMPLE_SLOTS, needed + 20), MAX_EXAMPLE_SLOTS)
    given = example_geometry("", positions, slots)
    rows = {
        name: [Record(name, [(c, str(v)) for c, v in row.items()]) for row in given.get(name, ())]
        for name in GEOMETRY_TABLES
    }
    geometry = read_geometry("the example", positions, EXAMPLE_CHANGE_SECONDS, rows, {})
    head = best.first_head(positions) if best else setup.head
    return replace(setup, machine=replace(setup.machine, **geometry), head=head)


def program_batches(boms: Boms, effort: int, program_effort: int) -> list[Batch]:
    """The programs that a run would make of these modules, for who has no store of plans."""
    drafts: list[Draft] = []
    if any(m.wants_programs for m in boms.plant.machines.values()) and (found := boms.positions()):
        modules = {module.module_id: module for module in boms.modules}
        for plan in solve_whole(validate(boms, effort)):
            if isinstance(plan, StoredPlan) and (own := found.get(plan.row["module_id"])):
                module = modules[plan.row["module_id"]]
                drafts += plan_drafts(module, own, boms.plant, plan, program_effort)
    return [Batch(drafts, effort, method(effort))] if drafts else []


def program_problems(boms: Boms) -> Iterator[dict[str, Any]]:
    """Those that show with no search. Which machine of a line runs out of slots takes one."""
    for program in (each for batch in program_batches(boms, 0, 0) for each in solve_whole(batch)):
        key = {name: program.row[name] for name in PLAN_KEY}
        for row in program.problem_rows:
            if not (key["line_id"] and row["kind"] in ("no_program", "tall_parts_not_last")):
                yield key | {name: row[name] for name in row if name != "plan_id"}
