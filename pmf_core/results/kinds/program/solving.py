"""Makes programs. Each passes the independent checker as the rows that will be stored."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from pmf_core.errors import InputError
from pmf_core.planning.programs.gantry import Gantry
from pmf_core.planning.programs.plan import plan_program
from pmf_core.planning.programs.program import Obstacle, Program
from pmf_core.plant.problem import Problem
from pmf_core.results.drafts import Rows
from pmf_core.results.kinds.program import TABLES
from pmf_core.results.kinds.program.inputs import ProgramInputs
from pmf_core.results.kinds.program.stored import StoredProgram, rows_of_program
from pmf_core.results.result import problem_row
from pmf_core.wording import listed


def solve(rows: Rows, indices: Sequence[int]) -> None:
    for index in indices:
        made = make_program(ProgramInputs.read(rows.batch.drafts[index].document.inputs()))
        rows.new[index] |= {**made.row, "plan_id": index}
        for table in (*TABLES, "problems"):
            rows.add(table, index, made.details[table])


def make_program(inputs: ProgramInputs) -> StoredProgram:
    """As if it had been stored and read back. Without a program, its problems say why."""
    details: dict[str, Any] = dict.fromkeys(TABLES, ())
    row, problems = inputs.identity | inputs.document.keys(), inputs.faults
    if not problems:
        try:
            found, has_ranks, problems = _search(inputs)
        except InputError as error:
            # Such as fixed feeders that overlap, or a head that breaks position_nozzles.
            problems = [Problem("bad_geometry", f"{_place(inputs)} has no program. {error}")]
        else:
            row["status"] = found.status
            if found.moves:
                details = rows_of_program(inputs, found, has_ranks)
                details["programs"][0] |= _another_reel(inputs, has_ranks)
    details["problems"] = [problem_row(problem, row) for problem in problems]
    made = StoredProgram.of(inputs, row, details)
    made.check()
    return made


def _search(inputs: ProgramInputs) -> tuple[Program, bool, list[Problem]]:
    """The program, whether its tall parts come last, and its problems."""
    found, problems = plan_program(**inputs.arguments(True), effort=inputs.effort), inputs.problems
    has_ranks = found.obstacle != Obstacle.RANKS
    if not has_ranks:
        found = plan_program(**inputs.arguments(False), effort=inputs.effort)
        tall = listed([f"'{reel.part}'" for reel in inputs.reels if reel.is_tall], most=5)
        said = (
            f"on {_place(inputs)}, the tall parts ({tall}) do not come last, as that takes more "
            "changes than are allowed. Check that the head clears them, or raise max_changes."
        )
        problems = [*problems, Problem("tall_parts_not_last", said)]
    if not found.moves:
        problems = [Problem("no_program", f"{_place(inputs)} has no program. {found.reason}")]
    return found, has_ranks, list(problems)


def _another_reel(inputs: ProgramInputs, has_ranks: bool) -> dict[str, Any]:
    """The very search that a run would make if part_feeders gave the busiest part one more."""
    arguments = inputs.arguments(has_ranks)
    counts = Counter(p.part for p in inputs.pieces if p.part not in arguments["fixed_slots"])
    part, count = next(iter(counts.most_common(1)), ("", 0))
    if not (inputs.tries_a_reel and count > 1 and _gains_by_reels(arguments["gantry"])):
        return {}
    arguments["feeders"][part] += 1
    seconds = plan_program(**arguments, effort=inputs.effort).seconds
    return {"busiest_part": part, "seconds_with_another_reel": seconds}


def _gains_by_reels(gantry: Gantry) -> bool:
    """Elsewhere a second feeder neither joins a stroke nor lies on another side of the board."""
    return len(gantry.racks) > 1 or (gantry.gang_picks and len(set(gantry.offsets_mm)) > 1)


def _place(inputs: ProgramInputs) -> str:
    return f"setup {inputs.setup_id}" if inputs.setup_id else "this head"
