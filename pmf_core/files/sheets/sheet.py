"""A grid of text under a header: what every kind of file is turned into."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

ZIP_MARK, OLE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_RULE = re.compile(r"[\s\-=_*~+|:#.!─━═┼]*|```\w*")
TOTAL_WORDS = (
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|totale|totaal|sum|summe|gesamt|gesamtsumme|somme|suma"
    r"|razem|итого|всего)|[合总總小共][计計]|합계"
)
_TOTAL = re.compile(rf"(?:{TOTAL_WORDS})(?:[\s:：].*)?", re.IGNORECASE)


class Headings(Protocol):
    """What the reader of one kind of table expects to find in a header."""

    def score(self, cells: Sequence[str]) -> int:
        """How well a row would serve as the header; 0 means not at all."""

    def knows(self, heading: str) -> bool: ...


class SheetRow(NamedTuple):
    number: int
    cells: list[str]
    # Text that a merged cell of an earlier row spreads over this one, by column.
    merged: Mapping[int, str] | None = None

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def shown_at(self, column: int) -> str:
        return self.at(column) or (self.merged or {}).get(column, "")


class Grid(NamedTuple):
    """One sheet before its header is known."""

    name: str
    rows: list[SheetRow]
    is_hidden: bool = False
    text_numbers: frozenset[str] | None = None


@dataclass(frozen=True)
class Sheet:
    """`rows` follow the header and may be readable only once. A supplied header is row 0."""

    place: str
    form: str
    header: SheetRow
    rows: Iterable[SheetRow]
    titles: Sequence[str] = ()
    name: str = ""
    # Empty where cells have a place of their own, so that no stray separator can shift them.
    separator: str = ""
    # For a workbook, the cells that were typed as text but have the shape of a decimal number.
    text_numbers: frozenset[str] | None = None
    warnings: Sequence[str] = ()
    # The UTF-8 bytes below a delimited header, for the bulk reader.
    body: memoryview | None = field(default=None, repr=False)
    # The names of all its workbook's sheets, and whether the user chose this one.
    book: Sequence[str] = ()
    is_chosen: bool = False


def clean(cell: str) -> str:
    """Trims a cell, evens out its spaces and accents, and unwraps a spreadsheet's ="0402"."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    cell = " ".join(cell.split())
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def is_rule(cells: Sequence[str]) -> bool:
    """Whether a row is empty or only draws a line."""
    return all(_RULE.fullmatch(cell) for cell in cells)


def is_total(text: str) -> bool:
    return _TOTAL.fullmatch(text) is not None


def pick_header(scores: Sequence[int]) -> int | None:
    """The first row that is nearly the best: later ones head further blocks of the table."""
    best = max(scores, default=0)
    return next((i for i, score in enumerate(scores) if score and 4 * score >= 3 * best), None)
