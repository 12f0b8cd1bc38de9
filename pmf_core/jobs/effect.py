"""pmf effect: the plans of the plant as it is, against those with some tables replaced."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from pmf_core.parametric.status import Status
from pmf_core.pipeline.extract.from_plant import extract_modules
from pmf_core.pipeline.validate.step import validate
from pmf_core.plant.tables import text_schema
from pmf_core.results.kinds import solve
from pmf_core.settings import Settings


class PlanKey(NamedTuple):
    module_id: str
    setup_id: str | None
    line_id: str | None
    side: str


class Figures(NamedTuple):
    """Those of one panel. A plan that cannot be built has the `reason` in their place."""

    seconds: float | None = None
    subtours: int | None = None
    reason: str | None = None


# By plan: its module's volume, and its figures.
Plans = dict[PlanKey, tuple[float, Figures]]

_ABSENT = Figures(reason="The plant would no longer have this plan.")


@dataclass(frozen=True)
class PlanEffect:
    """What becomes of one plan. `reason` says why a lost one is lost."""

    module_id: str
    setup_id: str | None
    line_id: str | None
    side: str
    seconds_before: float | None
    seconds_after: float | None
    subtours_before: int | None
    subtours_after: int | None
    reason: str | None


@dataclass(frozen=True)
class Effect:
    """The totals are a week's, over the plans that can be built both before and after.

    Hours count only those that have a time in both.
    """

    lost: list[PlanEffect]
    gained: list[PlanEffect]
    changed: list[PlanEffect]
    hours_before: float
    hours_after: float
    subtours_before: float
    subtours_after: float
    # Those that only the replaced tables give.
    warnings: list[str]


def effect(settings: Settings, tables: Mapping[str, pa.Table]) -> Effect:
    """Plan as a night does, without and with `tables`, which are whole. Store nothing."""
    texts = {name: table.cast(text_schema(name)) for name, table in tables.items()}
    known: dict[str, Figures] = {}
    before, old_warnings = _plans(settings, {}, known)
    after, warnings = _plans(settings, texts, known)
    lost, gained, changed = [], [], []
    seconds, subtours = [0.0, 0.0], [0.0, 0.0]
    for key in before | after:
        both = before.get(key, (0, _ABSENT)), after.get(key, (0, _ABSENT))
        (_, old), (_, new) = both
        one = PlanEffect(*key, old.seconds, new.seconds, old.subtours, new.subtours, new.reason)
        if old.reason is None and new.reason is None:
            changed += [one] * (old != new)
            for when, (volume, figures) in enumerate(both):
                subtours[when] += volume * (figures.subtours or 0)
                if old.seconds is not None and new.seconds is not None:
                    seconds[when] += volume * (figures.seconds or 0)
        elif old.reason is None:
            lost.append(one)
        elif new.reason is None:
            gained.append(one)
    fresh = [warning for warning in warnings if warning not in old_warnings]
    return Effect(
        lost, gained, changed, seconds[0] / 3600, seconds[1] / 3600, subtours[0], subtours[1], fresh
    )


def _plans(
    settings: Settings, replaced: Mapping[str, pa.Table], known: dict[str, Figures]
) -> tuple[Plans, list[str]]:
    """And the warnings. `known` has figures by fingerprint, so that nothing is planned twice."""
    plans: Plans = {}
    with closing(extract_modules(settings, replaced=replaced)) as snapshot:
        for boms in snapshot.batches():
            rows = solve(batch := validate(boms, settings.effort), known)
            faults = [row for row in reversed(rows["problems"]) if row["severity"] == "error"]
            first_errors = {row["plan_id"]: row["message"] for row in faults}
            for index, row in rows.new.items():
                figures = Figures(row.get("cycle_seconds", row.get("seconds")), row.get("subtours"))
                if row["status"] not in (Status.OPTIMAL, Status.FEASIBLE):
                    figures = Figures(reason=first_errors.get(index, f"It is {row['status']}."))
                known[row["fingerprint"]] = figures
            for draft in batch.drafts:
                key = PlanKey(*(draft.row[name] for name in PlanKey._fields))
                plans[key] = draft.module.volume, known[draft.row["fingerprint"]]
        return plans, list(snapshot.reading.warnings)
