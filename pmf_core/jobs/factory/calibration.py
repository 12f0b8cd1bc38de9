"""pmf calibrate: each machine's timings, fitted to the times that its panels really took."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from statistics import fmean
from typing import Any, NamedTuple

import sqlalchemy as sa

from pmf_core.errors import InputError
from pmf_core.files.boards.sides import parse_side
from pmf_core.kept.reading import read_kept
from pmf_core.pipeline.extract.from_plant import extract_chosen
from pmf_core.pipeline.validate.step import validate
from pmf_core.planning.calibration import Fit, Panel, fit_timings
from pmf_core.planning.lines.station import TIMINGS
from pmf_core.plant.editing.proposal import Factory, Proposal
from pmf_core.plant.machine import Machine
from pmf_core.plant.plant import Plant
from pmf_core.plant.reader import PlantReader
from pmf_core.plant.tables.records import Record
from pmf_core.results.kinds import solve_whole
from pmf_core.results.plans.stored_plan import StoredPlan
from pmf_core.results.result import PLAN_KEY
from pmf_core.results.tables import PARQUET_FILES
from pmf_core.settings import Settings

# The values of PLAN_KEY: a setup alone has no line, and a line's share has both.
Key = tuple[str | None, ...]


class Work(NamedTuple):
    """What one machine does for one panel."""

    subtours: int
    placements: int
    changes: int = 0


class Measurement(NamedTuple):
    """Its `estimate` is by today's timings, and its `program` includes the time for the panel."""

    module_id: str
    setup_id: str
    line_id: str | None
    side: str
    seconds: float
    work: Work
    estimate: float | None
    program: float | None
    fitted: float | None = None
    is_stoppage: bool = False


@dataclass(frozen=True)
class Calibration:
    machine_id: str
    fit: Fit
    measurements: list[Measurement]

    @property
    def timings(self) -> dict[str, float | None]:
        return dict(zip(TIMINGS, self.fit.timings or (None, None, None), strict=True))

    @property
    def error_before(self) -> float | None:
        """Of today's timings, on the same measurements as the fit's own error."""
        usual = [m for m in self.measurements if not m.is_stoppage]
        errors = [abs(m.estimate / m.seconds - 1) for m in usual if m.estimate is not None]
        return fmean(errors) if errors else None

    @property
    def verdict(self) -> str:
        if self.fit.timings is None:
            return f"not enough to tell, as {self.fit.lack}"
        panel, subtour, placement = self.fit.timings
        before = "" if self.error_before is None else f", against {self.error_before:.1%} today"
        return (
            f"{panel:g} s a panel, {subtour:g} s a subtour and {placement:g} s a placement. Times "
            f"that were left out of the fit are then missed by {self.fit.error:.1%}{before}."
        )


class Calibrations(NamedTuple):
    machines: list[Calibration]
    # A sentence for each measurement that could not be used.
    left_out: list[str]


def calibrate(settings: Settings) -> Calibrations:
    """Each time is held against the plan on today's head, so it must have been measured on that."""
    rows: list[Record] = []

    def measured(reader: PlantReader, known: Collection[str]) -> set[str]:
        cells = reader.table("measured_times").to_pylist()
        rows[:] = [Record("measured_times", row.items()) for row in sorted(cells, key=str)]
        return {row["module_id"] for row in rows}.intersection(known)

    work: dict[Key, Work] = {}
    with closing(extract_chosen(settings, measured, also=["measured_times"])) as snapshot:
        for boms in snapshot.batches():
            for plan in solve_whole(validate(boms, settings.effort)):
                work.update(_work(plan) if isinstance(plan, StoredPlan) else ())
    by_machine, left_out = _measurements(rows, snapshot.plant, work, _programs(settings))
    machines = [snapshot.plant.machines[name] for name in sorted(by_machine)]
    return Calibrations([_fitted(m, by_machine[m.machine_id]) for m in machines], left_out)


def new_timings(factory: Factory, calibrations: Sequence[Calibration]) -> Proposal:
    fitted = [each for each in calibrations if each.fit.timings]
    edits = [
        factory.edit("machines", [row | each.timings for row in rows], machine_id=each.machine_id)
        for each in fitted
        for rows in [factory.rows("machines", machine_id=each.machine_id)]
    ]
    names = ", ".join(each.machine_id for each in fitted)
    return Proposal(f"Take the measured timings of {names}", edits)


def measuring(factory: Factory, module_id: str, cells: Mapping[str, str | None]) -> Proposal:
    """One more measured time of the module."""
    row = {**cells, "measured_at": f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"}
    if fault := Record("measured_times", row.items()).faults.get("seconds"):
        raise InputError(fault.sentence("the panel"))
    rows: list[Mapping[str, Any]] = [*factory.rows("measured_times", module_id=module_id), row]
    edit = factory.edit("measured_times", rows, module_id=module_id)
    return Proposal(f"Note a measured time of {module_id}", [edit])


def _work(plan: StoredPlan) -> Iterator[tuple[Key, Work]]:
    row = plan.row
    if not plan.is_on_line and row["subtours"]:
        yield tuple(row[name] for name in PLAN_KEY), Work(row["subtours"], row["placements"])
    for load in plan.loads:
        key = row["module_id"], load.name, row["line_id"], row["side"]
        yield key, Work(load.subtours, load.placements, load.changes + load.restoring_changes)


def _programs(settings: Settings) -> dict[Key, float]:
    query = sa.select(*PARQUET_FILES["programs"].c[*PLAN_KEY, "seconds"])
    rows = read_kept(settings, lambda connection: list(connection.execute(query)))
    return {tuple(row[:-1]): row[-1] for row in rows}


def _measurements(
    rows: Sequence[Record], plant: Plant, work: Mapping[Key, Work], programs: Mapping[Key, float]
) -> tuple[dict[Any, list[Measurement]], list[str]]:
    by_machine, left_out = defaultdict(list), []
    for row in rows:
        side = parse_side(row["side"] or "top") or row["side"]
        key = row["module_id"], row["setup_id"], row["line_id"], side
        where = " of line ".join(filter(None, [f"setup {row['setup_id']}", row["line_id"]]))
        what = f"module {row['module_id']}, {side}, on {where}"
        if row.faults:
            left_out.append(row.faults["seconds"].sentence(f"{what} in measured_times"))
        elif key not in work:
            left_out.append(
                f"measured_times has {what}, which has no plan with a count. Check its names, "
                "its side and its line_id."
            )
        else:
            timings, program = plant.setups[row["setup_id"]].machine.timings, programs.get(key)
            estimate = timings.seconds(*work[key])
            program = None if program is None else program + timings.seconds_per_panel
            found = Measurement(*key, row["seconds"], work[key], estimate, program)
            by_machine[plant.setups[row["setup_id"]].machine.machine_id].append(found)
    return by_machine, list(dict.fromkeys(left_out))


def _fitted(machine: Machine, measurements: list[Measurement]) -> Calibration:
    """The time of a nozzle change is not fitted, but taken off as the machine gives it."""
    per_change = machine.timings.seconds_per_change or 0
    fit = fit_timings(
        [
            Panel(*m.work[:2], max(m.seconds - m.work.changes * per_change, m.seconds / 100))
            for m in measurements
        ]
    )
    if fit.timings:
        fitted = dict(zip(TIMINGS, fit.timings, strict=True))
        timings = replace(machine.timings, seconds_per_change=per_change, **fitted)
        measurements = [
            m._replace(fitted=timings.seconds(*m.work), is_stoppage=index in fit.stoppages)
            for index, m in enumerate(measurements)
        ]
    return Calibration(str(machine.machine_id), fit, measurements)
