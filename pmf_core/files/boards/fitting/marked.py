"""The DNP marks in one line's cells."""

import re

from pmf_core.files.boards import dnp
from pmf_core.files.boards.bom_line import BomLine
from pmf_core.files.boards.fitting.titles import is_dnp_section
from pmf_core.files.boards.marks import is_placeholder, parse_answer, parse_mounting
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.sheets.numbers import is_coordinate

_OPTIONAL = re.compile(r"(?:^|\()opt(?:ional|\.)?\)?$", re.IGNORECASE)
_OF_OTHERS = re.compile(r"\bDN[PFI]:? (?:[RCLDUQJ]|FB|IC)\d{1,4}(?:$|[,;])")
_UNMARKED = ("designator", "x", "y", "rotation", "side", "level", "variant")


def marked_dnp(line: BomLine, remarks: Remarks) -> tuple[bool, set[str]]:
    """Whether the whole line is DNP, and otherwise which of its designators are."""
    number, roles = line.row.number, line.roles
    is_all, named = line.is_left_out, set(line.tagged_dnp)
    for column in range(len(line.row.cells)):
        cell, heading = line.row.shown_at(column), line.header.at(column)
        role = roles.get(column, "" if heading else "note")
        if not cell or role in _UNMARKED or (not role and is_coordinate(cell)):
            continue
        cell = dnp.narrowed(cell)
        if role not in ("dnp", "fitted") and not dnp.may_say_dnp(cell):
            continue
        if role == "dnp" and (singled := dnp.named_in(cell, line.designators)):
            named |= singled
        elif _leaves_it_open(cell, role):
            remarks.add(number, f"{cell[:60]!r} leaves DNP open", "The row was counted as fitted.")
        elif singled := dnp.named_as_dnp(cell, line.designators):
            named |= singled
        elif role == "note" and line.designators and _OF_OTHERS.search(cell):
            remarks.add(number, f"{cell[:60]!r} names another row", "Mark that row itself as DNP.")
        elif role and dnp.is_rare_mark(cell):
            is_all = True
            remarks.add(number, f"{cell[:40]!r} seems to mean DNP", "The row is not placed.")
        elif role:
            is_all |= _says_dnp(cell, role, line, remarks)
        else:
            is_all |= _unread_says_dnp(cell, heading, line, remarks)
    if (
        is_all
        and parse_answer(line.cell("fitted"))
        and any(map(dnp.mentions_dnp, line.cells("note")))
    ):
        remarks.add(number, "the row is marked both fitted and DNP", "It was counted as DNP.")
    if not is_all and line.quantity == 0 and not (named and named >= set(line.designators)):
        is_all = True
        remarks.add(number, "the quantity is 0", "The row was counted as DNP.")
    if not is_all and is_dnp_section(line.section):
        is_all = True
        remarks.add(number, f"listed under {line.section!r}", "These rows were counted as DNP.")
    return is_all, named


def _leaves_it_open(cell: str, role: str) -> bool:
    if role in ("note", "value") and _OPTIONAL.search(cell) and not dnp.mentions_dnp(cell):
        return True
    if role == "value" and dnp.value_may_say_dnp(cell):
        return True
    return dnp.mentions_dnp(cell) and dnp.is_conditional(cell)


def is_all_dnp(line: BomLine) -> bool:
    is_all, named = marked_dnp(line, Remarks(""))
    return is_all or bool(named and named.issuperset(line.designators))


def _says_dnp(cell: str, role: str, line: BomLine, remarks: Remarks) -> bool:
    if role == "dnp":
        return _dnp_cell_says_so(cell, line, remarks)
    if role == "fitted":
        # F is for "fitted" as often as for "false".
        answer = cell.upper() == "F" or (not dnp.mentions_dnp(cell) and parse_answer(cell))
        if answer is None and not (
            is_placeholder(cell) or parse_mounting(cell) or cell[0].isdecimal()
        ):
            remarks.add(
                line.row.number,
                f"{cell[:40]!r} does not say whether the row is fitted",
                "It was counted as fitted; write yes or no.",
            )
        return answer is False
    if role == "value":
        return dnp.value_says_dnp(cell, line.cell("package"))
    if role in ("note", "quantity", "part"):
        return dnp.mentions_dnp(cell) or dnp.is_dnp_word(cell, short=True)
    if role == "description":
        return dnp.describes_dnp(cell)
    return role in ("package", "mounting") and dnp.is_dnp_word(cell)


def _dnp_cell_says_so(cell: str, line: BomLine, remarks: Remarks) -> bool:
    if dnp.mentions_dnp(cell) or dnp.is_dnp_word(cell, short=True):
        return True
    if (flag := parse_answer(cell, bare=True)) is not None:
        return flag
    if is_placeholder(cell) or re.match(r"fit|pop|mount|place|install|stuff|assembl", cell, re.I):
        return False
    if not cell.lower().startswith(("exclude", "skip", "omit", "ignore")):
        remarks.add(line.row.number, f"DNP is {cell[:40]!r}", "That was taken as yes.")
    return True


def _unread_says_dnp(cell: str, heading: str, line: BomLine, remarks: Remarks) -> bool:
    is_plain = dnp.is_dnp_word(cell) or dnp.is_rare_mark(cell)
    if is_plain and not line.columns.keys() & {"dnp", "fitted"}:
        remarks.add(
            line.row.number,
            f"the column {heading!r} says {cell[:40]}",
            "The row is not placed; if another column rules, name it with --column dnp=HEADER.",
        )
        return True
    return False
