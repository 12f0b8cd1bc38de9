"""Balances drafts over their lines. `balance_line` checks every plan that it gives."""

from collections.abc import Sequence

from pmf_core.planning.lines.balance import balance_line
from pmf_core.results.drafts import Rows
from pmf_core.results.kinds.line import columns
from pmf_core.results.plans.columns import by_package
from pmf_core.results.plans.documents import read_inputs


def solve(rows: Rows, indices: Sequence[int]) -> None:
    for index in indices:
        _solve_one(rows, index, rows.batch.effort)


def _solve_one(rows: Rows, index: int, effort: int) -> None:
    inputs = read_inputs(rows.batch.drafts[index].document)
    rows.add_problems(index, inputs.all_problems)
    rows.add("unknown_packages", index, by_package(inputs.unknown))
    if not inputs.is_sound:
        return
    board, line = columns.line_board(inputs), inputs.target
    found = balance_line(board.quantities, line.stations, *board[1:], effort=effort)
    rows.new[index] |= columns.line_outcome(inputs, found)
    rows.add_problems(index, columns.unpickable_problems(inputs))
    rows.add_problems(index, columns.search_problems(inputs, found))
    if inputs.unknown:
        return
    if found.unpickable and line.changing_stations != line.stations:
        found = balance_line(board.quantities, line.changing_stations, *board[1:], effort=effort)
        rows.new[index] |= columns.outcome_with_changes(inputs, found)
    rows.add("line_loads", index, columns.load_rows(inputs, found))
    for load in sorted(found.loads, key=lambda load: load.name):
        picks = [
            vars(a) | {"setup_id": load.name, "part": columns.part_of(a.part)}
            for a in load.assignments
        ]
        rows.add("line_assignments", index, picks)
