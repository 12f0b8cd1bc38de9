"""Rows that offer another part for a place that a row has filled already."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pmf_core.files.boards import dnp
from pmf_core.files.boards.bom_line import BomLine
from pmf_core.files.boards.fitting.marked import is_all_dnp
from pmf_core.files.boards.marks import parse_answer
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.sheets.headings import meanings
from pmf_core.files.sheets.package_cells import package_text, recognized_name

_WORDS = r"""alt\.?|alternat(?:e|ive?|ivo|iva|if)s?|substit\w+|subst\.?|(?:second|2nd)[ -]?source
    |ersatz\w*|náhrada|zamiennik|замена|аналог
    |替代[料品件]?|替换料?|备选料?|代用料?|代替品?|대체품?"""
_WEAK_WORDS = "secondary|backup|equivalent|replacement"
_MARK = re.compile(
    rf"[(\[]?(?:approved[ ])?(?:{_WORDS}|sub|or)(?:[ ](?:part|item|source))?[ \#-]*\d?[)\]]?",
    re.IGNORECASE | re.VERBOSE,
)
_MENTION = re.compile(rf"(?<![a-z])(?:{_WORDS}|{_WEAK_WORDS})(?![a-z])", re.IGNORECASE | re.VERBOSE)
_STANDS_FOR = re.compile(
    rf"(?:{_WORDS}|{_WEAK_WORDS})(?:[ ]part)?[ ](?:for|to|of|für|zu)\b", re.I | re.X
)
_NAME = re.compile(r"[A-Z]{2,3}\d?")
_PRIMARY = re.compile(r"primary|preferred|main|default|主料", re.IGNORECASE)
_MAKER = re.compile(r"manufacturer|mfr|mfg|maker|brand|vendor|supplier|hersteller", re.IGNORECASE)
_PRIORITY = re.compile(r"prio|rank|preference|优先", re.IGNORECASE)


class _Standing(NamedTuple):
    """Of the lines that name one designator, the least is the one that is used."""

    is_left_out: bool
    is_alternate: bool
    lacks_quantity: bool
    priority: int
    is_dnp: bool
    mentions_alternate: bool


def is_alternate(line: BomLine) -> bool:
    """Whether the row calls itself an alternate, as against naming one."""
    for heading, cell in line.headed_cells:
        if not cell or len(cell) > 200:
            continue
        if _MARK.fullmatch(cell) or _STANDS_FOR.match(cell):
            if cell not in (_part(line), line.cell("designator")):
                return True
        elif _PRIMARY.fullmatch(heading) and parse_answer(cell, bare=True) is False:
            return True
    return False


def is_alternate_word(cell: str, quantity: int | None) -> bool:
    """Whether "Alternate" stands where the designators belong. One ALT or SUB may be a name."""
    return bool(_MARK.fullmatch(cell)) and not (quantity in (None, 1) and _NAME.fullmatch(cell))


def without_alternates(lines: Sequence[BomLine], remarks: Remarks) -> list[BomLine]:
    """Leaves each designator on the line whose part is used, whatever the order of the rows."""
    rivals: dict[tuple[int, int, str], list[int]] = defaultdict(list)
    for index, line in enumerate(lines):
        for name in dict.fromkeys(line.designators):
            if name[-1:] not in "*?":
                rivals[line.block, line.parent, name.casefold()].append(index)
    contested = {index for found in rivals.values() if len(found) > 1 for index in found}
    standings = {index: _standing(lines[index]) for index in contested}

    lost: dict[int, set[str]] = defaultdict(set)
    for (*_, name), found in rivals.items():
        if len(found) > 1:
            used = min(found, key=lambda index: (not _only_marks(lines[index]), standings[index]))
            for index in found:
                pair = lines[used], lines[index]
                if index != used and _yields(*pair, standings[used], standings[index], remarks):
                    lost[index].add(name)

    kept, repeated = [], _repeated_items(lines) | _ticked_items(lines)
    for index, line in enumerate(lines):
        left = [name for name in line.designators if name.casefold() not in lost.get(index, ())]
        if not line.designators and (index in repeated or is_alternate(line)):
            remarks.add(line.row.number, "the row is an alternate", "It was not counted.")
        elif left == line.designators:
            kept.append(line)
        elif left:
            kept.append(replace(line, designators=left, quantity=len(left), is_trimmed=True))
    return kept


def _standing(line: BomLine) -> _Standing:
    cells = line.headed_cells
    ranks = [int(c) for h, c in cells if _PRIORITY.search(h) and c.isdecimal() and len(c) < 4]
    return _Standing(
        line.is_left_out,
        is_alternate(line) or _is_ticked(line),
        "quantity" in line.columns and not line.quantity,
        ranks[0] if ranks else 0,
        is_all_dnp(line),
        any(_MENTION.search(cell[:200]) and ":" not in cell for _, cell in cells),
    )


def _is_ticked(line: BomLine) -> bool:
    return any(
        _MARK.fullmatch(re.sub(r"(?i)^is[ _]?|\?$", "", heading)) and parse_answer(cell, bare=True)
        for heading, cell in line.headed_cells
    )


def _only_marks(line: BomLine) -> bool:
    """A row such as "R2, DNP" has no part of its own, and takes R2 out of another row's list."""
    value = line.cell("value")
    return not line.cell("part") and dnp.is_dnp_word(value, short=True) and not line.is_left_out


def _yields(
    used: BomLine, other: BomLine, best: _Standing, own: _Standing, remarks: Remarks
) -> bool:
    """Whether `other` gives way. If not, both count, and the repeat is told of."""
    is_same_part = _identity(used) == _identity(other)
    if own[:2] != best[:2]:
        return True
    if is_same_part and own.is_dnp == best.is_dnp:
        return False
    if own[:4] != best[:4] and not _only_marks(used):
        return True
    if own == best and not _only_marks(used) and not _is_same_place(used, other):
        return False
    remarks.add(
        other.row.number,
        f"another row has the same designator, and its {_part(used)[:40]!r} was used",
        "This row was taken as its alternate; remove the one that is not used.",
    )
    return True


def _identity(line: BomLine) -> list[str]:
    makers = [cell for heading, cell in line.headed_cells if _MAKER.fullmatch(heading)]
    return [line.cell("part"), line.cell("value"), *makers]


def _repeated_items(lines: Sequence[BomLine]) -> set[int]:
    """With no designators, an item number that comes again with the same quantity and package."""
    seen: dict[tuple[object, ...], BomLine] = {}
    repeated = set()
    for index, line in enumerate(lines):
        if line.designators or is_alternate(line) or _is_ticked(line):
            continue
        items = [c for h, c in line.headed_cells if "outline" in meanings(h) and c.isdecimal()]
        place = (line.block, line.parent, line.quantity, line.cell("package"), *items)
        if (
            items
            and line.cell("package")
            and _identity(seen.setdefault(place, line)) != _identity(line)
        ):
            repeated.add(index)
    return repeated


def _ticked_items(lines: Sequence[BomLine]) -> set[int]:
    """A yes under "Alternate" may only allow one, so some other row must have the same place."""
    ticked = {i for i, line in enumerate(lines) if not line.designators and _is_ticked(line)}
    counts = {line.quantity for index, line in enumerate(lines) if index not in ticked}
    return {i for i in ticked if lines[i].quantity in counts or not lines[i].quantity}


def _part(line: BomLine) -> str:
    return line.cell("part") or line.cell("value") or line.cell("description")


def _is_same_place(first: BomLine, second: BomLine) -> bool:
    """A fuse and its holder share a designator too, but not a package; a slip shares one name."""
    texts = [package_text(line.cell("package")) for line in (first, second)]
    packages = {recognized_name(text) or text.casefold() for text in texts}
    return len(packages - {""}) < 2 and set(first.designators) == set(second.designators)
