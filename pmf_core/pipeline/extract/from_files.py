"""A module that is not in the plant: from its files to BOM lines."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from pmf_core.catalog.rules import Handling
from pmf_core.files.board import Board, Component
from pmf_core.files.boards.sides import Side
from pmf_core.files.counts import count_bom_only, count_packages, handling_of
from pmf_core.parametric.integers import whole_number
from pmf_core.pipeline.extract.snapshot import Boms, batch_schema
from pmf_core.plant.module import SIDES, Module, Route
from pmf_core.plant.part import NO_PACKAGE, designator_text
from pmf_core.plant.plant import Plant
from pmf_core.plant.positions import Positions, spots_of
from pmf_core.plant.problem import Problem
from pmf_core.plant.setup import Target
from pmf_core.plant.values import MAX_BOARDS_PER_PANEL, long_names
from pmf_core.wording import counted, listed

_NO_PART, _NUL = "(no part)", "\N{SYMBOL FOR NULL}"


@dataclass(frozen=True)
class BoardFiles:
    """A board's files, and how to take them."""

    paths: Sequence[Path]
    boards_per_panel: int = 1
    # For a BOM without sides, its side; else the only side to plan.
    side: str | None = None
    skip_unknown: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | Sequence[str] | None = None
    variant: str | None = None
    encoding: str | None = None
    # What placement files leave open: "mm", "inch" or "mil", and "negated" or "as-is".
    units: str | None = None
    bottom_x: str | None = None

    def read(self) -> Board:
        # Imported here, as a run of the plant has no use for the readers.
        from pmf_core.files.boards.joining import read_board

        whole_number(self.boards_per_panel, "Boards per panel", 1, MAX_BOARDS_PER_PANEL)
        return read_board(
            self.paths,
            columns=self.columns,
            sheet=self.sheet,
            variant=self.variant,
            encoding=self.encoding,
            units=self.units,
            bottom_x=self.bottom_x,
        )


class Placement(NamedTuple):
    """A component that the machine places, with its part and side as they are planned."""

    component: Component
    handling: Handling


# The module's index, the part, one of its placements, and the designators of all.
BoardLine = tuple[int, str, Placement, list[str]]


@dataclass(frozen=True)
class BoardLines:
    """A board under a site's rules."""

    files: BoardFiles
    board: Board
    placements: list[Placement]
    dnp: int
    not_placed: int
    warnings: list[str]
    # Of `not_placed`, those that a machine would place, but that the placement files lack.
    bom_only: int = 0
    # The components that are not among the placements.
    others: Sequence[Component] = ()

    @cached_property
    def unknown(self) -> list[tuple[str, int]]:
        """Placements on one board by package of unknown size, most first."""
        counts = count_packages(c for c, handling in self.placements if handling.unknown)
        return [(package or NO_PACKAGE, count) for package, count in counts]

    @property
    def parts_without_package(self) -> list[str]:
        return sorted({c.part for c, h in self.placements if h.unknown and not c.package})

    @property
    def skipped(self) -> int:
        return sum(count for _, count in self.unknown) if self.files.skip_unknown else 0

    @property
    def estimated(self) -> int:
        """Placements on one board whose size rests on a drawing."""
        return sum(handling.size_from == "drawing" for _, handling in self.placements)


def board_lines(board: Board, files: BoardFiles, plant: Plant) -> BoardLines:
    rules = plant.rules
    wanted = [c for c in board.components if files.side is None or c.side in (None, files.side)]
    fitted = [component for component in wanted if not component.dnp]
    placed = [Placement(c, h) for c in fitted if (h := handling_of(c, rules)).nozzles is not None]
    taken = {id(component) for component, _ in placed}
    others = [component for component in board.components if id(component) not in taken]

    warnings, side = [*board.warnings, *_missed_rules(fitted, plant)], files.side or "top"
    sideless = [
        c.designator for c, h in placed if c.side is None and not (h.unknown and files.skip_unknown)
    ]
    if sideless and not board.has_sides and files.side is None:
        warnings.append(
            "The BOM gives no sides, so all is planned as top. Use --side if it is not."
        )
    elif sideless and board.has_sides:
        warnings.append(
            f"No side is given for {listed(sideless, most=5)}; planned as {side}. "
            "Give each a side in the file."
        )
    usual: Side = "bottom" if side == "bottom" else "top"
    placements = [
        Placement(replace(c, part=part, side=c.side or usual), handling)
        for part, (c, handling) in zip(planned_names(placed, plant), placed, strict=True)
    ]
    bom_only = count_bom_only(fitted, rules)
    dnp, not_placed = len(wanted) - len(fitted), len(fitted) - len(placed)
    return BoardLines(files, board, placements, dnp, not_placed, warnings, bom_only, others)


def _missed_rules(components: list[Component], plant: Plant) -> Iterator[str]:
    """A part number that was read as a value does not meet the plant's rows for that part."""
    for table, named in (("nozzle_parts", plant.rules.by_part), ("part_feeders", plant.feeders)):
        missed = {c.value for c in components if c.value in named and c.part not in named}
        if missed:
            yield (
                f"The plant's {table} has {listed(sorted(missed), most=5)}, but here that is a "
                "value and not a part number, so the plant's rule was not used. "
                "If the column holds part numbers, give --column part=HEADER."
            )


def planned_names(placed: Sequence[Placement], plant: Plant) -> list[str]:
    """Descriptions or drawings may show that one name, such as 10k, stands for several bodies."""
    aliases = plant.rules.aliases
    names = [aliases.get(component.part, component.part) for component, _ in placed]
    if len(set(names)) < len(names):
        kinds = {(name, h.nozzles, h.unknown) for name, (_, h) in zip(names, placed, strict=True)}
        ways = Counter(name for name, _, _ in kinds)
        for index, (component, handling) in enumerate(placed):
            if ways[name := names[index]] > 1:
                size = f"{handling.width_mm:g} mm" if handling.width_mm else component.package
                name = f"{name or _NO_PART} ({'size unknown' if handling.unknown else size})"
                names[index] = aliases.get(name, name)
    return [name.replace("\0", _NUL) or _NO_PART for name in names]


def board_boms(
    board: BoardLines,
    module_id: str,
    targets: Sequence[Target],
    plant: Plant,
    only_known: bool = False,
) -> Boms:
    """The board as if the plant held it, so that the night's own steps can plan it."""
    problems = long_names(module_id=module_id)
    if board.skipped:
        problems.append(skipped_problem([c for c, h in board.placements if h.unknown]))
    sides = (board.files.side,) if board.files.side else SIDES
    module = Module(
        module_id=module_id,
        routes=tuple(Route(target, sides) for target in targets),
        boards_per_panel=board.files.boards_per_panel,
        description=files_named(board.files),
        problems=tuple(problems),
    )
    alike = defaultdict(list)
    for placement in board.placements:
        if not (placement.handling.unknown and (only_known or board.files.skip_unknown)):
            alike[placement.component.part, placement.component.side].append(placement)
    lines = [
        (0, part, min(own, key=_package), [c.designator for c, _ in own])
        for (part, _), own in alike.items()
    ]
    return Boms(
        [module],
        bom_lines_of(lines),
        plant,
        handlings={row: line[2].handling for row, line in enumerate(lines)},
        positions=lambda: {module_id: found} if (found := board_positions(board)) else {},
    )


def files_named(files: BoardFiles) -> str:
    start = f"Variant {files.variant}, from" if files.variant else "From"
    return f"{start} {listed([path.name for path in files.paths])}"


def skipped_problem(unknown: Sequence[Component]) -> Problem:
    packages = [package or NO_PACKAGE for package, _ in count_packages(unknown)]
    said = (
        f"the count leaves out {counted(len(unknown), 'component')} a board of unknown "
        f"packages ({listed(packages, most=5)}). Add them to packages and plan again."
    )
    return Problem("skipped_unknown", said)


def board_positions(board: BoardLines) -> Positions | None:
    spots = spots_of(
        [*((c, c.part) for c, _ in board.placements), *((c, None) for c in board.others)]
    )
    faults = []
    if names := [c.designator or c.part for c, _ in board.placements if c.x_mm is None]:
        faults.append(f"The files give no position for {listed(names, most=8)}. Add them.")
    return Positions(spots, board.board.outline, faults=faults) if spots else None


def bom_lines_of(lines: Sequence[BoardLine]) -> pa.RecordBatch:
    # The reader has made parts with different packages distinct; mere spellings may remain.
    packages: dict[tuple[int, str], str] = {}
    for module, part, ((component, _)), _ in lines:
        packages[module, part] = min(
            component.package, packages.get((module, part), component.package)
        )
    columns: dict[str, list[Any]] = {
        "module": [line[0] for line in lines],
        "part": [line[1] for line in lines],
        "package": [packages[line[:2]].replace("\0", _NUL) or NO_PACKAGE for line in lines],
        "quantity": [str(len(line[3])) for line in lines],
        "side": [line[2].component.side or "top" for line in lines],
        "designators": [designator_text(line[3]) for line in lines],
    }
    schema = batch_schema("bom_lines")
    return pa.record_batch(
        [columns.get(c.name, pa.nulls(len(lines), c.type)) for c in schema], schema=schema
    )


def _package(placement: Placement) -> str:
    return placement.component.package
