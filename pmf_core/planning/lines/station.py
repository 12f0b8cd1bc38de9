"""One machine of a line."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pmf_core.parametric.integers import whole_number
from pmf_core.planning.arguments import (
    checked_head,
    checked_limits,
    checked_number,
    checked_records,
    checked_stock,
    checked_text,
    errors_in,
    set_fields,
)
from pmf_core.planning.heads.limits import PositionNozzles, can_hold
from pmf_core.planning.schedule import Head

MICROSECONDS = 1_000_000
MAX_STATIONS = 12
MAX_SECONDS = 1_000_000
TIMINGS = ("seconds_per_panel", "seconds_per_subtour", "seconds_per_placement")


@dataclass(frozen=True)
class Station:
    """A machine with its head, which has a nozzle or None for each position.

    Timings count to the nearest microsecond. No `feeder_slots` means enough. Chosen heads and
    changes come from `stock`, which counts the nozzles on the head too: a type not in it has no
    copies, and no `stock` means any number. `max_changes` limits the changes before the last
    placement. Those that then bring back `head` take their time as well, but are not limited.
    `position_nozzles` has, by position from 1, the only other nozzles that it can be given.
    """

    name: str
    head: Head
    seconds_per_subtour: float = 1
    seconds_per_placement: float = 0
    seconds_per_panel: float = 0
    feeder_slots: int | None = None
    stock: Mapping[str, int] | None = field(default=None, hash=False)
    max_changes: int = 0
    seconds_per_change: float = 0
    position_nozzles: PositionNozzles = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        checked_text(self.name, "A station's name")
        with errors_in(f"Station {self.name!r}"):
            checked: dict[str, Any] = {"head": (head := checked_head(self.head))}
            for name in (*TIMINGS, "seconds_per_change"):
                checked[name] = checked_number(getattr(self, name), name, 0, MAX_SECONDS)
            checked["max_changes"] = whole_number(self.max_changes, "max_changes")
            if self.feeder_slots is not None:
                checked["feeder_slots"] = whole_number(self.feeder_slots, "feeder_slots")
            if self.stock is not None:
                checked["stock"] = checked_stock(self.stock, len(head))
            checked["position_nozzles"] = checked_limits(self.position_nozzles, len(head))
        set_fields(self, checked)

    def can_hold(self, position: int, nozzle: str | None) -> bool:
        return can_hold(self.position_nozzles, self.head, position, nozzle)

    def microseconds(self, subtours: int, placements: int, changes: int = 0) -> int:
        """The time for one panel. It passes through even if nothing is placed on it."""
        return (
            to_microseconds(self.seconds_per_panel)
            + to_microseconds(self.seconds_per_subtour) * subtours
            + to_microseconds(self.seconds_per_placement) * placements
            + to_microseconds(self.seconds_per_change) * changes
        )


def to_microseconds(seconds: float) -> int:
    return round(seconds * MICROSECONDS)


def checked_stations(stations: Iterable[Station]) -> tuple[Station, ...]:
    row = tuple(checked_records(stations, Station).values())
    whole_number(len(row), "The number of stations", least=1, most=MAX_STATIONS)
    return row
