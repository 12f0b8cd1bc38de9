"""Finds the columns that each stand for one variant, and reads their cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pmf_core.files.boards import dnp
from pmf_core.files.boards.bom_line import BomLine, parse_quantity
from pmf_core.files.boards.marks import is_placeholder, parse_answer
from pmf_core.files.sheets.headings import (
    VARIANT_WORD,
    is_aside,
    key,
    may_name_variant,
    meanings,
    qualified,
)


@dataclass(frozen=True)
class VariantColumn:
    """`role` is what the heading says of the cells: "Qty Lite" has quantities, "Lite" anything."""

    index: int
    name: str
    role: str
    # Whether the heading calls it a variant, or shares its role with others.
    is_announced: bool
    has_numbers: bool
    answers: frozenset[bool]
    has_dnp_words: bool

    @property
    def has_ticks(self) -> bool:
        """Whether only the fitted rows are marked, so that an empty cell means no."""
        return self.has_numbers or (self.answers == {True} and self.role != "dnp")

    def fitted_in(self, line: BomLine, columns: Sequence["VariantColumn"]) -> int:
        """How many of the line's components this variant has."""
        cell, every = line.row.shown_at(self.index), len(line.designators) or line.quantity or 1
        if self.singled_out(line):
            return every
        if _is_mark(cell):
            return 0
        if self.has_numbers and (count := parse_quantity(cell)) is not None:
            return count
        if self.role == "dnp":
            return 0 if parse_answer(cell, bare=True) else every
        if self.role in ("value", "part"):
            return every
        if is_placeholder(cell):
            # A row that no variant speaks of is common to all.
            is_common = not any(line.row.shown_at(column.index) for column in columns)
            return every if is_common or not (cell or self.has_ticks) else 0
        return 0 if parse_answer(cell) is False else every

    def singled_out(self, line: BomLine) -> set[str]:
        cell = line.row.shown_at(self.index)
        return (dnp.named_in if self.role == "dnp" else dnp.named_as_dnp)(cell, line.designators)


def variant_columns(table: Sequence[BomLine], chosen: str | None) -> list[VariantColumn]:
    first = table[0]
    found = [
        column
        for index, heading in enumerate(first.header.cells)
        if heading and (column := _candidate(table, index, heading, first.roles.get(index)))
    ]
    for role in ("quantity", "dnp", "fitted", "value", "part"):
        alike = [column for column in found if column.role == role]
        is_telling = role not in ("value", "part") or any(c.has_dnp_words for c in alike)
        if len(alike) > 1 and is_telling:
            return alike
    found = [column for column in found if column.is_announced or not column.role]
    announced = [column for column in found if column.is_announced]
    if len(announced) > 1 or any(column.has_dnp_words for column in announced):
        return announced
    # Only the user's choice shows that a column which is empty throughout is a variant's.
    asked = [column for column in found if chosen and key(column.name) == key(chosen)]
    said = [column for column in found if column.answers or column.has_numbers]
    if asked and said:
        return [column for column in found if column in said or column in asked]
    return said if _look_like_variants(table, said) else []


def _candidate(
    table: Sequence[BomLine], index: int, heading: str, read_as: str | None
) -> VariantColumn | None:
    role, name = qualified(heading) or ("", heading)
    if (
        read_as not in (None, role)
        or not may_name_variant(name, role)
        or (not role and meanings(heading))
    ):
        return None
    is_announced = bool(VARIANT_WORD.search(name))
    cells = [(line, line.row.shown_at(index)) for line in table]
    cells = [(line, cell) for line, cell in cells if not is_placeholder(cell)]
    counts = [(line, n) for line, cell in cells if (n := parse_quantity(cell)) is not None]
    has_numbers = role == "quantity" or any(count > 1 for _, count in counts)
    if has_numbers and not _could_be_counts(counts, is_sure=role == "quantity" or is_announced):
        return None
    has_dnp_words = any(_is_mark(cell) or dnp.mentions_dnp(cell) for _, cell in cells)
    answers = {not _is_mark(cell) and parse_answer(cell) for _, cell in cells}
    is_prose = any(
        parse_answer(cell) is None and parse_quantity(cell) is None and not dnp.mentions_dnp(cell)
        for _, cell in cells
    )
    if is_prose and not has_dnp_words and role not in ("value", "part", "dnp"):
        return None
    short = VARIANT_WORD.sub("", name).strip(" _:-()")
    return VariantColumn(
        index,
        short if len(short) > 2 else name,
        role,
        is_announced,
        has_numbers,
        frozenset(answer for answer in answers if answer is not None),
        has_dnp_words,
    )


def _could_be_counts(counts: Sequence[tuple[BomLine, int]], *, is_sure: bool) -> bool:
    """A variant has all or none of most lines; stock, pins and batch sizes do not keep to that."""
    listed = [(len(line.designators), count) for line, count in counts if line.designators]
    if not listed:
        return is_sure
    whole = sum(count in (0, size) for size, count in listed)
    return all(count <= size for size, count in listed) and (is_sure or 3 * whole > 2 * len(listed))


def _look_like_variants(table: Sequence[BomLine], found: Sequence[VariantColumn]) -> bool:
    """Variants of one board differ somewhere, and each has much of it; other lists are sparse."""
    if len(found) < 2:
        return False
    fitted = [[bool(column.fitted_in(line, found)) for line in table] for column in found]
    rows = list(zip(*fitted, strict=True))
    if any(is_aside(column.name) for column in found) and not any(map(all, rows)):
        # A supplier's "Basic" and "Extended" have no row in common.
        return False
    is_ticked = [any(line.row.shown_at(column.index) for column in found) for line in table]
    is_dense = all(3 * sum(column) >= len(table) for column in fitted) or (
        all(map(any, rows)) and any(map(all, rows))
    )
    is_sparse = any(column.has_ticks for column in found) and 2 * sum(is_ticked) < len(table)
    is_plain = all(column.has_dnp_words for column in found) or (is_dense and not is_sparse)
    # One person filled in the variants' columns, and so ticked them all in one way.
    ticks = [
        {cell.casefold() for line in table if parse_answer(cell := line.row.shown_at(column.index))}
        for column in found
    ]
    is_one_hand = len(set().union(*ticks)) <= max(map(len, ticks))
    return is_plain and is_one_hand and any(len(set(row)) > 1 for row in rows)


def _is_mark(cell: str) -> bool:
    return dnp.is_dnp_word(cell, short=True) or bool(
        re.search(r"\d", cell) and dnp.value_says_dnp(cell)
    )
