"""Assembly variants: named in a line's own cell, or each with a column of its own."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pmf_core.files.boards import dnp
from pmf_core.files.boards.bom_line import BomLine, by_header
from pmf_core.files.boards.fitting.variant_columns import VariantColumn, variant_columns
from pmf_core.files.boards.marks import is_placeholder, parse_answer
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.sheets.headings import VARIANT_WORD, is_aside, meanings
from pmf_core.files.sheets.package_cells import is_recognized

# Each named variant, and whether the part is fitted in it. An empty name stands for all.
Rule = list[tuple[bool, str]]

_SIGNED = re.compile(r"([+-]) ?(\w[\w. /-]*)")
# Names such as +a and +4g, as against measures such as +5V and -40.
_SIGNED_NAMES = re.compile(r"(?:[+-](?:[^\W\d]\w*+|[2-5]g)(?:[,; ]++|$))++", re.IGNORECASE)
_BEFORE_SIGN = re.compile(r"[,;]|\s(?=[+-]\w|dn[fpc]\b)", re.IGNORECASE)
_EVERY = re.compile(r"all(?: variants)?|alle|common|both|any|\*|tous|все|全部|通用", re.IGNORECASE)
_FOR_OPTIONS = re.compile(rf"{VARIANT_WORD.pattern}|fit|pop|dn[pf]", re.IGNORECASE)


def is_same_variant(first: str, second: str) -> bool:
    """
    >>> is_same_variant("Variant A", "a"), is_same_variant("Pro", "Pro+")
    (True, False)
    """

    def bare(name: str) -> str:
        return re.sub(r"[\s_:()-]", "", VARIANT_WORD.sub("", name).strip() or name).casefold()

    return bare(first) == bare(second)


def with_variant(
    lines: Sequence[BomLine], chosen: str | None, named: Mapping[str, str], remarks: Remarks
) -> tuple[list[BomLine], list[str]]:
    """The lines as the chosen variant has them, and the variants on offer.

    With none chosen, only what no variant is needed for is fitted.
    """
    result: list[BomLine] = []
    offered: dict[str, str] = {}
    for table in by_header(lines):
        table, names = _by_cells(table, chosen)
        if not named.keys() & {"dnp", "fitted"} and (found := variant_columns(table, chosen)):
            table = list(_by_columns(table, found, chosen, remarks))
            names += [column.name for column in found]
        result += table
        for name in names:
            offered.setdefault(name.casefold(), name)
    return result, list(offered.values())


def _by_cells(table: list[BomLine], chosen: str | None) -> tuple[list[BomLine], list[str]]:
    """+name is fitted in that variant only, and -name in all others."""
    header, roles = table[0].header, table[0].roles
    names: list[str] = []
    for column, heading in enumerate(header.cells):
        role = roles.get(column)
        if role not in (None, "note", "fitted", "dnp", "variant"):
            continue
        cells = dict.fromkeys(line.row.shown_at(column) for line in table)
        is_named = role == "variant" or "variant" in meanings(heading)
        is_sure = is_named or role in ("fitted", "dnp") or bool(_FOR_OPTIONS.search(heading))
        is_sure |= not is_aside(heading) and all(map(_SIGNED_NAMES.fullmatch, filter(None, cells)))
        rules = {cell: rule for cell in cells if (rule := signed_rule(cell, is_sure=is_sure))}
        if not is_sure and any(cell not in rules and _SIGNED.match(cell) for cell in cells):
            # Beside +5V or "-ve side up", +VBAT is no variant either.
            continue
        if not rules and is_named and not _names_packages(table, column):
            rules = _plain_rules(list(cells))
        if not rules:
            continue
        names += [name for rule in rules.values() for _, name in rule if name]
        table = [_ruled(line, column, rules, chosen) for line in table]
    return table, names


def signed_rule(cell: str, *, is_sure: bool = True) -> Rule:
    """The +name and -name of a cell. Unless it `is_sure` to hold them, +5V is no variant.

    >>> signed_rule("+radio, -low cost"), signed_rule("+5V", is_sure=False)
    ([(True, 'radio'), (False, 'low cost')], [])
    """
    # A spreadsheet takes +name for a formula, unless it follows an apostrophe.
    cell = re.sub("(?<!\\w)[−–]", "-", dnp.narrowed(cell)).lstrip("'=")
    items = [item.strip() for item in _BEFORE_SIGN.split(cell) if item.strip()]
    signed = [found for found in map(_SIGNED.fullmatch, items) if found]
    is_worded = len(signed) == len(items) and all(re.fullmatch(r".[^\W\d]\S+", i) for i in items)
    if not (is_sure or is_worded) or any(dnp.is_dnp_word(found[2]) for found in signed):
        return []
    return [(found[1] == "+", found[2].strip()) for found in signed]


def is_fitted_by(rule: Rule, chosen: str | None) -> bool:
    met = {sign for sign, name in rule if not name or (chosen and is_same_variant(name, chosen))}
    return False not in met and (True in met or not any(sign for sign, _ in rule))


def _names_packages(table: Sequence[BomLine], column: int) -> bool:
    """EAGLE calls each package of a library part a variant."""
    cells = {(line.row.shown_at(column), line.cell("package")) for line in table}
    return any(cell and (cell == package or is_recognized(cell)) for cell, package in cells)


def _plain_rules(cells: Sequence[str]) -> dict[str, Rule]:
    """A Variant column that lists where each row is fitted. One name on every row is a label."""
    rules = {
        cell: [(True, name.strip()) for name in re.split(r"[,;|/]", cell) if name.strip()]
        for cell in cells
        if not (is_placeholder(cell) or _EVERY.fullmatch(cell) or dnp.mentions_dnp(cell))
        and (parse_answer(cell) is None or cell.isdecimal())
    }
    is_label = len(rules) == 1 and not any(is_placeholder(c) or _EVERY.fullmatch(c) for c in cells)
    if is_label:
        return {}
    names = {name.casefold() for rule in rules.values() for _, name in rule}
    return {
        # What every variant has needs none of them.
        cell: [*rule, (True, "")] if len(names) == len(rule) > 1 else rule
        for cell, rule in rules.items()
    }


def _ruled(line: BomLine, column: int, rules: Mapping[str, Rule], chosen: str | None) -> BomLine:
    cell = line.row.shown_at(column)
    if cell not in rules:
        return line
    is_fitted = is_fitted_by(rules[cell], chosen)
    columns = line.with_role("variant", [column])
    if chosen and dnp.mentions_dnp(line.cell("quantity")):
        # KiBoM's "2 (DNF)" speaks of the variant that was exported, not of the chosen one.
        columns = replace(line, columns=columns).with_role("variant", columns["quantity"])
    is_left_out = line.is_left_out or not is_fitted or dnp.mentions_dnp(cell)
    return replace(line, columns=columns, is_left_out=is_left_out)


def _by_columns(
    table: Sequence[BomLine], found: Sequence[VariantColumn], chosen: str | None, remarks: Remarks
) -> Iterator[BomLine]:
    own = [column for column in found if chosen and is_same_variant(column.name, chosen)][:1]
    indices = [column.index for column in found]
    for line in table:
        columns = line.with_role("variant", indices)
        for role in {column.role for column in found} & {"value", "part"}:
            # With none chosen, the first variant's part stands for all.
            columns[role] = [(own or found)[0].index, *columns.get(role, ())]
        counts = [column.fitted_in(line, found) for column in own or found]
        count, listed = min(counts), len(line.designators)
        tagged = set(line.tagged_dnp)
        for column in own or found:
            tagged |= column.singled_out(line)
        if 0 < count < listed:
            tagged |= set(line.designators[count:])
            remarks.add(
                line.row.number,
                "a variant has fewer than the designators listed, and does not say which",
                "The first ones were counted.",
            )
        is_counted = any(i in indices for i in line.columns.get("quantity", ()))
        yield replace(
            line,
            columns=columns,
            tagged_dnp=tagged,
            is_left_out=line.is_left_out or not count,
            quantity=(None if listed else count or None) if is_counted else line.quantity,
        )
