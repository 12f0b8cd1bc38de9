"""The top of each file's table, for a person to check its columns. Reading need not have worked."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from pmf_core.errors import InputError
from pmf_core.files.board import Board, Source
from pmf_core.files.boards.columns import BoardHeadings
from pmf_core.files.boards.rows.unheaded import guess_header
from pmf_core.files.designs.detection import format_of
from pmf_core.files.sheets.detection import Guess, find_sheets
from pmf_core.files.sheets.limits import BOARD_LIMITS
from pmf_core.files.sheets.sheet import Headings, Sheet, is_rule
from pmf_core.pipeline.extract.from_files import BoardFiles

ROWS = 4
MAX_COLUMNS = 60


@dataclass(frozen=True)
class Preview:
    """A design has no table. `source` is None if the board could not be read."""

    path: Path
    source: Source | None
    sheets: list[str] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)

    def roles_of(self, heading: str) -> list[str]:
        columns = self.source.columns if self.source else {}
        return [role for role, name in columns.items() if name == heading]


class AnyHeadings:
    """Takes the row with the most words for the header."""

    def score(self, cells: Sequence[str]) -> int:
        return sum(map(self.knows, cells))

    def knows(self, heading: str) -> bool:
        return any(map(str.isalpha, heading))


def previews(files: BoardFiles, board: Board | None) -> list[Preview]:
    """One for each file, or two where a workbook has a sheet for each side."""
    if board:
        return [_preview(source.path, source, files) for source in board.sources]
    return [_preview(path, None, files) for path in files.paths]


def _preview(path: Path, source: Source | None, files: BoardFiles) -> Preview:
    def sheets(
        headings: Headings, sheet: Sequence[str] | None, guess: Guess | None = None
    ) -> list[Sheet]:
        with suppress(InputError):
            if format_of(path) is None:
                return find_sheets(path, headings, BOARD_LIMITS, sheet, files.encoding, guess=guess)
        return []

    found = (
        sheets(BoardHeadings(files.columns), files.sheet, guess_header)
        or sheets(AnyHeadings(), files.sheet)
        or sheets(AnyHeadings(), None)
    )
    if not found:
        return Preview(path, source)
    sheet = next((s for s in found if source and s.form == source.form), found[0])
    names = [other.name for other in sheets(AnyHeadings(), None)] if sheet.name else []
    headings, rows = sheet.header.cells[:MAX_COLUMNS], []
    with suppress(InputError):
        for row in islice((row for row in sheet.rows if not is_rule(row.cells)), ROWS):
            rows.append([row.at(column) for column in range(len(headings))])
    return Preview(path, source, names, headings, rows)
