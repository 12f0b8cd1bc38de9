"""The snapshot that a request asks for."""

import logging
from dataclasses import replace
from datetime import UTC, datetime

from pmf_core.errors import InputError
from pmf_core.kept.boards import KeptRoute, Revision, current_revisions
from pmf_core.kept.reading import read_kept
from pmf_core.pipeline.extract.from_files import board_boms, board_lines
from pmf_core.pipeline.extract.from_plant import extract_modules, extract_plant, plant_modules
from pmf_core.pipeline.extract.snapshot import Snapshot
from pmf_core.pipeline.keep import keep_board
from pmf_core.pipeline.request import Request
from pmf_core.plant.setup import Target
from pmf_core.progress import progress
from pmf_core.results.reading import Reading
from pmf_core.settings import Settings
from pmf_core.wording import counted

log = logging.getLogger(__name__)

_OF_THE_PLANT = (
    "The plant has a module %s, so nights plan its BOM there, and take only positions and drawn "
    "sizes from the kept board."
)


def take_snapshot(settings: Settings, request: Request, is_trial: bool = False) -> Snapshot:
    """A trial keeps no board."""
    if (files := request.files) is None:
        return extract_modules(settings, request.modules, for_a_run=True)
    plant, read_at = extract_plant(settings, for_a_run=True)
    targets: list[Target] = [plant.setup(setup_id) for setup_id in sorted(set(request.setups))]
    targets += [plant.line(line_id) for line_id in sorted(set(request.lines))]
    [module_id], board = request.modules, board_lines(files.read(), files, plant)
    if not targets:
        _check_is_built(settings, module_id)
    if request.keep and not is_trial:
        routes = [KeptRoute(target.kind, str(target.name), files.side) for target in targets]
        log.info(
            "%s", keep_board(settings, module_id, board.board, files, plant, routes, request.keep)
        )
        if module_id in plant_modules(settings):
            log.info(_OF_THE_PLANT, module_id)
        # A night that began before this moment may have read the revision before.
        read_at = datetime.now(UTC)
    if not targets:
        snapshot = extract_modules(settings, request.modules, for_a_run=True)
        warnings = [*snapshot.reading.warnings, *board.warnings]
        return snapshot._replace(reading=snapshot.reading._replace(warnings=warnings))
    boms = board_boms(board, module_id, targets, plant)
    if request.keep:
        volume = [kept.volume for kept in _kept(settings, module_id)]
        boms = replace(boms, modules=[boms.modules[0]._replace(volume=next(iter(volume), 1))])
    reading = Reading(read_at, 1, len(boms.rows), [*plant.warnings, *board.warnings])
    return Snapshot(plant, reading, batch_count=1, batch=lambda _: boms)


def _kept(settings: Settings, module_id: str) -> list[Revision]:
    return read_kept(settings, lambda connection: current_revisions(connection, [module_id]))


def _check_is_built(settings: Settings, module_id: str) -> None:
    is_routed = any(kept.routes for kept in _kept(settings, module_id))
    if not is_routed and module_id not in plant_modules(settings):
        raise InputError(f"{module_id} is a new module. Name the setup or the line that builds it.")


def extract(settings: Settings, request: Request) -> Snapshot:
    progress("Reading")
    snapshot = take_snapshot(settings, request)
    reading = snapshot.reading
    log.info(
        "Read %s with %s.",
        counted(reading.modules, "module"),
        counted(reading.bom_lines, "BOM line"),
    )
    for warning in reading.warnings:
        log.warning("%s", warning)
    return snapshot
