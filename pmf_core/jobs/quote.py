"""What a batch of a new board takes, with its changeovers from empty machines."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from pmf_core.files.counts import handling_of
from pmf_core.jobs.what_if import WhatIf
from pmf_core.pipeline.extract.from_plant import from_reader
from pmf_core.plant.plant import Plant
from pmf_core.plant.problem import text_of
from pmf_core.plant.week.changeovers import Changeovers
from pmf_core.reports.phrases import hours, sentence
from pmf_core.results.kinds.week.jobs import obstacle, refusal
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.settings import Settings
from pmf_core.wording import counted, listed


class QuotedSide(NamedTuple):
    side: str
    panels: int
    feeders_loaded: int
    changeover_seconds: float
    run_seconds: float


@dataclass(frozen=True)
class Quote:
    """With no `sides`, the notes say why. `by_hand` has the components of one board, by part."""

    quantity: int
    by_hand: dict[str, int]
    notes: Sequence[str]
    sides: Sequence[QuotedSide] = ()
    batch_seconds: float | None = None

    def as_json(self) -> dict[str, Any]:
        return {
            "batch_seconds": self.batch_seconds,
            "quote": {
                "quantity": self.quantity,
                "seconds_per_board": self.batch_seconds and self.batch_seconds / self.quantity,
                "sides": [side._asdict() for side in self.sides],
                "by_hand": self.by_hand,
                "notes": list(self.notes),
            },
        }

    def lines(self) -> Iterator[str]:
        """For people. The first is the answer."""
        batch = f"A batch of {counted(self.quantity, 'board')}"
        if (seconds := self.batch_seconds) is None:
            yield f"{batch} cannot be given a time."
        else:
            each = seconds / self.quantity
            yield f"{batch} takes {hours(seconds / 3600)}, or {each:,.1f} s a board."
        for side, panels, feeders, changeover, run in self.sides:
            running = f"{hours(run / 3600)} for {counted(panels, 'panel')}"
            yield (
                f"The {side} side takes {hours(changeover / 3600)} to change over, with "
                f"{counted(feeders, 'feeder')}, and {running}."
            )
        if self.by_hand:
            parts = listed([f"{count:,} × {part}" for part, count in self.by_hand.items()], most=12)
            count = counted(sum(self.by_hand.values()), "component")
            yield f"Left to hand fitting, and not timed: {count} a board ({parts})."
        yield from self.notes


def quote(settings: Settings, plant: Plant, result: WhatIf, quantity: int) -> Quote:
    """By the cycle times of `result`. A feeder that the bottom has loaded stays on for the top."""
    notes, sides = list[str](), list[QuotedSide]()
    untimed = Quote(quantity, _by_hand(result), notes)
    if result.target.name is None or not result.plans:
        notes.append("Times need a placement, and a setup or a line of the plant. Choose one.")
        return untimed
    table = from_reader(settings, lambda reader: reader.table("changeovers"), ["changeovers"])
    per_batch, per_feeder = Changeovers(table, plant, notes).of(result.target)
    on: set[tuple[str, str]] = set()
    for plan in sorted(result.plans, key=lambda plan: plan.inputs.side):
        inputs, cycle = plan.inputs, _cycle_seconds(plan)
        if obstacle(inputs) or cycle is None:
            said = (text_of(x["message"], inputs.module_id, inputs.side) for x in plan.problem_rows)
            reasons = [why] if (why := obstacle(inputs)) else list(map(sentence, said))[:3]
            return replace(untimed, notes=[refusal(inputs.side, reasons)])
        feeders = {(load.name, one.part) for load in plan.loads for one in load.assignments}
        feeders = feeders or {("", part) for part, _, _ in inputs.placed}
        panels, loaded, on = -(-quantity // inputs.boards_per_panel), len(feeders - on), feeders
        times = per_batch + per_feeder * loaded, panels * cycle
        sides.append(QuotedSide(inputs.side, panels, loaded, *times))
    seconds = sum(side.changeover_seconds + side.run_seconds for side in sides)
    return replace(untimed, sides=sides, batch_seconds=round(seconds, 6))


def _cycle_seconds(plan: StoredPlan) -> float | None:
    """On today's heads; with nozzle changes only if they lack a nozzle."""
    if any(row["kind"] == "feeders_do_not_fit" for row in plan.problem_rows):
        return None
    if plan.is_on_line:
        return plan.row["cycle_seconds"] or plan.row["cycle_seconds_with_changes"] or None
    return plan.row["seconds"] or plan.row["recommended_seconds"] or None


def _by_hand(result: WhatIf) -> dict[str, int]:
    """Fiducials, holes and the like are fitted by nobody."""
    lines, side = result.board, result.board.files.side
    parts = Counter(c.part for c, h in lines.placements if h.unknown and lines.files.skip_unknown)
    for one in lines.others:
        is_wanted = not one.dnp and (side is None or one.side in (None, side))
        if is_wanted and handling_of(replace(one, bom_only=False), result.rules).mounting != "none":
            parts[one.part] += 1
    return dict(parts.most_common())
