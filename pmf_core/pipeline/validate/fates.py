"""Accounts for every BOM line of a batch: it is in a plan, or there is a reason why not."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from pmf_core.parametric.integers import Bools
from pmf_core.pipeline.extract.snapshot import Boms
from pmf_core.pipeline.validate.bom_lines import BomLines
from pmf_core.pipeline.validate.candidates import Candidate, Pairs
from pmf_core.results.drafts import Draft

# A BOM line that meets several fates, on several routes, is counted under the last of them.
_FATES = (
    "zero_quantity",
    "dnp",
    "side_without_setup",
    "for_another_setup",
    "not_placed",
    "in_invalid_plan",
    "in_plan",
)
_ZERO, _DNP, _NO_SIDE, _ELSEWHERE, _NOT_PLACED, _INVALID, _PLANNED = range(len(_FATES))


def count_fates(
    boms: Boms,
    lines: BomLines,
    candidates: Sequence[Candidate],
    drafts: Mapping[int, Draft],
    pairs: Pairs,
    applies: Bools,
    is_placed: Bools,
) -> Counter[str]:
    """`drafts` go by candidate, `applies` by pair and `is_placed` by BOM line."""
    is_built = np.array([c.side in c.route.sides for c in candidates], bool)[pairs.candidate]
    # A side that is built but has no plan holds nothing that the machine places.
    plan = np.full(len(candidates), _NOT_PLACED)
    plan[list(drafts)] = [_PLANNED if draft.is_valid else _INVALID for draft in drafts.values()]
    fate = plan[pairs.candidate]
    fate[(fate == _PLANNED) & ~is_placed[pairs.bom_line]] = _NOT_PLACED
    fate[~applies], fate[~is_built] = _ELSEWHERE, _NO_SIDE

    of_row = np.where(lines.is_dnp, _DNP, _ZERO)
    np.maximum.at(of_row, lines.row[pairs.bom_line], fate)
    counts = np.bincount(of_row[: len(of_row) - boms.taken_in], minlength=len(_FATES))
    return boms.fates + Counter(dict(zip(_FATES, counts.tolist(), strict=True)))
