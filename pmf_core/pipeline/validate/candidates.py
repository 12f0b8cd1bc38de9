"""The plans that a batch may have, and which BOM lines go to each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmf_core.parametric.integers import Bools, Ints, offsets_of
from pmf_core.pipeline.extract.snapshot import BUILT_APART
from pmf_core.pipeline.validate.bom_lines import BAD, BomLines
from pmf_core.plant.module import SIDES, Module, Route
from pmf_core.plant.setup import Target


class Candidate(NamedTuple):
    """One side of a module on one of its routes. It becomes a plan if there is work on it."""

    module_number: int
    route: Route
    side: str


class Pairs(NamedTuple):
    """BOM lines, each beside a candidate. They are in order of candidate, then of BOM line."""

    bom_line: Ints
    candidate: Ints

    def where(self, wanted: Bools) -> "Pairs":
        return Pairs(self.bom_line[wanted], self.candidate[wanted])


def candidates_of(modules: Sequence[Module]) -> list[Candidate]:
    return [
        Candidate(number, route, side)
        for number, module in enumerate(modules)
        for route in module.routes
        for side in SIDES
    ]


def pair_up(candidates: Sequence[Candidate], lines: BomLines) -> Pairs:
    """Each candidate with its module's BOM lines of its side, and those whose side is in doubt."""
    module = np.array([candidate.module_number for candidate in candidates], np.int64)
    side = np.array([SIDES.index(candidate.side) for candidate in candidates], np.int64)
    first_line = np.searchsorted(lines.module, module)
    line_count = np.searchsorted(lines.module, module, side="right") - first_line
    candidate = np.repeat(np.arange(len(candidates)), line_count)
    rank = np.arange(len(candidate)) - offsets_of(line_count)[candidate]
    pairs = Pairs(first_line[candidate] + rank, candidate)
    written_side = lines.side[pairs.bom_line]
    return pairs.where((written_side == side[candidate]) | (written_side == BAD))


def is_for_route(pairs: Pairs, candidates: Sequence[Candidate], lines: BomLines) -> Bools:
    """By pair: false where the BOM line's setup_id gives it to some other setup."""
    targets: dict[Target, int] = {}
    target = np.array([targets.setdefault(c.route.target, len(targets)) for c in candidates])
    takes = [
        [name is None or (name != BUILT_APART and each.takes(name)) for name in lines.setup_ids]
        for each in targets
    ]
    applies: Bools = np.array(takes, bool)[target[pairs.candidate], lines.setup[pairs.bom_line]]
    return applies
