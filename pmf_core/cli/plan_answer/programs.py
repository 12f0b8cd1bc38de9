"""What pmf plan --program adds to its answer."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any

from pmf_core.cli.terminal import number, table
from pmf_core.jobs.programs import WhatIfPrograms
from pmf_core.jobs.what_if import WhatIf
from pmf_core.reports.module.contents import view_of
from pmf_core.reports.program.module import PlanPrograms
from pmf_core.reports.program.view import CHECK_ANGLES, ProgramView
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.result import ResultRow
from pmf_core.wording import counted

_OF_A_STEP = ("subtour", "pick", "position", "nozzle", "rack", "slot", "part", "designator")


def add_programs(answer: dict[str, Any], result: WhatIf, made: WhatIfPrograms) -> None:
    """Give each plan or load of the JSON its `program`, which is null where there is none."""

    def add(found: dict[str, Any], side: StoredPlan) -> None:
        for place in found.get("loads", [found]):
            program = made.of(side, place.get("setup_id", result.target.name))
            place["program"] = None
            if program and program.figures:
                place["program"] = {**program.figures, "head": program.inputs.head}
                place["program"] |= {"feeders": program.feeder_rows, "moves": program.move_rows}
            problems: list[ResultRow] = list(program.problem_rows) if program else []
            found["problems"] = [*found["problems"], *problems]
        if side.known:
            add(found["known"], side.known)

    for found, side in zip(answer.get("line_plans", answer["plans"]), result.plans, strict=True):
        add(found, side)
    answer["warnings"] += made.notes


def program_lines(result: WhatIf, made: WhatIfPrograms, pick_lists: bool) -> Iterator[str]:
    views = [ProgramView(program) for program in made.programs]
    for plan in result.plans if views else ():
        own = PlanPrograms(view_of(plan, None), views)
        for view in own.programs:
            yield ""
            yield from _one(view, pick_lists)
        if own.balance:
            yield from ("", own.balance)
    yield ""
    yield from made.notes
    if any(view.figures for view in views):
        yield CHECK_ANGLES if pick_lists else "Add --pick-list to see a program's moves."


def _one(view: ProgramView, pick_list: bool) -> Iterator[str]:
    if not (figures := view.figures):
        yield f"No program for {view.title}."
        yield from (f"  - {problem}" for problem in view.problems)
        return
    subtours = counted(figures["subtours"], "subtour")
    yield f"Program for {view.title}: {number(figures['seconds'])} s with head travel, {subtours}."
    yield "  " + ", ".join(f"{title} {number(s)} s" for title, s in view.shares).capitalize() + "."
    yield from (f"  {finding}" for finding in view.findings())
    yield from (f"  - {caution}" for caution in view.cautions)
    for subtour, steps in view.changes.items():
        when = f"subtour {subtour:,}" if subtour <= figures["subtours"] else "the next panel"
        yield f"  Before {when}, {steps}."
    rows = [(f.rack, f.slot, f.slots, f.part, f.tape_width_mm, f.quantity) for f in view.feeders]
    yield from table(["rack", "slot", "slots", "part", "tape mm", "a panel"], rows, "    ")
    if pick_list:
        # As text, since the table would round them to tenths.
        places = [
            [*attrgetter(*_OF_A_STEP)(s), s.board, f"{s.x_mm:8.3f}", f"{s.y_mm:8.3f}", s.rotation]
            for s in view.steps
        ]
        yield ""
        yield from table([*_OF_A_STEP, "board", "x mm", "y mm", "rotation"], places, "    ")
