"""Which nozzles pick the part of each BOM line."""

from itertools import starmap
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from pmf_core.catalog.rules import Handling, NozzleRules
from pmf_core.parametric.integers import Bools, Ints
from pmf_core.pipeline.extract.snapshot import Boms
from pmf_core.pipeline.validate.bom_lines import BomLines
from pmf_core.planning.arguments import NozzleSet
from pmf_core.results.drafts import NOT_PLACED, UNKNOWN
from pmf_core.text_columns import distinct


class Nozzles(NamedTuple):
    sets: list[NozzleSet]
    # By BOM line: an index into `sets`, or NOT_PLACED.
    of_line: Ints
    # By BOM line: whether its nozzles follow from a drawing's estimate of its size.
    is_estimated: Bools


def find_nozzles(boms: Boms, lines: BomLines) -> Nozzles:
    handlings, of_row = handlings_of(boms)
    sets: dict[NozzleSet, int] = {}
    numbers = [
        NOT_PLACED
        if h.nozzles is None
        else UNKNOWN
        if h.unknown
        else sets.setdefault(h.nozzles, len(sets) + 1)
        for h in handlings
    ]
    is_estimated = np.array([h.size_from == "drawing" for h in handlings], bool)
    of_line = of_row[lines.row]
    return Nozzles([(), *sets], np.array(numbers, np.int64)[of_line], is_estimated[of_line])


def handlings_of(boms: Boms) -> tuple[list[Handling], Ints]:
    """Some handlings, and each row's index among them."""
    if not boms.handlings:
        return _by_rules(boms.rows, boms.plant.rules)
    given: dict[Handling, int] = {}
    of_row = np.full(len(boms.rows), -1)
    of_row[list(boms.handlings)] = [
        given.setdefault(h, len(given)) for h in boms.handlings.values()
    ]
    others, index = _by_rules(boms.rows.filter(of_row < 0), boms.plant.rules)
    of_row[of_row < 0] = len(given) + index
    return [*given, *others], of_row


def _by_rules(rows: pa.RecordBatch, rules: NozzleRules) -> tuple[list[Handling], Ints]:
    # Mostly the package decides, and a batch has few of those.
    handlings, of_row = distinct(rows["package"], rules.handling)
    is_open = np.array([handling.may_change for handling in handlings], bool)[of_row]
    if rules.by_part:
        is_named, part = distinct(rows["part"], lambda name: name in rules.by_part)
        is_open |= np.array(is_named, bool)[part]
    texts = rows.select(["package", "part", "description"]).filter(is_open)
    firsts, kind = _distinct_rows(texts)
    of_row[is_open] = len(handlings) + kind
    kinds = zip(*texts.take(firsts).to_pydict().values(), strict=True)
    return [*handlings, *starmap(rules.handling, kinds)], of_row


def _distinct_rows(rows: pa.RecordBatch) -> tuple[Ints, Ints]:
    """The first row of each kind, and each row's kind."""
    firsts = kind = np.zeros(len(rows), np.int64)
    for column in rows.columns:
        codes = column.dictionary_encode(null_encoding="encode").indices.to_numpy()
        _, firsts, kind = np.unique(
            kind * len(rows) + codes, return_index=True, return_inverse=True
        )
    return firsts, kind
