"""A design file as a board."""

from pathlib import Path

from pmf_core.files.board import Board
from pmf_core.files.designs.detection import format_of


def read_design(
    path: Path, variant: str | None = None, encoding: str | None = None
) -> Board | None:
    """The board in a design file or an ODB++ folder, or None if the path is no design."""
    if (form := format_of(path)) is None:
        return None
    # The readers are slow to import, and most files are tables.
    from pmf_core.files.designs.components import board_of
    from pmf_core.files.designs.parsing import parse_design

    return board_of(parse_design(path, form, variant, encoding), path, variant)
