"""pmf plan: one board from its files, by the night's own steps. It stores nothing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from pmf_core.catalog.rules import EXAMPLE_POSITIONS, EXAMPLE_RANGES, NozzleRules
from pmf_core.errors import InputError
from pmf_core.files.board import Board
from pmf_core.parametric.integers import whole_number
from pmf_core.parametric.status import Status
from pmf_core.pipeline.extract.from_files import BoardLines, board_boms
from pmf_core.pipeline.validate.step import validate
from pmf_core.planning.arguments import MAX_POSITIONS, checked_head
from pmf_core.planning.heads.ladder import fewest_changes
from pmf_core.planning.heads.limits import keeping_each_type
from pmf_core.planning.heads.question import HeadQuestion
from pmf_core.planning.lines.balance import balance_line
from pmf_core.planning.lines.plan import LinePlan
from pmf_core.planning.schedule import Head, Schedule
from pmf_core.planning.subtours.ranges import PartlyKnown, subtour_ranges
from pmf_core.plant.line import PlantLine
from pmf_core.plant.machine import Machine
from pmf_core.plant.plant import Plant
from pmf_core.plant.setup import Setup, Target
from pmf_core.results.drafts import Batch
from pmf_core.results.kinds import solve_whole
from pmf_core.results.kinds.line.columns import line_board
from pmf_core.results.plans.documents import read_inputs
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.wording import MAX_NAME, counted, listed

_NO_NAMES = ("", "bom", "positions", "pos", "placements", "cpl", "pnp")


class HeadChoice(NamedTuple):
    """At most one of the first four. A line's machines have their own `max_changes`."""

    setup_id: str | None = None
    line_id: str | None = None
    head: Sequence[str | None] | None = None
    positions: int | None = None
    max_changes: int | None = None


@dataclass(frozen=True)
class WhatIf:
    board: BoardLines
    rules: NozzleRules
    target: Target
    plans: list[StoredPlan]
    # Whether heads were given. If not, the answer is the best head's.
    has_head: bool = True
    # On a line, by side, if they were asked for: the parts of known size on the best heads.
    on_best_heads: Mapping[str, LinePlan] = field(default_factory=dict)

    @property
    def is_on_line(self) -> bool:
        return self.target.kind == "line"

    @property
    def setup(self) -> Setup:
        [setup] = self.target.setups
        return setup

    @property
    def uses_example_nozzles(self) -> bool:
        return self.rules.ranges is EXAMPLE_RANGES

    def answer(self, side: StoredPlan) -> Schedule | None:
        """The schedule that answers for this side; None if the given head does."""
        return None if self.has_head or not side.schedules else side.schedules[-1]

    def subtours(self, side: StoredPlan) -> int | None:
        best = self.answer(side)
        return best.subtours if best else side.row["subtours"]

    def range(self, side: StoredPlan) -> tuple[int | None, int | None]:
        """The fewest and the most subtours that its unknown parts leave possible."""
        if side.unknown_rows:
            return side.row["subtours_low"], side.row["subtours_high"]
        return self.subtours(side), self.subtours(side)

    def notes(self) -> Iterator[str]:
        """What a reader must know before trusting the count."""
        if self.uses_example_nozzles:
            ranges = [
                f"{r.nozzle} {r.min_width_mm:g}-{r.max_width_mm:g}" for r in self.rules.ranges
            ]
            yield (
                "No plant is configured, so this uses the built-in example nozzle set "
                f"(body widths in mm: {', '.join(ranges)}) "
                f"and a {len(self.setup.head)}-position head."
            )
        if any(setup.machine.position_nozzles for setup in self.target.setups):
            yield "Heads that position_nozzles does not allow are rearranged, or else not advised."
        if skipped := self.board.skipped:
            components = counted(skipped, "component")
            yield f"The count leaves out {components} a board of unknown package."
        if estimated := self.board.estimated:
            placements = counted(estimated, "placement")
            yield f"The size of {placements} a board is an estimate from a drawing."

    @property
    def found_all(self) -> bool:
        return bool(self.plans) and all(self.subtours(side) for side in self.plans)


def what_if(
    plant: Plant, board: BoardLines, choice: HeadChoice, effort: int, advises: bool = True
) -> WhatIf:
    """Advice, which takes the longest, is a setup's nozzle changes and a line's best heads."""
    if choice.line_id is not None:
        line = plant.line(choice.line_id)
        plans = _plans(plant, board, line, effort)
        sound = [side for side in plans if advises and side.inputs.is_sound]
        best = {side.row["side"]: _on_best_heads(line, side, effort) for side in sound}
        return WhatIf(board, plant.rules, line, plans, on_best_heads=best)
    setup = _setup(plant, choice)
    has_head = choice.setup_id is not None or choice.head is not None
    if choice.max_changes is not None:
        setup = _allowing(setup, whole_number(choice.max_changes, "--max-changes"))
    elif not has_head:
        sides = [
            read_inputs(d.document).known_groups for d in _batch(plant, board, setup, effort).drafts
        ]
        needed = [fewest_changes(HeadQuestion(groups, len(setup.head))) for groups in sides]
        setup = _allowing(setup, max(filter(None, needed), default=0))
    elif not advises:
        setup = _allowing(setup, 0)
    plans = _plans(plant, board, setup, effort)
    return WhatIf(
        board, plant.rules, setup, plans if has_head else list(map(_on_best_head, plans)), has_head
    )


def board_name(paths: Sequence[Path], board: Board | None = None) -> str:
    """A design is named after its board, while the other files are often just "bom"."""
    designs = [source.path for source in board.sources if source.kind == "design"] if board else []
    stems = [path.stem.strip() for path in (*designs, *paths)]
    return min(stems, key=lambda stem: stem.lower() in _NO_NAMES)[:MAX_NAME] or "board"


def _on_best_heads(line: Target, side: StoredPlan, effort: int) -> LinePlan:
    parts = line_board(side.inputs)
    stations = (_keeping_each_type(line) if side.unknown_rows else line).stations
    return balance_line(parts.quantities, stations, *parts[1:], choose_heads=True, effort=effort)


def _batch(
    plant: Plant, board: BoardLines, target: Target, effort: int, only_known: bool = False
) -> Batch:
    name = board_name(board.files.paths, board.board)
    return validate(board_boms(board, name, [target], plant, only_known), effort)


def _plans(plant: Plant, board: BoardLines, target: Target, effort: int) -> list[StoredPlan]:
    """A side that lacks some sizes has the plan of its other parts as `known`, if there are any."""

    def by_side(only_known: bool) -> dict[str, StoredPlan]:
        on = _keeping_each_type(target) if only_known else target
        batch = _batch(plant, board, on, effort, only_known)
        plans = [plan for plan in solve_whole(batch) if isinstance(plan, StoredPlan)]
        # A part with bad data is no part of the inputs, but its problem must still be shown.
        return {
            p.row["side"]: p
            for p in plans
            if p.inputs.parts or any(r["part"] for r in p.problem_rows)
        }

    plans = by_side(only_known=False)
    known = by_side(only_known=True) if any(plan.unknown_rows for plan in plans.values()) else {}
    return [replace(p, known=known.get(side)) if p.unknown_rows else p for side, p in plans.items()]


def _keeping_each_type(target: Target) -> Target:
    """Any nozzle on today's heads may be the only one that picks a part of unknown size."""
    setups = target.setups
    heads, limits = [s.head for s in setups], [s.machine.position_nozzles for s in setups]
    row = tuple(
        replace(setup, machine=replace(setup.machine, position_nozzles=limit))
        for setup, limit in zip(setups, keeping_each_type(heads, limits), strict=True)
    )
    return replace(target, row=row) if isinstance(target, PlantLine) else row[0]


def _on_best_head(side: StoredPlan) -> StoredPlan:
    """With no head given, the range is that of the best head for the known parts."""
    if not side.unknown_rows or not side.inputs.is_sound:
        return side
    inputs, unknown = side.inputs, side.inputs.unknown_placements
    best = side.known.schedules[-1] if side.known else Schedule(0, Status.OPTIMAL, 0, 0)
    if best.subtours is None:
        return side
    # A subtour of its own for each unknown placement always does.
    high = best.subtours + unknown
    board = PartlyKnown(inputs.known_groups, unknown, best.first_head(len(inputs.setup.head)))
    if not best.changes and (ends := subtour_ranges([board])[0]):
        high = ends[1]
    row = defaultdict(type(None), side.row, subtours_low=best.lower_bound, subtours_high=high)
    return replace(side, row=row)


def _setup(plant: Plant, choice: HeadChoice) -> Setup:
    if choice.setup_id is not None:
        return plant.setup(choice.setup_id)
    if choice.head is None:
        positions = EXAMPLE_POSITIONS if choice.positions is None else choice.positions
        return _own((None,) * whole_number(positions, "--positions", 1, MAX_POSITIONS))
    mounted = {name for setup in plant.setups.values() for name in setup.head if name}
    known = {name.casefold(): name for name in sorted(plant.rules.nozzles | mounted)}
    for name in filter(None, choice.head):
        if name.casefold() not in known:
            raise InputError(
                f"--head names the nozzle {name!r}, of which no rule speaks. "
                f"Choose among {listed(list(known.values()), most=20)}."
            )
    return _own(checked_head(known[n.casefold()] if n else None for n in choice.head))


def _own(head: Head) -> Setup:
    return Setup(None, Machine(positions=len(head)), head)


def _allowing(setup: Setup, max_changes: int) -> Setup:
    return replace(setup, machine=replace(setup.machine, max_changes=max_changes))
