"""The few figures that lead the answer, and those that compare setups and lines."""

from typing import NamedTuple

from pmf_core.jobs.new_board.comparison import Candidate, Comparison, Place
from pmf_core.jobs.what_if import WhatIf
from pmf_core.reports.module.lines import LineView
from pmf_core.reports.module.options import PlanView
from pmf_core.reports.phrases import pace_text, subtours_text, tenths, with_changes
from pmf_core.wording import counted


class Figure(NamedTuple):
    """One side. `text` is empty if it has no count, and `remark` then says why."""

    side: str
    text: str
    remark: str
    # The title and the anchor of each sheet to print. On a line, titles are the machines' names.
    sheets: list[tuple[str, str]]
    anchor: str
    # Why its count is of no use as it stands.
    obstacle: str = ""


class Rank(NamedTuple):
    place: Place
    is_able: bool
    sides: dict[str, Figure]
    seconds: float | None
    best_heads: str


class Ranking(NamedTuple):
    rows: list[Rank]
    is_by_time: bool
    untried: list[Place]


def figures_of(result: WhatIf) -> list[Figure]:
    if not result.is_on_line:
        return [_on_a_head(PlanView(side)) for side in result.plans]
    return [_on_a_line(LineView(side)) for side in result.plans]


def ranking_of(comparison: Comparison) -> Ranking:
    rows = [
        Rank(
            candidate.place,
            candidate.is_able,
            {figure.side: figure for figure in figures_of(candidate.result)},
            candidate.seconds if candidate.is_able else None,
            _best_heads(candidate),
        )
        for candidate in comparison.ranked
    ]
    return Ranking(rows, comparison.is_by_time, comparison.untried)


def _on_a_head(view: PlanView) -> Figure:
    row, remarks = view.whole.row, [_placements(view)]
    shown = view.today if view.has_today else view.options[-1] if view.options else None
    count = subtours_text(row) if view.unknown or not shown else f"{shown.subtours:,}"
    if shown and shown.changes:
        remarks.append(with_changes(shown.changes))
    if shown and shown.seconds is not None and not view.unknown:
        remarks.append(f"about {tenths(shown.seconds)} s")
    if not count:
        return Figure(row["side"], "", _why_not(view), [], view.anchor)
    sheets = [("Pick list", view.sheet_anchor(shown))] if shown else []
    text = f"{count} subtour{'s' * (count != '1')}"
    is_full = any(row["kind"] == "feeders_do_not_fit" for row in view.problems)
    obstacle = "Too few feeder slots" * is_full
    return Figure(row["side"], text, ", ".join(remarks), sheets, view.anchor, obstacle)


def _on_a_line(view: LineView) -> Figure:
    row = view.whole.row
    text = pace_text(row)
    if view.machines and not text:
        pace = f"{tenths(view.cycle)} s" if view.is_timed else counted(int(view.cycle), "subtour")
        text = f"{pace} with nozzle changes{', known parts' * bool(view.unknown)}"
    if not text:
        return Figure(row["side"], "", _why_not(view), [], view.anchor)
    sheets = [(m.name, view.sheet_anchor(m)) for m in view.machines if m.subtours]
    return Figure(row["side"], text, _placements(view), sheets, view.anchor)


def _placements(view: PlanView | LineView) -> str:
    inputs = view.whole.inputs
    placements = sum(part.quantity for part in inputs.parts if part.nozzles is not None)
    unknown = f", {inputs.unknown_placements:,} of unknown size" if view.unknown else ""
    return f"{counted(placements, 'placement')} a panel{unknown}"


def _why_not(view: PlanView | LineView) -> str:
    errors = [row for row in view.other_problems if row["severity"] == "error"]
    if errors and all(row["kind"] in ("no_nozzle", "unknown_package") for row in errors):
        return f"No nozzle for {counted(len(errors), 'part')}"
    return view.status


def _best_heads(candidate: Candidate) -> str:
    """The subtours of each side's known parts on the best head, where that is of interest."""
    if candidate.result.is_on_line:
        return ""
    plans = [side.known or side for side in candidate.result.plans]
    counts = [plan.schedules[0].subtours if plan.schedules else None for plan in plans]
    return " + ".join(f"{count:,}" for count in counts) if all(counts) else ""
