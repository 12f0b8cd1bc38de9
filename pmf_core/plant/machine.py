"""The plant's machines. Setups, lines, programs and weeks all take theirs from here."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from pmf_core.planning.lines.station import TIMINGS
from pmf_core.planning.programs.gantry import Gantry, Rack
from pmf_core.planning.timing import Timings
from pmf_core.plant.gantry import GEOMETRY_TABLES, LoadedFeeder, Rows, read_geometry, slots_in_racks
from pmf_core.plant.problem import Problem
from pmf_core.plant.tables.records import Fault, Record, records_by
from pmf_core.plant.tables.text_rows import Tables
from pmf_core.plant.values import shown
from pmf_core.wording import listed

# From one feeder slot to the next, on a machine with no racks.
DEFAULT_PITCH_MM = 8


@dataclass(frozen=True, eq=False)
class Machine:
    """With an error among `problems`, the other fields may be empty."""

    machine_id: str | None = None
    positions: int = 0
    max_changes: int = 0
    # Copies by nozzle; None means any nozzle in any number.
    stock: dict[str, int] | None = None
    timings: Timings = Timings()  # noqa: RUF009 (frozen)
    # None means enough.
    feeder_slots: int | None = None
    problems: tuple[Problem, ...] = ()
    # The values that were ignored, by column. A count does without them, but a line cannot.
    ignored: Mapping[str, Fault] = field(default_factory=dict)
    # None if the plant gives it none, or with `geometry_faults`, each a sentence with its remedy.
    gantry: Gantry | None = None
    geometry_faults: tuple[str, ...] = ()
    # Whether the plant has begun to give it a gantry.
    wants_programs: bool = False
    # These need no gantry.
    racks: tuple[Rack, ...] = ()
    loaded: tuple[LoadedFeeder, ...] = ()
    # By position, from 1: the only nozzles that it can hold. One that is absent holds any.
    position_nozzles: Mapping[int, Collection[str]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return f"machine {self.machine_id}"

    @property
    def has_timings(self) -> bool:
        return any(getattr(self.timings, name) or name in self.ignored for name in TIMINGS)

    @property
    def pitch_mm(self) -> float:
        """From one slot to the next. Where racks differ it is the finest, so a tape fits in all."""
        # A step that was measured as 7.999 mm still takes a tape of 8 mm.
        steps = [round(math.hypot(*rack.step_mm), 1) for rack in self.racks if rack.slots > 1]
        return min(steps, default=DEFAULT_PITCH_MM)


def read_machines(
    tables: Tables, spelling: Mapping[str, str], warnings: list[str]
) -> dict[str, Machine]:
    """`spelling` gives each nozzle's one name by its case-folded form."""
    rows = records_by(tables, "machines", "machine_id")
    others = {n: records_by(tables, n, "machine_id") for n in ("nozzle_stock", *GEOMETRY_TABLES)}
    for name, by_machine in others.items():
        if strays := sorted(filter(None, by_machine.keys() - rows.keys())):
            named = listed(strays, most=5)
            warnings.append(f"{name} names {named}, which machines lacks. Correct the id.")
        if name in GEOMETRY_TABLES and None in by_machine:
            warnings.append(f"{name} has rows with no machine_id, which were left out. Fill it in.")
    machines = {
        key: _machine(key, rows[key], {n: others[n].get(key, []) for n in others}, spelling)
        for key in sorted(filter(None, rows))
    }
    warnings += [f"For programs, {fault}" for m in machines.values() for fault in m.geometry_faults]
    return machines


def _machine(
    machine_id: str, rows: list[Record], others: Rows, spelling: Mapping[str, str]
) -> Machine:
    row, title = rows[0], f"machine {machine_id}"
    if len(rows) > 1 or "positions" in row.faults:
        said = f"{title} has {len(rows)} different rows. Keep one."
        said = said if len(rows) > 1 else row.faults["positions"].sentence(title)
        return Machine(machine_id, problems=(Problem("bad_setup", said),))
    problems = [
        Problem("ignored_value", fault.sentence(title, " and was ignored"))
        for fault in row.faults.values()
    ]
    stock_rows = others["nozzle_stock"]
    has_slots = row["feeder_slots"] is not None or "feeder_slots" in row.faults
    return Machine(
        machine_id,
        row["positions"],
        row["max_changes"] or 0,
        _stock(title, stock_rows, spelling, problems) if stock_rows else None,
        _timings(row),
        row["feeder_slots"] if has_slots else slots_in_racks(others["racks"]),
        tuple(problems),
        row.faults,
        **read_geometry(title, row["positions"], row["seconds_per_change"] or 0, others, spelling),
    )


def _timings(row: Record) -> Timings:
    """With no timing above 0, a machine has no time, rather than one of 0 s."""
    if not any(row[name] for name in TIMINGS):
        return Timings(seconds_per_change=row["seconds_per_change"])
    return Timings(
        row["seconds_per_subtour"],
        row["seconds_per_placement"],
        row["seconds_per_change"],
        row["seconds_per_panel"] or 0,
    )


def _stock(
    title: str, rows: Sequence[Record], spelling: Mapping[str, str], problems: list[Problem]
) -> dict[str, int]:
    stock: dict[str, int] = {}
    for row in rows:
        nozzle, copies = row["nozzle"], row["copies"]
        if nozzle is None or row.faults:
            written = row.faults["copies"].written if row.faults else str(copies)
            said = f"is {shown(written)}. Give a nozzle and a whole number from 0 in nozzle_stock."
        elif stock.setdefault(spelling[nozzle.casefold()], copies) != copies:
            said = "is given twice. Keep one row in nozzle_stock."
        else:
            continue
        problems.append(Problem("bad_setup", f"the stock of {shown(nozzle)} on {title} {said}"))
    return dict(sorted(stock.items()))
