"""The results to make, with all that a worker needs, and their rows while they are being made."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import ortools
import pyarrow as pa

from pmf_core.catalog.footprints import CATALOG_VERSION
from pmf_core.parametric.integers import Ints
from pmf_core.planning.arguments import NozzleSet
from pmf_core.plant.module import NO_SETUP, Module
from pmf_core.plant.part import Part
from pmf_core.plant.problem import Problem
from pmf_core.plant.setup import Target
from pmf_core.results.document import Document
from pmf_core.results.result import ResultRow, problem_row

# Raise it whenever the same inputs could give other stored rows; all is then planned anew.
PLANNER_VERSION = 3

# In place of the index of a part's nozzle set.
NOT_PLACED = -1
# Its nozzle set is empty. A known size that no nozzle picks has an empty set of its own.
UNKNOWN = 0


class Draft(NamedTuple):
    """One result to make."""

    module: Module
    document: Document
    # Its row of pmf_plans, as far as it is known.
    row: ResultRow
    # The rest is for plans, so that a whole batch is solved without reading their documents.
    target: Target = NO_SETUP
    problems: tuple[Problem, ...] = ()
    # Its parts of unknown size, and whether its data has no error but for those.
    unknown: Sequence[Part] = ()
    is_sound: bool = True

    @property
    def is_valid(self) -> bool:
        return self.is_sound and all(part.package is not None for part in self.unknown)


class BatchParts(NamedTuple):
    """The parts of a batch's plans. `plan_id` is an index into its drafts."""

    rows: pa.Table
    # By row: an index into `nozzle_sets`, or NOT_PLACED.
    nozzle_set: Ints
    nozzle_sets: list[NozzleSet]


@dataclass(frozen=True)
class Batch:
    drafts: list[Draft]
    effort: int
    method: str
    parts: BatchParts | None = None
    bom_line_fates: Counter[str] = field(default_factory=Counter)

    @property
    def fingerprints(self) -> list[str]:
        return [draft.row["fingerprint"] for draft in self.drafts]


class Rows(dict[str, list[dict[str, Any]]]):
    """By the name of the results table, less its pmf_. A plan_id is the index of a draft."""

    def __init__(self, batch: Batch, stored: Collection[str]) -> None:
        self.batch = batch
        # The rows of pmf_plans by draft, for those that are not stored.
        self.new = {
            index: {"plan_id": index, **draft.row}
            for index, draft in enumerate(batch.drafts)
            if draft.row["fingerprint"] not in stored
        }
        self["plans"] = list(self.new.values())
        # The tables that have too many rows to be made one by one.
        self.whole: dict[str, pa.Table] = {}

    def __missing__(self, table: str) -> list[dict[str, Any]]:
        return self.setdefault(table, [])

    def add(self, table: str, index: int, rows: Iterable[ResultRow]) -> None:
        self[table] += [{"plan_id": index, **row} for row in rows]

    def add_problems(self, index: int, problems: Iterable[Problem]) -> None:
        self.add(
            "problems", index, [problem_row(p, self.batch.drafts[index].row) for p in problems]
        )


def method(effort: int) -> str:
    """The versions and limits that a plan depends on."""
    return (
        f"planner {PLANNER_VERSION}, catalog {CATALOG_VERSION}, "
        f"OR-Tools {ortools.__version__}, effort {effort}"
    )
