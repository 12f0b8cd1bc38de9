"""What a designator cell names: designators, with their marks, or only words."""

import re
from collections.abc import Collection

from pmf_core.errors import InputError
from pmf_core.files.boards import dnp
from pmf_core.files.boards.bom_line import PASSIVE, PLAIN_LIST, BomLine, parse_quantity
from pmf_core.files.boards.columns import COMMON_DESIGNATOR, SCREW
from pmf_core.files.boards.designators import parse_designators, suffixed_names
from pmf_core.files.boards.fitting.alternates import is_alternate_word
from pmf_core.files.boards.marks import is_hardware
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.boards.sides import parse_side
from pmf_core.files.sheets.sheet import Sheet

_ONE_NAME = re.compile(r"[^\W\d]+(?:\d+(?:-\d+)?|(?: [^\W\d]+)* ?\d*)")
_NUMBERED_WORD = re.compile(r"[^\W\d]+ ?\d{1,3}")
_REMARK = re.compile(r"\(([^\W\d_][^()\d]{1,80})\)")
_THREAD = re.compile(r"M\d(?![^\W_])", re.IGNORECASE)
_SPARE = re.compile(
    r"(?:spares?|extras?|reserve|ersatz|replacements?)(?:\s(?!\d+$)|:)"
    rf"|\D{{0,60}}?\b(?:for|to|of|für|statt|pour|para) {COMMON_DESIGNATOR.pattern}",
    re.IGNORECASE,
)


def _is_word(text: str) -> bool:
    """A word of a language, as against a name such as POWER or Sign_CE."""
    word = text.strip(".:()")
    return word.isalpha() and not word.isupper() and len(word) > (2 if word.isascii() else 1)


def is_no_place(line: BomLine) -> bool:
    """Whether the designator cell is a screw's size, or only tells what a spare is bought for."""
    cell = line.cell("designator")
    return not line.has_place and bool(SCREW.match(cell) or _SPARE.match(cell))


def is_phrase(line: BomLine) -> bool:
    """Whether the designator cell holds words such as "Bare board" or "Screw M3", and no name."""
    cell = dnp.split_tagged(line.cell("designator"))[0]
    items = [item.strip() for item in cell.split(",") if item.strip()]
    if line.has_place or all(map(_NUMBERED_WORD.fullmatch, items)):
        return False
    words = cell.replace(",", " ").split()
    if any(COMMON_DESIGNATOR.match(word) and not _THREAD.match(word) for word in words):
        return False
    if is_hardware(cell) and (len(words) > 1 or cell.isalpha()):
        # A tool's own designator, such as LABEL, comes with a footprint.
        package = line.cell("package")
        has_footprint = package and (cell.isupper() or re.search("[_:]", package))
        return len(words) > 1 or not has_footprint or cell.upper() in ("PCB", "DPS")
    if all(_is_prose([item]) for item in items) and not any(map(str.isdigit, cell)):
        return True
    if line.cell("package") or COMMON_DESIGNATOR.match(cell):
        return False
    if any(map(_is_word, words)):
        return True
    # POWER RESET are two names only where the quantity says so.
    is_listed = parse_quantity(line.cell("quantity")) == len(words) or len(items) == len(words)
    return not is_listed and not any(map(str.isdigit, cell))


def add_designators(
    line: BomLine, cell: str, copied: Collection[str], sheet: Sheet, remarks: Remarks
) -> int:
    """Adds a cell's names to the line, and says how many they are."""
    try:
        listing = dnp.before_row_mark(cell)
        cell, tagged = dnp.split_tagged(cell if listing is None else listing)
        # A row with coordinates is one component, whatever its name, unless it plainly lists more.
        is_one = line.has_place and (line.quantity or 1) == 1 and not PLAIN_LIST.fullmatch(cell)
        names = [cell] if is_one else _names(cell, line.quantity, copied)
    except InputError as error:
        raise InputError(f"{sheet.place} row {line.row.number}: {error}") from None
    for remark in _REMARK.findall(dnp.narrowed(cell)) if not line.has_place else ():
        # A lamp's colour or a socket's use is worth a remark, but a resistor has little to tell.
        is_doubtful = PASSIVE.match(cell) or dnp.is_rare_mark(remark)
        if is_doubtful and not parse_side(remark) and not is_alternate_word(remark, 0):
            remarks.add(
                line.row.number,
                f"the remark {remark[:40]!r} among the designators was not read",
                "They were counted; write DNP if they are not fitted.",
            )
    line.designators += names
    line.tagged_dnp |= tagged
    if listing is not None:
        every = line.designators
        # A quantity that leaves out one shows that the mark is for the last alone.
        marked = every[-1:] if line.quantity == len(every) - 1 > 0 else every
        line.tagged_dnp.update(marked)
        if len(marked) > 1:
            remarks.add(
                line.row.number,
                "a DNP mark follows the list of designators",
                "It was taken for the whole row; if it is for one, give that a row of its own.",
            )
    return len(names)


def _names(cell: str, quantity: int | None, copied: Collection[str]) -> list[str]:
    names = parse_designators(cell, copied)
    if len(names) == quantity or (cell.isascii() and cell.isalnum()):
        return names
    # "J1-4" and "Power LED" are single names where the quantity says so; "J1-J4" never is.
    items = [item.strip() for item in cell.split(",") if item.strip()]
    if len(items) == quantity and all(map(_ONE_NAME.fullmatch, items)):
        return items
    if suffixed := suffixed_names(cell):
        for reading in (parse_designators(cell, suffixed), parse_designators(cell, ())):
            if len(reading) == quantity:
                return reading
    if any(map(COMMON_DESIGNATOR.match, names)):
        # In "R1 R2 optional" the word is a remark, but in "R1, Logo" a name.
        return (
            [name for name in names if name in items or not _is_word(name)]
            if _is_prose(items)
            else names
        )
    return items if _is_prose(items) else names


def _is_prose(items: list[str]) -> bool:
    return any(" " in item and any(map(_is_word, item.split())) for item in items)
