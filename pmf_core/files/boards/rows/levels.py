"""Indented BOMs: which row belongs to which sub-assembly, and how many times it is built."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pmf_core.errors import InputError
from pmf_core.files.boards.bom_line import BomLine, parse_quantity
from pmf_core.files.boards.dnp import narrowed
from pmf_core.files.boards.fitting.alternates import is_alternate
from pmf_core.files.boards.fitting.marked import is_all_dnp
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.sheets.limits import MAX_COMPONENTS
from pmf_core.files.sheets.package_cells import package_in_prose, package_text, recognized_name

_OUTLINE = re.compile(r"\d{1,6}(?:[.,-]\d{1,6})*")
_NUMBERED = re.compile(r"(?:[.…*+>|_ -]*|L|Level ?)(\d{1,2})[. ]*", re.IGNORECASE)
_DECIMALS = re.compile(r"(?<=\d)(?:(?:\.0+)+|\.)$")
_TOTAL = re.compile(r"total|ext", re.IGNORECASE)
_DOTS = re.compile(r"[.…*+>|_ -]+")


def mark_levels(lines: Sequence[BomLine], remarks: Remarks) -> None:
    """Gives the lines of one table their `parent`, and tells sub-assemblies from components."""
    levels = [_DECIMALS.sub("", narrowed(line.cells("level")[0])) for line in lines]
    is_numbered = any(map(str.isdigit, "".join(levels)))
    for line, level in zip(lines, levels, strict=True):
        is_read = any(shape.fullmatch(level) for shape in (_OUTLINE, _NUMBERED, _DOTS))
        if not is_read and is_numbered and line.cell("quantity") and not _package(line):
            remarks.add(
                line.row.number,
                f"the level {level[:20]!r} is not understood",
                "The row was not taken for a sub-assembly; correct the cell if it is one.",
            )
    is_outline = any(_OUTLINE.fullmatch(level) and not level.isdecimal() for level in levels)
    parents = _by_outline(levels) if is_outline else _by_depth(levels)
    children = defaultdict(list)
    for line, parent in zip(lines, parents, strict=True):
        while parent is not None and lines[parent].has_package:
            line.is_source = line.is_source or _is_only_a_source(line, lines[parent])
            parent = parents[parent]
        if parent is not None:
            children[parent].append(line)
    for index in sorted(children, reverse=True):
        head, below = lines[index], children[index]
        own = [x for x in below if x.is_assembly or not _is_only_a_source(x, head)]
        head.is_assembly = bool(own)
        for line in below:
            line.parent = head.row.number if own else line.parent
            line.is_source = line.is_source or not own


def _by_outline(levels: Sequence[str]) -> list[int | None]:
    """1.2.1 belongs to the last 1.2 above it, or else to any."""
    paths = [
        tuple(re.split(r"[.,-]", level)) if _OUTLINE.fullmatch(level) else () for level in levels
    ]
    places = {path: index for index, path in reversed(list(enumerate(paths))) if path}
    parents = []
    for index, path in enumerate(paths):
        parents.append(places.get(path[:-1]))
        if path:
            places[path] = index
    return parents


def _by_depth(levels: Sequence[str]) -> list[int | None]:
    parents: list[int | None] = []
    above: list[tuple[int, int]] = []
    # Where only dots indent, the top level has none.
    is_dotted = not any(letter.isdigit() for level in levels for letter in level)
    for index, level in enumerate(levels):
        if numbered := _NUMBERED.fullmatch(level):
            depth = int(numbered[1])
        elif _DOTS.fullmatch(level) or is_dotted:
            depth = len(level.replace("…", "...").replace(" ", ""))
        else:
            # A row with no level stands beside the one above it.
            parents.append(parents[-1] if parents else None)
            continue
        while above and above[-1][0] >= depth:
            above.pop()
        parents.append(above[-1][1] if above else None)
        above.append((depth, index))
    return parents


def _package(line: BomLine) -> str | None:
    named = package_text(line.cell("package"))
    return recognized_name(
        named or package_in_prose([line.cell("description"), line.cell("value")])
    )


def _is_only_a_source(line: BomLine, head: BomLine) -> bool:
    """Below a real part, ERP systems list where it may be bought."""
    own, above = line.cell("designator"), head.cell("designator")
    if is_alternate(line) or (own and own == above):
        return True
    if own or not (above or _package(head)):
        return False
    return _package(line) in (None, _package(head))


def multiplied(lines: Sequence[BomLine], place: str, remarks: Remarks) -> list[BomLine]:
    """The components alone, each with the copies and the DNP of the sub-assemblies above it."""
    heads = {line.row.number: line for line in lines if line.is_assembly}
    unfitted = {number for number, head in heads.items() if is_all_dnp(head)}
    sizes = {n: 1 if _has_totals(h) else _built(h, place, remarks) for n, h in heads.items()}
    result, total = [], 0
    for line in lines:
        copies, is_left_out, parent = 1, line.is_left_out, line.parent
        while parent in heads and copies <= MAX_COMPONENTS:
            copies *= sizes[parent]
            is_left_out |= parent in unfitted
            parent = heads[parent].parent
        # A sub-assembly that is gone was an alternate.
        if line.is_assembly or (parent and parent not in heads):
            continue
        if len(line.designators) == copies * (line.quantity or 0):
            # The designators name every copy already.
            line, copies = replace(line, quantity=len(line.designators), is_trimmed=True), 1
        total += copies * (len(line.designators) or line.quantity or 1)
        if total > MAX_COMPONENTS:
            raise InputError(
                f"{place} row {line.row.number}: the levels multiply to more than the limit of "
                f"{MAX_COMPONENTS:,} components. Correct the sub-assemblies' quantities."
            )
        result.append(replace(line, copies=copies, is_left_out=is_left_out))
    return result


def _has_totals(line: BomLine) -> bool:
    """Whether the quantities were multiplied already, with no designators to count instead."""
    headings = [line.header.at(column) for column in line.columns.get("quantity", ())]
    return "designator" not in line.columns and any(map(_TOTAL.match, headings))


def _built(head: BomLine, place: str, remarks: Remarks) -> int:
    written = head.cell("quantity")
    if written and parse_quantity(written) is None and not is_all_dnp(head):
        raise InputError(
            f"{place} row {head.row.number}: the quantity {written[:40]!r} of this sub-assembly "
            "is not a plain whole number. Correct the cell."
        )
    size = head.quantity or len(head.designators) or 1
    if size > 1:
        remarks.add(
            head.row.number,
            f"the sub-assembly is used {size:,} times",
            "The rows indented below it were counted as often.",
        )
    return size
