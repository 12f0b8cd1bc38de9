"""Adds up each candidate's BOM lines part by part."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmf_core.parametric.integers import Ints, offsets_of
from pmf_core.pipeline.validate.bom_lines import BomLines
from pmf_core.pipeline.validate.candidates import Pairs
from pmf_core.pipeline.validate.nozzles import Nozzles
from pmf_core.plant.problem import Problem
from pmf_core.plant.values import shown
from pmf_core.results.drafts import UNKNOWN
from pmf_core.text_columns import distinct, flags, joined_runs
from pmf_core.wording import listed


class Parts(NamedTuple):
    """The fitted parts of all candidates, in order of candidate and name."""

    candidate: Ints
    part: pa.Array
    package: pa.Array
    designators: pa.Array
    # For a panel
    quantity: Ints
    nozzle_set: Ints
    # The pairs that were added up, and where each part's begin and the last end.
    pairs: Pairs
    bounds: Ints
    problems: dict[int, list[Problem]]


def gather_parts(pairs: Pairs, lines: BomLines, nozzles: Nozzles, boards: Ints) -> Parts:
    """`pairs` hold only sound BOM lines, and `boards` are the boards per panel by module."""
    bom_line = pairs.bom_line
    is_next_candidate = np.diff(pairs.candidate, prepend=-1) != 0
    is_next_part = np.diff(lines.part_key[bom_line], prepend=-1) != 0
    starts = np.flatnonzero(is_next_candidate | is_next_part)
    bounds = np.append(starts, len(bom_line))
    first_line, candidate = bom_line[starts], pairs.candidate[starts]

    part, package = lines.text("part", first_line), lines.text("package", first_line)
    quantity = np.add.reduceat(lines.quantity[bom_line], starts) * boards[lines.module[first_line]]
    designators, nozzle_set = lines.text("designators", bom_line), nozzles.of_line[first_line]
    problems = defaultdict(list)
    if len(starts) < len(bom_line):
        designators = _join(designators, bounds)
        packages, sets = lines.text("package", bom_line), nozzles.of_line[bom_line]
        for index in _disagreeing(packages, sets, bounds):
            own = slice(bounds[index], bounds[index + 1])
            names = packages[own].to_pylist()
            if (agreed := _one_nozzle_set(names, sets[own].tolist())) is None:
                problems[int(candidate[index])].append(_two_packages(part[index].as_py(), names))
            else:
                nozzle_set[index] = agreed
    return Parts(
        candidate, part, package, designators, quantity, nozzle_set, pairs, bounds, problems
    )


def _disagreeing(packages: pa.Array, sets: Ints, bounds: Ints) -> list[int]:
    """The parts whose BOM lines differ in package or nozzles."""
    _, package = distinct(packages, lambda name: None)
    owner = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    first = bounds[owner]
    differing: list[int] = np.unique(
        owner[(package != package[first]) | (sets != sets[first])]
    ).tolist()
    return differing


def _one_nozzle_set(packages: list[str | None], sets: list[int]) -> int | None:
    """Several packages are one part if the same nozzles are known to pick each."""
    ways = [
        ((package or "").casefold(), number) for package, number in zip(packages, sets, strict=True)
    ]
    known = {way for way in ways if way[1] != UNKNOWN}
    names, numbers = {name for name, _ in ways if name}, {number for _, number in known}
    if len(numbers) > 1 or (len(names) > 1 and names - {name for name, _ in known}):
        return None
    return numbers.pop() if numbers else UNKNOWN


def _two_packages(part: str, packages: list[str | None]) -> Problem:
    names = [shown(name) for name in dict.fromkeys(packages) if name]
    what = f"the packages {listed(names)}" if len(names) > 1 else "BOM lines of different sizes"
    said = f"part '{part}' has {what}. Correct the package, or give the parts different names."
    return Problem("two_packages", said, part)


def _join(designators: pa.Array, bounds: Ints) -> pa.Array:
    named = offsets_of(flags(designators.is_valid()).astype(np.int64))[bounds]
    joined = joined_runs(designators.drop_null(), named, ", ")
    return pc.if_else(np.diff(named) > 0, joined, None)
