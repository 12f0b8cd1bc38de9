"""The answer of pmf plan, for people: each side's count, then notes, then what is unknown."""

from collections.abc import Iterator

from pmf_core.cli.commands.inspect import unknown_lines
from pmf_core.cli.plan_answer.lists import MAX_PROBLEMS
from pmf_core.cli.plan_answer.on_a_head import head_lines
from pmf_core.cli.plan_answer.on_a_line import line_lines
from pmf_core.cli.terminal import cycle_text
from pmf_core.jobs.what_if import WhatIf
from pmf_core.pipeline.extract.from_files import BoardLines
from pmf_core.plant.part import NO_PACKAGE
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.wording import counted, listed


def what_if_lines(result: WhatIf, pick_lists: bool) -> Iterator[str]:
    board = result.board
    side_lines = line_lines if result.is_on_line else head_lines
    if not result.plans:
        yield "There is nothing to plan: no fitted SMD part of a known package is listed."
    for side in result.plans:
        title = side.row["side"].capitalize()
        if side.row["placements"] is not None:
            title += f", {counted(side.row['placements'], 'placement')}"
        if side.unknown_rows and side.inputs.is_sound:
            yield f"{title}: {_range(side)}."
            if side.known:
                title = f"Its {counted(side.known.row['placements'], 'known placement')}"
                yield from side_lines(result, side.known, title, pick_lists)
        else:
            yield from side_lines(result, side, title, pick_lists)
        yield ""
    if board.dnp or board.not_placed:
        yield (
            f"Not placed on each board: {board.dnp:,} marked do not place; "
            + (f"{board.bom_only:,} only in the BOM, " if board.bom_only else "")
            + f"{board.not_placed - board.bom_only:,} through-hole, fiducials and the like."
        )
    yield from result.notes()
    yield from _unknown_lines(board)


def _range(side: StoredPlan) -> str:
    is_timed = side.row["cycle_seconds_low"] is not None
    low, high = (
        side.row[f"{'cycle_seconds' if is_timed else 'subtours'}_{end}"] for end in ("low", "high")
    )
    count = "no plan" if high is None else cycle_text(high, is_timed)
    if low != high:
        count = f"{cycle_text(low, is_timed).split()[0]} to {count}"
    placements = side.inputs.unknown_placements
    packages = [row for row in side.unknown_rows if row["package"] != NO_PACKAGE]
    of = f" of {counted(len(side.unknown_rows), 'package')}" if packages else ""
    verb = "is" if placements == 1 else "are"
    return f"{count}; {counted(placements, 'placement')}{of} {verb} of unknown size"


def _unknown_lines(board: BoardLines) -> Iterator[str]:
    if board.unknown and not board.skipped:
        yield "A range assumes that the unknown parts fit these nozzles, or are fitted by hand."
    if named := [entry for entry in board.unknown if entry[0] != NO_PACKAGE]:
        yield ""
        yield f"pmf does not know the size of {counted(len(named), 'package')}:"
        yield from unknown_lines(named)
        yield "To settle them, add --unknown-csv packages.csv, fill that table in, and keep it with"
        yield "pmf packages packages.csv --save. Or give the board's design file too."
    if count := dict(board.unknown).get(NO_PACKAGE):
        parts = listed(board.parts_without_package, most=MAX_PROBLEMS)
        yield ""
        yield f"No package is given for {counted(count, 'component')}: {parts}."
        yield "Add the BOM or the design file that has them, or name --column package=HEADER."
