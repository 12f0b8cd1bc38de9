"""Reads a batch of BOM lines column by column, and finds the faults of single lines."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmf_core.errors import InputError
from pmf_core.files.boards.sides import parse_side
from pmf_core.parametric.integers import Bools, Ints
from pmf_core.plant.module import SIDES
from pmf_core.plant.part import read_designators
from pmf_core.plant.problem import Problem
from pmf_core.plant.values import (
    MAX_QUANTITY,
    flag,
    long_names,
    misspellings,
    misspelt,
    shown,
    whole,
)
from pmf_core.text_columns import bytes_of, distinct, flags
from pmf_core.wording import MAX_NAME, counted

BAD = -1

_SEPARATOR, _DIGIT, _LETTER, _OTHER = range(4)
_BYTE_KINDS = np.full(256, _OTHER, np.uint8)
_BYTE_KINDS[list(b" ,;")] = _SEPARATOR
_BYTE_KINDS[list(b"0123456789")] = _DIGIT
_BYTE_KINDS[[byte for byte in range(128) if chr(byte).isalpha()]] = _LETTER


class BomLines(NamedTuple):
    """The fitted lines in order of module and part, whatever order they came in."""

    # As they came, with the unfitted ones; `row` says where each line is.
    rows: pa.RecordBatch
    row: Ints
    module: Ints
    # Equal for the lines of one part of one module.
    part_key: Ints
    side: Ints
    quantity: Ints
    # False where the line has an error.
    sound: Bools
    # The setup that the line names, as an index into `setup_ids`.
    setup: Ints
    setup_ids: list[str | None]
    problems: dict[int, list[Problem]]
    # By row, not by line.
    is_dnp: Bools

    def text(self, name: str, lines: Ints) -> pa.Array:
        return self.rows[name].take(self.row[lines])


def read_bom_lines(rows: pa.RecordBatch, setups: Collection[str]) -> BomLines:
    dnp = _codes(rows["dnp"], flag)
    quantity = _codes(rows["quantity"], lambda text: whole(text, 0, MAX_QUANTITY))
    side = _codes(rows["side"], _side_index)
    faulty = (dnp == BAD) | (quantity == BAD) | (side == BAD) | flags(rows["part"].is_null())
    for name in ("part", "package"):
        if (pc.max(pc.binary_length(rows[name])).as_py() or 0) > MAX_NAME:
            faulty |= flags(pc.greater(pc.utf8_length(rows[name]), MAX_NAME))
    written, setup = distinct(rows["setup_id"], lambda name: name)
    meant = {
        wrong: right for right, names in misspellings(written, setups).items() for wrong in names
    }
    faulty |= np.array([name in meant for name in written], bool)[setup]
    doubtful = ~faulty & flags(rows["designators"].is_valid())
    doubtful &= _plain_counts(rows["designators"]) != quantity
    row, key = _in_order(rows, np.flatnonzero((dnp != 1) & (quantity != 0)))

    problems: dict[int, list[Problem]] = {}
    lines = np.flatnonzero(faulty[row])
    for line, values in zip(lines.tolist(), rows.take(row[lines]).to_pylist(), strict=True):
        problems[line] = _errors(values)
        if (name := values["setup_id"]) in meant:
            problems[line].append(misspelt("bom_lines", "setup", name, meant[name], values["part"]))
    lines = np.flatnonzero(doubtful[row])
    texts = rows.select(["part", "designators"]).take(row[lines]).to_pydict().values()
    for line, count, part, text in zip(
        lines.tolist(), quantity[row[lines]].tolist(), *texts, strict=True
    ):
        if problem := _disagreement(part, text, count):
            problems[line] = [problem]
    setup_ids = [meant.get(name or "", name) for name in written]
    module = rows["module"].to_numpy()[row]
    return BomLines(
        rows,
        row,
        module,
        key,
        side[row],
        quantity[row],
        ~faulty[row],
        setup[row],
        setup_ids,
        problems,
        dnp == 1,
    )


def _in_order(rows: pa.RecordBatch, chosen: Ints) -> tuple[Ints, Ints]:
    """The chosen rows by module, part, package and designators; and a key for module and part."""
    parts = rows["part"].dictionary_encode(null_encoding="encode")
    rank = np.argsort(pc.sort_indices(parts.dictionary).to_numpy())
    key = rows["module"].to_numpy() * len(rank) + rank[parts.indices.to_numpy()]
    order = chosen[np.argsort(key[chosen], kind="stable")]
    tied = np.flatnonzero(_beside(np.diff(key[order]) == 0, len(order)))
    ties = rows.select(["package", "designators"]).take(order[tied])
    ties = ties.append_column("key", pa.array(key[order[tied]]))
    by = [(name, "ascending") for name in ("key", "package", "designators")]
    order[tied] = order[tied][pc.sort_indices(ties, by).to_numpy()]
    return order, key[order]


def _codes(column: pa.Array, read: Callable[[str | None], int | None]) -> Ints:
    values, index = distinct(column, read)
    return np.array([BAD if value is None else value for value in values], np.int64)[index]


def _beside(between: Bools, size: int) -> Bools:
    """The rows on either side of each true gap."""
    beside = np.zeros(size, bool)
    beside[1:] |= between
    beside[:-1] |= between
    return beside


def _side_index(text: str | None) -> int | None:
    side = parse_side(text or "top")
    return None if side is None else SIDES.index(side)


def _errors(row: dict[str, str | None]) -> list[Problem]:
    part, package = row["part"], row["package"]
    problems = long_names(part, part=part, package=package)

    def add(kind: str, text: str) -> None:
        problems.append(Problem(kind, text, part))

    what = f"part {shown(part)}" if part else f"a line with package {shown(package)}"
    if part is None:
        add("bad_line", f"{what} has no part. Name the part in bom_lines.")
    if whole(row["quantity"], 0, MAX_QUANTITY) is None:
        add(
            "bad_quantity",
            f"the quantity of {what} is {shown(row['quantity'])}. "
            f"Give a whole number from 0 to {MAX_QUANTITY:,} in bom_lines.",
        )
    if _side_index(row["side"]) is None:
        add("unknown_side", f"the side of {what} is {shown(row['side'])}. Write top or bottom.")
    if flag(row["dnp"]) is None:
        add("bad_line", f"dnp of {what} is {shown(row['dnp'])}. Write Y or N, or 1 or 0.")
    return problems


def _plain_counts(column: pa.Array) -> Ints:
    """How many designators each cell has if it is a plain list such as R1 R2, and else BAD."""
    data, offsets = bytes_of(column)
    kind = np.frombuffer(data.tobytes().translate(_BYTE_KINDS.tobytes()), np.uint8)
    filled = np.flatnonzero(np.diff(offsets))
    before = np.roll(kind, 1)
    before[offsets[filled]] = _SEPARATOR
    begins = (before == _SEPARATOR) & (kind != _SEPARATOR)
    odd = (kind == _OTHER) | (begins & (kind != _LETTER))
    counts = np.diff(np.searchsorted(np.flatnonzero(begins), offsets))
    counts[np.searchsorted(offsets, np.flatnonzero(odd), side="right") - 1] = BAD
    return counts


def _disagreement(part: str, designators: str, quantity: int) -> Problem | None:
    try:
        count = len(read_designators(designators))
    except InputError as error:
        return Problem("designators", f"in the designators of part '{part}', {error}", part)
    if count == quantity:
        return None
    said = (
        f"part '{part}' has quantity {quantity} but {counted(count, 'designator')}. "
        "The quantity was planned; correct whichever is wrong."
    )
    return Problem("designators", said, part)
