"""Warnings of what may be a DNP mark that we do not know."""

import re
from collections.abc import Sequence

from pmf_core.files.boards import dnp
from pmf_core.files.boards.bom_line import PASSIVE, BomLine, by_header
from pmf_core.files.boards.marks import parse_answer
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.sheets.headings import is_aside, key, meanings

_PASSIVE_KIND = re.compile(r"[RC]_?\d{4}|res(?:istor)?\b|cap(?:acitor)?\b", re.IGNORECASE)
_OF_USE = re.compile(r"^(?:required|needed|in[ _]?bom)\W*$|^(?:used?|included?)\b", re.IGNORECASE)
# A library's name for the symbol, or the kind of part, where no value was ever entered.
_KIND_OF_PART = re.compile(
    r"(?:r|c|cp|(?:res|cap)(?:[ _-](?:semi|pol|var|adj|tap|small))?|[rc][_-].*"
    r"|.*(?:resist|capacit|kondensat|widerstand|condens|rezistor"
    r"|резистор|конденсатор|电阻|电容|抵抗|コンデンサ|thermist|varist|ferrit|bead|jumper|shunt|fuse"
    r"|trim|potenti|ceramic|tantal|electroly|zero|short|link).*|[np]tc|ldr|mov|pot|mlcc|sm[dt])",
    re.IGNORECASE,
)


def check_unread_answers(lines: Sequence[BomLine], remarks: Remarks) -> None:
    """A column of yes and no that tells rows apart may be the one that says what is fitted."""
    for table in by_header(lines):
        header, columns = table[0].header, table[0].columns
        read = {c for role, found in columns.items() if role != "note" for c in found}
        for column in range(max(len(line.row.cells) for line in table)):
            heading = header.at(column)
            if column in read or (is_aside(heading) and not _OF_USE.search(heading)):
                continue
            cells = {line.row.shown_at(column) for line in table}
            if column in columns.get("note", ()) or not heading:
                cells = {cell for cell in cells if not dnp.is_dnp_word(cell, short=True)}
            # An assembler's ticks only tell how far the work has come.
            is_progress = key(heading) in ("placed", "done") and cells <= {"", "✓", "✔", "x", "X"}
            if _are_answers(cells) and not is_progress:
                remarks.add(
                    header.number or None,
                    f"the yes/no column {heading or column + 1!r} was not read",
                    "If it says what is fitted, give --column fitted=HEADER or dnp=HEADER; "
                    "if it is one variant's, give --variant HEADER.",
                )


def _are_answers(cells: set[str]) -> bool:
    """Whether the cells are yes and no, but for a stray remark, and not all the same."""
    cells = {"" if cell == "-" else cell for cell in cells}
    # Plain DNP marks were heeded already.
    said = {cell: parse_answer(cell) for cell in cells if cell and not dnp.is_dnp_word(cell)}
    answers = set(said.values())
    strays = [cell for cell, answer in said.items() if answer is None]
    if strays:
        return {True, False} <= answers and len(strays) == 1 and not strays[0].isdecimal()
    is_zeros = set(said) == {"0"}
    return len(answers) == 2 or (len(answers) == 1 and "" in cells and not is_zeros)


def check_values(lines: Sequence[BomLine], remarks: Remarks) -> None:
    """`lines` are those that were counted as fitted."""
    passives = [line for line in lines if _is_passive(line)]
    has_amounts = any(any(map(str.isdigit, line.cell("value"))) for line in passives)
    for line in passives:
        value = next(filter(None, line.cells("value")), "")
        is_word = any(map(str.isalpha, value)) and not any(map(str.isdigit, value))
        if is_word and not _KIND_OF_PART.fullmatch(value) and (has_amounts or _has_values(line)):
            remarks.add(
                line.row.number,
                f"the value of a resistor or capacitor is {value[:40]!r}, and no number",
                "It was counted as fitted; write DNP if it is not.",
            )


def _is_passive(line: BomLine) -> bool:
    if line.designators:
        return PASSIVE.match(line.designators[0]) is not None
    return bool(_PASSIVE_KIND.match(line.cell("description") or line.cell("package")))


def check_unread_marks(lines: Sequence[BomLine], remarks: Remarks) -> None:
    """`lines` are those that were counted as fitted."""
    for line in lines:
        read = line.roles
        for column, (heading, cell) in enumerate(line.headed_cells):
            if cell and column not in read and heading and _may_be_a_mark(cell, heading, line):
                remarks.add(
                    line.row.number,
                    f"the column {heading!r} says {cell[:40]}",
                    "The row was counted as fitted; if the column rules, give --column dnp=HEADER.",
                )


def _may_be_a_mark(cell: str, heading: str, line: BomLine) -> bool:
    if not dnp.may_say_dnp(dnp.narrowed(cell)):
        return False
    # A web address may hold any letters, and NL is also a country.
    if "://" in cell or cell == "NL" or dnp.named_as_dnp(cell, line.designators):
        return False
    is_short = dnp.is_dnp_word(cell, short=True) and not is_aside(heading)
    return (
        is_short
        or dnp.is_rare_mark(cell)
        or (dnp.describes_dnp(cell) and not dnp.is_conditional(cell))
    )


def _has_values(line: BomLine) -> bool:
    """Whether the column is for values, and not for names that stand in for them."""
    return "value" in meanings(line.header.at(line.columns["value"][0]))


def check_ticks(lines: Sequence[BomLine], remarks: Remarks) -> None:
    """Where the fitted rows are ticked and none says no, an empty cell may mean either."""
    answers = {parse_answer(line.cell("fitted")) for line in lines if line.cell("fitted")}
    for line in lines:
        is_dash = any(line.cells("fitted"))
        if not line.cell("fitted") and (answers == {True} or (True in answers and is_dash)):
            remarks.add(
                line.row.number,
                "other rows are marked as fitted, but this cell is empty",
                "The row was counted as fitted; write no if it is not.",
            )
