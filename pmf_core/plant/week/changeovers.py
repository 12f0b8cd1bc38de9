"""How long a line or a setup stands still between two batches."""

from typing import NamedTuple

import pyarrow as pa

from pmf_core.errors import InputError
from pmf_core.plant.plant import Plant
from pmf_core.plant.setup import Target
from pmf_core.plant.tables.records import Record


class Changeover(NamedTuple):
    seconds_per_changeover: float = 0
    seconds_per_feeder: float = 0


class Changeovers:
    """The table changeovers. What it lacks or misnames is added to `warnings`."""

    def __init__(self, table: pa.Table, plant: Plant, warnings: list[str]) -> None:
        self.warnings, self._rows = warnings, dict[tuple[str, str] | None, Changeover]()
        for row in (Record("changeovers", cells.items()) for cells in table.to_pylist()):
            kind = "line" if row["line_id"] else "setup"
            name = row[f"{kind}_id"]
            title = f"{kind} {name}" if name else "all lines and setups"
            for fault in row.faults.values():
                raise InputError(f"changeovers: {fault.sentence(title)}")
            times = Changeover(row["seconds_per_changeover"], row["seconds_per_feeder"])
            if self._rows.setdefault((kind, name) if name else None, times) != times:
                raise InputError(f"changeovers has different rows for {title}. Keep one.")
            if name and name not in (plant.lines if kind == "line" else plant.setups):
                warnings.append(f"changeovers names {title}, which the plant lacks. Correct it.")

    def of(self, target: Target) -> Changeover:
        if found := self._rows.get((target.kind, target.name or ""), self._rows.get(None)):
            return found
        where = f" on {target.title}" if self._rows else ""
        self.warnings.append(
            f"Changeovers{where} are taken to cost no time. Give theirs in the table changeovers."
        )
        return Changeover()
