"""A kind of result, declared once. Writing, Parquet, verify, prune and DataFrames go by this."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, NamedTuple

from pmf_core.plant.module import Module
from pmf_core.plant.plant import Plant
from pmf_core.plant.positions import Positions
from pmf_core.results.drafts import Draft, Rows
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.result import Result
from pmf_core.settings import Settings


class Subject(NamedTuple):
    """A module, with all that its run knows of it."""

    module: Module
    positions: Positions | None
    plant: Plant
    settings: Settings


class Following(NamedTuple):
    """How the results of a kind come from a run's plans, once those are made."""

    # A plant for which this is false pays nothing.
    is_wanted: Callable[[Plant, Settings], bool]
    drafts: Callable[[Subject, StoredPlan], Iterable[Draft]]
    # Reading plans back is slow, and is then spared for the modules that have no positions.
    needs_positions: bool = False


@dataclass(frozen=True)
class Kind:
    """Every result has a row in pmf_plans and pmf_plan_inputs, and may have some in pmf_problems.

    Tables go by their names less the pmf_, so that a what-if need not import their declarations.
    """

    # Its result_kind in pmf_plans
    name: str
    # Its other tables, whose first column is plan_id.
    tables: tuple[str, ...]
    # By Parquet file, the table that gives its rows. The other columns come from pmf_plans.
    files: Mapping[str, str]
    # Adds the rows of these drafts of `rows.batch`, by index. It touches no database or file.
    solve: Callable[[Rows, Sequence[int]], None]
    # Raises CertificateError unless a stored one follows from its inputs. It uses no solver.
    check: Callable[[Any], None]
    # The format of the store in which it came. Earlier runs lack its files.
    since: int
    stored_as: Callable[..., Result] = Result
    following: Following | None = None
    # The kinds of run that hold it.
    runs: tuple[str, ...] = ("nightly", "adhoc")
    # Whether stored ones are solved again for the rows of their files, which can beat reading them.
    is_solved_again: bool = False


def on_first_use(name: str) -> Callable[..., Any]:
    """Stands for `module:function`, and imports it when called. Every what-if loads each KIND."""
    return lambda *arguments: resolve_name(name)(*arguments)
