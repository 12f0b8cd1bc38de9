"""A module's positions: drawn for its page, or taken from a file for a module of the plant."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

from pmf_core.errors import InputError, PmfError
from pmf_core.files.board import Board, Component
from pmf_core.jobs.site import site_plant
from pmf_core.pipeline.extract.from_files import BoardFiles
from pmf_core.pipeline.extract.from_plant import extract_modules, from_reader, plant_modules
from pmf_core.pipeline.keep import keep_board
from pmf_core.pipeline.request import Keeping
from pmf_core.pipeline.validate.nozzles import handlings_of
from pmf_core.reports.picture.layout import Layout, board_layout
from pmf_core.settings import Settings


class Taken(NamedTuple):
    """Nothing was kept if there are `questions`, which name options of the files."""

    said: str
    warnings: Sequence[str]
    questions: Sequence[str] = ()


def has_placements(settings: Settings) -> bool:
    """False too if the plant cannot be read."""
    name = "placements"
    with suppress(PmfError):
        return from_reader(settings, lambda reader: any(map(len, reader.batches(name))), [name])
    return False


def module_layout(settings: Settings, module_id: str) -> tuple[Layout | None, Sequence[str]]:
    """With where its positions and its BOM disagree."""
    with closing(extract_modules(settings, [module_id], positions=True)) as snapshot:
        boms = snapshot.batch(0)
        if (positions := boms.positions().get(module_id)) is None:
            return None, ()
    (handlings, of_row), rows = handlings_of(boms), boms.named_rows.to_pylist()
    of_part = {r["part"]: (r["package"], handlings[n]) for r, n in zip(rows, of_row, strict=True)}
    components, placements = [], []
    for spot in positions.spots:
        package, handling = of_part.get(spot.part, (None, None))
        where = {
            n: getattr(spot, n) for n in ("designator", "x_mm", "y_mm", "rotation", "side", "dnp")
        }
        listed = spot.component or Component("", "", package or "")
        components.append(replace(listed, part=spot.part or listed.part, **where))
        if spot.part and handling and handling.nozzles is not None:
            placements.append((components[-1], handling))
    board = Board(tuple(components), True, outline=positions.outline)
    return board_layout(board, placements), positions.faults


def take_positions(settings: Settings, module_id: str, files: BoardFiles) -> Taken:
    if module_id not in plant_modules(settings):
        raise InputError(f"The plant has no module {module_id!r}. Store its files as a new board.")
    board = files.read()
    if board.questions:
        return Taken("", board.warnings, board.questions)
    if all(component.x_mm is None for component in board.components):
        raise InputError("These files give no positions. Drop a placement file or a design file.")
    said = keep_board(settings, module_id, board, files, site_plant(settings), (), Keeping())
    return Taken(f"{said} Its programs follow with the next night.", board.warnings)
