"""Turns a batch of BOMs into the plans to make, each with its problems and fingerprint."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby
from typing import Any

import numpy as np
import pyarrow as pa

from pmf_core.parametric.integers import Bools, Ints, sum_by
from pmf_core.pipeline.extract.snapshot import Boms
from pmf_core.pipeline.validate.bom_lines import BAD, read_bom_lines
from pmf_core.pipeline.validate.candidates import Candidate, candidates_of, is_for_route, pair_up
from pmf_core.pipeline.validate.fates import count_fates
from pmf_core.pipeline.validate.feeders import feeder_fields
from pmf_core.pipeline.validate.nozzles import find_nozzles
from pmf_core.pipeline.validate.parts import Parts, gather_parts
from pmf_core.plant.module import SIDES, Module
from pmf_core.plant.part import Part, without_package
from pmf_core.plant.problem import Problem
from pmf_core.results.drafts import NOT_PLACED, UNKNOWN, Batch, BatchParts, Draft, method
from pmf_core.results.plans.columns import identity
from pmf_core.results.plans.documents import Sparse, part_lists, plan_document
from pmf_core.results.plans.inputs import slot_problems
from pmf_core.text_columns import to_json
from pmf_core.wording import counted

_EMPTY = Problem(
    "empty_bom",
    "it has no fitted SMD part for this setup or line. "
    "Add its parts to bom_lines, or correct module_setups or module_lines.",
)


def validate(boms: Boms, effort: int) -> Batch:
    modules, lines = boms.modules, read_bom_lines(boms.named_rows, boms.plant.setups)
    nozzles = find_nozzles(boms, lines)
    candidates = candidates_of(modules)
    count = len(candidates)

    pairs = pair_up(candidates, lines)
    applies = is_for_route(pairs, candidates, lines)
    left_out_lines = np.bincount(pairs.candidate[~applies], minlength=count).tolist()

    boards = np.array([module.boards_per_panel for module in modules], np.int64)
    parts = gather_parts(pairs.where(applies & lines.sound[pairs.bom_line]), lines, nozzles, boards)
    is_placed = parts.nozzle_set != NOT_PLACED
    placements = sum_by(parts.candidate, parts.quantity * is_placed, count).tolist()
    not_placed = sum_by(parts.candidate, parts.quantity * ~is_placed, count).tolist()
    is_estimated = nozzles.is_estimated[parts.pairs.bom_line[parts.bounds[:-1]]]
    estimated = sum_by(parts.candidate, parts.quantity * is_estimated, count).tolist()

    problems, has_work = defaultdict(list, parts.problems), list(map(bool, placements))
    faulty = pairs.where(applies & np.isin(pairs.bom_line, list(lines.problems)))
    for bom_line, number in zip(faulty.bom_line.tolist(), faulty.candidate.tolist(), strict=True):
        problems[number] += lines.problems[bom_line]
        has_work[number] |= bool(not lines.sound[bom_line] and lines.side[bom_line] != BAD)

    # NOT_PLACED indexes the last entry.
    as_json = pa.array([*map(to_json, nozzles.sets), "null"])
    columns = (
        parts.part,
        parts.package,
        parts.quantity,
        parts.designators,
        as_json.take(parts.nozzle_set % len(as_json)),
    )
    first_part = np.searchsorted(parts.candidate, np.arange(count + 1))
    lists = part_lists(*columns, bounds=first_part)
    targets = [candidate.route.target for candidate in candidates]
    feeders = sum_by(parts.candidate, is_placed.astype(np.int64), count).tolist()
    rare = chain(
        _doubts(parts, is_estimated), feeder_fields(parts, lines, targets, boms.plant.feeders)
    )
    sparse = _by_candidate(rare, parts, first_part, problems)

    drafts: dict[int, Draft] = {}
    how, unknown = method(effort), _unknown(parts)
    for number, shared in _chosen(modules, candidates, placements, has_work):
        module_number, route, side = candidates[number]
        module, target, left_out = modules[module_number], route.target, left_out_lines[number]
        found = (*shared, *route.problems, *_in_order(problems[number], has_work[number]))
        fields = sparse.get(number, {})
        document = plan_document(how, module, side, target, left_out, found, lists[number], fields)
        row = identity(module.module_id, side, target, not_placed[number], left_out)
        row["estimated_placements"] = estimated[number]
        found, of_unknown_size = (*target.problems, *found), unknown.get(number, ())
        is_sound = all(problem.severity != "error" for problem in found)
        found += tuple([without_package(p.part) for p in of_unknown_size if p.package is None])
        slots = _slots(feeders[number], fields) if fields else (feeders[number], 0)
        found += tuple(slot_problems(target, *slots))
        row |= document.keys()
        drafts[number] = Draft(module, document, row, target, found, of_unknown_size, is_sound)

    fates = count_fates(
        boms, lines, candidates, drafts, pairs, applies, nozzles.of_line != NOT_PLACED
    )
    draft_of_candidate = np.full(count, -1)
    draft_of_candidate[list(drafts)] = np.arange(len(drafts))
    draft = draft_of_candidate[parts.candidate]
    names = ["plan_id", "part", "package", "quantity", "designators", "nozzles"]
    table, kept = pa.table([draft, *columns], names=names), draft >= 0
    table = table if kept.all() else table.filter(kept)
    batch_parts = BatchParts(table, parts.nozzle_set[kept], nozzles.sets)
    return Batch([*drafts.values()], effort, how, batch_parts, fates)


def _slots(feeders: int, fields: Sparse) -> tuple[int, int]:
    """The feeder slots that a plan's parts take, and those of unknown size among them."""
    widths = fields.get("feeder_width", {})
    of_unknown_size = sum(widths.get(index, 1) for index in fields.get("is_unknown", ()))
    return feeders + sum(widths.values()) - len(widths), of_unknown_size


def _unknown(parts: Parts) -> dict[int, list[Part]]:
    """By candidate: its parts of unknown size, without their designators."""
    rows = np.flatnonzero(parts.nozzle_set == UNKNOWN)
    texts = (column.take(rows).to_pylist() for column in (parts.part, parts.package))
    numbers = (column[rows].tolist() for column in (parts.quantity, parts.candidate))
    found = defaultdict(list)
    for part, package, quantity, number in zip(*texts, *numbers, strict=True):
        found[number].append(Part(part, package or None, quantity, None, (), is_unknown=True))
    return found


def _doubts(parts: Parts, is_estimated: Bools) -> Iterator[tuple[int, dict[str, Any]]]:
    for name, holds in (
        ("is_unknown", parts.nozzle_set == UNKNOWN),
        ("is_estimated", is_estimated),
    ):
        yield from ((index, {name: True}) for index in np.flatnonzero(holds).tolist())


def _by_candidate(
    found: Iterable[tuple[int, dict[str, Any] | Problem]],
    parts: Parts,
    first_part: Ints,
    problems: dict[int, list[Problem]],
) -> dict[int, dict[str, dict[int, Any]]]:
    """Sort what was found of single parts into each candidate's sparse fields and `problems`."""
    sparse: dict[int, dict[str, dict[int, Any]]] = defaultdict(lambda: defaultdict(dict))
    for index, fields in found:
        number = int(parts.candidate[index])
        if isinstance(fields, Problem):
            problems[number].append(fields)
            continue
        for name, value in fields.items():
            sparse[number][name][index - int(first_part[number])] = value
    return sparse


def _chosen(
    modules: Sequence[Module],
    candidates: list[Candidate],
    placements: list[int],
    has_work: list[bool],
) -> Iterator[tuple[int, list[Problem]]]:
    """The candidates that become plans, each with the problems of its whole module.

    Each side with work on it is a plan. A route with no such side gets one that says so.
    """
    by_module = groupby(range(len(candidates)), lambda n: candidates[n].module_number)
    for module, (_, group) in zip(modules, by_module, strict=True):
        numbers, shared = list(group), list(module.problems)
        routed = {side for route in module.routes for side in route.sides}
        for side in [side for side in SIDES if side not in routed]:
            if most := max(placements[n] for n in numbers if candidates[n].side == side):
                said = f"its {side} side has {counted(most, 'placement')} but no setup. "
                shared.append(Problem("side_without_setup", f"{said}Add one to module_setups."))
        for route, of_route in groupby(numbers, lambda n: candidates[n].route):
            built = [n for n in of_route if candidates[n].side in route.sides]
            yield from ((n, shared) for n in [n for n in built if has_work[n]] or built[:1])


def _in_order(problems: list[Problem], has_work: bool) -> list[Problem]:
    if not has_work and all(problem.severity != "error" for problem in problems):
        problems = [*problems, _EMPTY]
    return sorted(set(problems), key=lambda problem: (problem.part or "", problem.text))
