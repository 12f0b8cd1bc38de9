"""The lists that an answer has on a head and on a line alike."""

from collections.abc import Iterator

from pmf_core.cli.terminal import table, the_rest
from pmf_core.planning.picklist import Pick
from pmf_core.reports.module.view import View

MAX_PROBLEMS = 10


def problem_lines(view: View) -> Iterator[str]:
    texts = [row["text"] for row in view.other_problems if row["kind"] != "skipped_unknown"]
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
