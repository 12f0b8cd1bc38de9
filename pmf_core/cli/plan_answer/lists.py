"""The lists that an answer has on a head and on a line alike."""

from collections.abc import Iterable, Iterator

from pmf_core.cli.terminal import table, the_rest
from pmf_core.planning.picklist import Pick
from pmf_core.plant.problem import text_of
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.result import ResultRow

MAX_PROBLEMS = 10


def problem_lines(side: StoredPlan, problems: Iterable[ResultRow]) -> Iterator[str]:
    # Unknown packages have a list of their own.
    unknown = {part.part for part in side.inputs.unknown}
    texts = [
        text_of(problem["message"], side.row["module_id"], side.row["side"])
        for problem in problems
        if not (problem["kind"] == "unknown_package" and problem["part"] in unknown)
        and problem["kind"] != "skipped_unknown"
    ]
    yield from (f"  - {text}" for text in texts[:MAX_PROBLEMS])
    yield from the_rest(texts, MAX_PROBLEMS)


def pick_lines(picks: list[Pick]) -> Iterator[str]:
    is_panel = any(pick.board > 1 for pick in picks)
    rows = [
        (
            *(pick.subtour, pick.position, pick.nozzle, pick.part, pick.designator),
            pick.board if is_panel else None,
            "change the nozzle first" if pick.change else None,
        )
        for pick in picks
    ]
    yield from table(["subtour", "position", "nozzle", "part", "designator", "board", ""], rows)
