"""What a week is planned from, and its form as a document."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from pmf_core.planning.lines.plan import Load
from pmf_core.planning.programs.gantry import Rack
from pmf_core.planning.schedule import Assignment, Mount
from pmf_core.planning.week.plan import Batch
from pmf_core.plant.gantry import LoadedFeeder
from pmf_core.plant.week.changeovers import Changeover
from pmf_core.plant.week.order import Order
from pmf_core.plant.week.shifts import Calendar, Shifts, zone_of
from pmf_core.results.document import Document
from pmf_core.results.plans.documents import read_inputs
from pmf_core.results.plans.inputs import PlanInputs

# Raise it whenever the same inputs could give other rows.
WEEK_VERSION = 1


class Shelves(NamedTuple):
    """A machine's feeders as the week finds them. `widths` has the parts of several slots."""

    racks: Sequence[Rack]
    loaded: Sequence[LoadedFeeder]
    widths: Mapping[str, int]


@dataclass(frozen=True)
class WeekInputs:
    start: datetime
    timezone: str
    shifts: Shifts
    orders: Sequence[Order]
    # Of each ordered module's plans, on each of its setups and lines.
    documents: Sequence[Document]
    # By the title of the setup or line
    changeovers: Mapping[str, Changeover]
    effort: int
    machines: Mapping[str, Shelves]
    # The stored week, which settles ties.
    previous: Sequence[Batch]
    # The name of the orders' file; None for the plant's.
    file: str | None
    # The inputs of each side's program, as if one machine of its setup or line placed all of it.
    programs: Sequence[Mapping[str, Any]]

    @cached_property
    def plans(self) -> list[PlanInputs]:
        return list(map(read_inputs, self.documents))

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.shifts, zone_of(self.timezone), self.start)

    def document(self) -> Document:
        plan = {name: getattr(self, name) for name in ("timezone", "shifts", "effort", "file")}
        plan |= {"version": WEEK_VERSION, "start": self.start.isoformat()}
        plan["previous"] = list(map(batch_json, self.previous))
        orders = [
            [cell.isoformat() if isinstance(cell, datetime) else cell for cell in order]
            for order in self.orders
        ]
        machines = {
            name: [list(map(asdict, racks)), loaded, widths]
            for name, (racks, loaded, widths) in self.machines.items()
        }
        documents = [list(map(bytes.decode, each)) for each in self.documents]
        return Document.of(
            plan=plan,
            setup={"changeovers": self.changeovers, "machines": machines},
            bom={"orders": orders},
            rules={"documents": documents, "programs": self.programs},
        )

    @classmethod
    def of(cls, document: Document) -> "WeekInputs":
        read = document.inputs()
        machines = {
            name: Shelves([Rack(**r) for r in racks], [LoadedFeeder(*f) for f in loaded], widths)
            for name, (racks, loaded, widths) in read["machines"].items()
        }
        return cls(
            datetime.fromisoformat(read["start"]),
            read["timezone"],
            read["shifts"],
            list(map(_order, read["orders"])),
            [Document(*map(str.encode, each)) for each in read["documents"]],
            {title: Changeover(*times) for title, times in read["changeovers"].items()},
            read["effort"],
            machines,
            list(map(batch_of, read["previous"])),
            read["file"],
            read["programs"],
        )


def batch_json(batch: Batch) -> dict[str, Any]:
    loads = [
        vars(load)
        | {"assignments": [[*vars(one).values()] for one in load.assignments]}
        | {"mounts": list(map(astuple, load.mounts))}
        for load in batch.loads
    ]
    return vars(batch) | {"loads": loads}


def batch_of(read: dict[str, Any]) -> Batch:
    own: dict[str, Any] = {
        action: {machine: tuple(parts) for machine, parts in read[action].items()}
        for action in ("load", "unload", "keep")
    }
    own["loads"] = tuple(map(_load, read["loads"]))
    return Batch(**read | own)


def _load(read: dict[str, Any]) -> Load:
    read["assignments"] = tuple(Assignment(*one) for one in read["assignments"])
    read["mounts"] = tuple(Mount(*one) for one in read["mounts"])
    read["head"] = tuple(read["head"])
    return Load(**read)


def _order(cells: list[Any]) -> Order:
    cells[3:5] = [text and datetime.fromisoformat(text) for text in cells[3:5]]
    cells[5] = cells[5] and tuple(cells[5])
    return Order(*cells)
