"""Keeps a board that was read from its files."""

from collections.abc import Sequence
from dataclasses import replace

import sqlalchemy as sa

from pmf_core.errors import InputError
from pmf_core.files.board import Board
from pmf_core.files.boards.sides import Side
from pmf_core.kept.boards import TEXTS, KeptRoute, Offer, Revision, current_revisions, keep
from pmf_core.pipeline.extract.from_files import BoardFiles, board_lines, files_named
from pmf_core.pipeline.request import Keeping
from pmf_core.plant.plant import Plant
from pmf_core.settings import Settings
from pmf_core.store.opening import open_results, write


def keep_board(
    settings: Settings,
    module_id: str,
    board: Board,
    files: BoardFiles,
    plant: Plant,
    routes: Sequence[KeptRoute],
    keeping: Keeping,
) -> str:
    """Return what came of it, as a sentence."""
    if not board.components:
        raise InputError(f"The files of {module_id} list no component, so there is none to keep.")

    def action(connection: sa.Connection) -> tuple[str, bool]:
        whole = _with_other_side(connection, module_id, board, files.side)
        placements = len(board_lines(whole, BoardFiles(()), plant).placements)
        described = files_named(files).encode(errors="replace").decode()
        offer = Offer(whole, placements, described, files.boards_per_panel, routes)
        return keep(
            connection,
            module_id,
            offer._replace(skip_unknown=files.skip_unknown, **keeping._asdict()),
        )

    with open_results(settings, create=True) as database:
        name, is_new = write(database, action)
    if not is_new:
        return f"Nothing differs from revision {name} of {module_id}, so none was added."
    is_taken = keeping.revision not in (None, name)
    taken = f", as it has a revision {keeping.revision} already" if is_taken else ""
    return f"Kept {module_id} as revision {name}{taken}."


def _with_other_side(
    connection: sa.Connection, module_id: str, board: Board, side: str | None
) -> Board:
    """Files of one side leave the other as it was kept."""
    if side is None:
        return board
    given: Side = "bottom" if side == "bottom" else "top"
    components = [replace(c, side=c.side or given) for c in board.components]
    if all(c.side == side for c in components):
        for kept in map(Revision.board, current_revisions(connection, [module_id], TEXTS)):
            components += [c for c in kept.components if (c.side or "top") != side]
            board = replace(board, outline=board.outline or kept.outline)
    return replace(board, components=tuple(components))
