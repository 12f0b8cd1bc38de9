"""A machine's geometry and times, and the placements that it is to make."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pmf_core.errors import InputError
from pmf_core.parametric.integers import whole_number
from pmf_core.planning.arguments import (
    MAX_POSITIONS,
    checked_flag,
    checked_limits,
    checked_list,
    checked_number,
    checked_records,
    checked_text,
    errors_in,
    set_fields,
)

Point = tuple[float, float]
Holdable = Mapping[int, Collection[str]] | Sequence[Collection[str] | None]

MAX_MM = 100_000
MAX_RATE = 10**9
MAX_ACTION_SECONDS = 3600
MAX_SLOTS = 5000
# Picks that the head makes within this distance of each other can share a stroke.
GANG_MM = 0.05


@dataclass(frozen=True, slots=True)
class Placement:
    """One component, at (`x_mm`, `y_mm`) from the gantry's `board_mm`."""

    designator: str
    part: str
    x_mm: float
    y_mm: float

    def __post_init__(self) -> None:
        if not all(isinstance(name, str) and name for name in (self.designator, self.part)):
            raise InputError(f"{self} lacks a name. Give its designator and its part as text.")
        for name in ("x_mm", "y_mm"):
            what = f"Placement {self.designator!r}: {name}"
            set_fields(self, {name: checked_number(getattr(self, name), what, -MAX_MM, MAX_MM)})


@dataclass(frozen=True)
class Rack:
    """A row of feeder slots. They count from 1, at `first_mm`, and lie `step_mm` apart."""

    name: str
    first_mm: Point
    step_mm: Point
    slots: int

    def __post_init__(self) -> None:
        checked_text(self.name, "A rack's name")
        with errors_in(f"Rack {self.name!r}"):
            points = {name: _pair(getattr(self, name), name) for name in ("first_mm", "step_mm")}
            set_fields(self, {**points, "slots": whole_number(self.slots, "slots", 1, MAX_SLOTS)})
            if self.slots > 1 and self.step_mm == (0, 0):
                raise InputError("step_mm is (0, 0). Give the way from one slot to the next.")
            _pair(self.point(self.slots), f"the place of slot {self.slots}")

    def point(self, slot: int, width: int = 1) -> Point:
        """Where a feeder is picked: the middle of `width` slots from `slot` on."""
        steps = slot - 1 + (width - 1) / 2
        (x, y), (step_x, step_y) = self.first_mm, self.step_mm
        return x + steps * step_x, y + steps * step_y


@dataclass(frozen=True)
class Gantry:
    """Where things lie in a machine, and how quickly its head works. Pairs are (x, y).

    `offsets_mm` has a point for each position; a revolver's are all the same. With no `camera_mm`
    components are seen on the way, and with no `changer_mm` no nozzle is changed.
    `position_nozzles` gives the only nozzles that a position can hold: a dict by position, from 1,
    or a list with None for a position that holds any.
    """

    offsets_mm: Sequence[Point]
    racks: Sequence[Rack]
    board_mm: Point
    speed_mm_s: Point
    acceleration_mm_s2: Point
    seconds_per_pick: float
    seconds_per_place: float
    gang_picks: bool = False
    camera_mm: Point | None = None
    seconds_per_look: float = 0
    changer_mm: Point | None = None
    seconds_per_change: float = 0
    position_nozzles: Holdable | None = None

    def __post_init__(self) -> None:
        offsets = checked_list(self.offsets_mm, "offsets_mm", "a point for each position")
        whole_number(len(offsets), "The number of points in offsets_mm", 1, MAX_POSITIONS)
        checked: dict[str, Any] = {
            "offsets_mm": tuple(
                _pair(offset, f"The offset of position {p}") for p, offset in enumerate(offsets, 1)
            ),
            "racks": _racks(self.racks),
            "board_mm": _pair(self.board_mm, "board_mm"),
            "gang_picks": checked_flag(self.gang_picks, "gang_picks"),
            "position_nozzles": _holdable(self.position_nozzles, len(offsets)),
        }
        for name in ("speed_mm_s", "acceleration_mm_s2"):
            checked[name] = _pair(getattr(self, name), name, 1, MAX_RATE)
        for name in ("camera_mm", "changer_mm"):
            if getattr(self, name) is not None:
                checked[name] = _pair(getattr(self, name), name)
        for name in (f"seconds_per_{action}" for action in ("pick", "place", "look", "change")):
            checked[name] = checked_number(getattr(self, name), name, 0, MAX_ACTION_SECONDS)
        set_fields(self, checked)

    def holds(self, position: int, nozzle: str | None) -> bool:
        """Whether this position, counted from 1, can hold the nozzle. Any can be empty."""
        only = None if self.position_nozzles is None else self.position_nozzles[position - 1]
        return nozzle is None or only is None or nozzle in only


def _pair(given: Any, name: str, least: int = -MAX_MM, most: int = MAX_MM) -> Point:
    pair = checked_list(given, name, "two numbers, (x, y)")
    # A dict would be read by its keys.
    if len(pair) != 2 or isinstance(given, Mapping):
        raise InputError(f"{name} is {given!r}. Give two numbers, (x, y).")
    x = checked_number(pair[0], f"{name} in x", least, most)
    return x, checked_number(pair[1], f"{name} in y", least, most)


def _racks(given: Any) -> tuple[Rack, ...]:
    if not (racks := tuple(checked_records(given, Rack).values())):
        raise InputError(f"racks is {given!r}. Give a list with at least one Rack.")
    whole_number(sum(rack.slots for rack in racks), "The sum of the racks' slots", 1, MAX_SLOTS)
    return racks


def _holdable(given: Any, positions: int) -> tuple[tuple[str, ...] | None, ...] | None:
    if given is None:
        return None
    if not isinstance(given, Mapping):
        rows = checked_list(given, "position_nozzles", "a dict of nozzles by position")
        if len(rows) != positions:
            raise InputError(
                f"position_nozzles has {len(rows)} positions, but offsets_mm has {positions}. "
                "Write None for each position that holds any nozzle."
            )
        given = dict(enumerate(rows, start=1))
    only = {p: tuple(sorted(row, key=str)) for p, row in checked_limits(given, positions).items()}
    return tuple(map(only.get, range(1, positions + 1)))
