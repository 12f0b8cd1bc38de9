"""The plant's machines. Setups, lines, programs and weeks all take theirs from here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pmf_core.planning.lines.station import TIMINGS
from pmf_core.planning.timing import Timings
from pmf_core.plant.problem import Problem
from pmf_core.plant.tables.records import Fault, Record, records_by
from pmf_core.plant.tables.text_rows import Tables
from pmf_core.plant.values import shown
from pmf_core.wording import listed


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

    @property
    def title(self) -> str:
        return f"machine {self.machine_id}"

    @property
    def has_timings(self) -> bool:
        return any(getattr(self.timings, name) or name in self.ignored for name in TIMINGS)


def read_machines(
    tables: Tables, spelling: Mapping[str, str], warnings: list[str]
) -> dict[str, Machine]:
    """`spelling` gives each nozzle's one name by its case-folded form."""
    rows, stock = (records_by(tables, name, "machine_id") for name in ("machines", "nozzle_stock"))
    if strays := sorted(filter(None, stock.keys() - rows.keys())):
        warnings.append(
            f"nozzle_stock names {listed(strays, most=5)}, which machines lacks. Correct the id."
        )
    return {
        machine_id: _machine(machine_id, rows[machine_id], stock.get(machine_id, []), spelling)
        for machine_id in sorted(filter(None, rows))
    }


def _machine(
    machine_id: str, rows: list[Record], stock_rows: list[Record], spelling: Mapping[str, str]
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
    return Machine(
        machine_id,
        row["positions"],
        row["max_changes"] or 0,
        _stock(title, stock_rows, spelling, problems) if stock_rows else None,
        _timings(row),
        row["feeder_slots"],
        tuple(problems),
        row.faults,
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
