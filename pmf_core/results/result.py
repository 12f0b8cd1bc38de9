"""A stored result of any kind, as its readers see it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pmf_core.errors import CertificateError
from pmf_core.plant.problem import Problem
from pmf_core.results.document import Document

# By the column names of its table.
ResultRow = Mapping[str, Any]

# These name a result among those of its kind. Where one does not apply, it is null.
PLAN_KEY = ("module_id", "setup_id", "line_id", "side")
# The kinds of result that are called plans.
PLAN_KINDS = ("setup", "line")
# Their wording may change from one version to the next; what they say has columns of its own.
SENTENCES = ("bottleneck", "best_action", "message")


@dataclass(frozen=True)
class Result:
    # Of pmf_plans
    row: ResultRow
    # By the table's name, less its pmf_.
    details: Mapping[str, Sequence[ResultRow]]

    @property
    def problem_rows(self) -> Sequence[ResultRow]:
        return self.details["problems"]

    @cached_property
    def document(self) -> Document:
        [packed] = self.details["plan_inputs"]
        return Document.unpack(packed["document"], packed["size_bytes"])

    def rows_of(self, table: str) -> Sequence[ResultRow]:
        return [self.row] if table == "plans" else self.details[table]

    def hold_against(self, columns: ResultRow, problems: Iterable[Problem]) -> None:
        """Raise `CertificateError` unless it has just these columns and problems."""
        own = {"plan_id": self.row["plan_id"], **self.document.keys()}
        require_same(self.row, own | dict(columns), "its")
        wanted = [(problem.part, problem.severity, problem.kind) for problem in problems]
        found = [(row["part"], row["severity"], row["kind"]) for row in self.problem_rows]
        if Counter(found) != Counter(wanted):
            raise CertificateError("its problem rows do not follow from its inputs")


def require_same(row: ResultRow, expected: ResultRow, whose: str) -> None:
    for name, value in row.items():
        if name in SENTENCES and value and expected.get(name):
            continue
        if value != expected.get(name):
            raise CertificateError(f"{whose} {name} is {value}, but should be {expected.get(name)}")


def problem_row(problem: Problem, plan: ResultRow) -> ResultRow:
    said = problem.message(plan["module_id"], plan["side"])
    return {
        "part": problem.part,
        "severity": problem.severity,
        "kind": problem.kind,
        "message": said,
    }
