"""What is to be built, and the lines that can build it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pmf_core.errors import InputError
from pmf_core.parametric.integers import whole_number
from pmf_core.planning.arguments import (
    Nozzles,
    checked_counts,
    checked_flag,
    checked_list,
    checked_mapping,
    checked_number,
    checked_text,
    errors_in,
    optional_mapping,
    set_fields,
)
from pmf_core.planning.lines.station import MAX_SECONDS, Station, checked_stations

MAX_PANELS = 10**7
# Due and release times lie within some thirty years of the start.
MAX_TIME = 10**9


@dataclass(frozen=True)
class Line:
    """Machines in a row. Stations of one name, on any lines, are one machine."""

    name: str
    stations: Sequence[Station]
    seconds_per_changeover: float = 0
    seconds_per_feeder: float = 0

    def __post_init__(self) -> None:
        checked_text(self.name, "A line's name")
        with errors_in(f"Line {self.name!r}"):
            checked: dict[str, Any] = {"stations": checked_stations(self.stations)}
            for name in ("seconds_per_changeover", "seconds_per_feeder"):
                checked[name] = checked_number(getattr(self, name), name, 0, MAX_SECONDS)
        set_fields(self, checked)


@dataclass(frozen=True)
class Variant:
    """What a job is on one line. None stands for the job's own, or for the week's `nozzles`."""

    quantities: Mapping[str, int] | None = None
    nozzles: Nozzles | None = None
    pins: Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        with errors_in("A variant"):
            if self.quantities is not None:
                set_fields(self, {"quantities": _checked_quantities(self.quantities)})
            optional_mapping(self.nozzles, "nozzles")
            if self.pins is not None:
                set_fields(self, {"pins": _checked_pins(self.pins)})


@dataclass(frozen=True)
class Job:
    """One side of an order, with the `quantities` of one panel. Times are working seconds.

    It starts no sooner than `release_seconds`, nor before the job named by `after` has ended.
    `lines` names those that it may use. `pins` gives a part's only station, and so rules out the
    lines without that station. A `started` job is first on its line. `variants` goes by line.
    """

    name: str
    quantities: Mapping[str, int] = field(hash=False)
    panels: int = 1
    due_seconds: float | None = None
    after: str | None = None
    release_seconds: float = 0
    lines: Sequence[str] | None = None
    pins: Mapping[str, str] | None = field(default=None, hash=False)
    started: bool = False
    variants: Mapping[str, Variant] | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        checked_text(self.name, "A job's name")
        with errors_in(f"Job {self.name!r}"):
            set_fields(self, self._checked())

    def _checked(self) -> dict[str, Any]:
        checked: dict[str, Any] = {
            "quantities": _checked_quantities(self.quantities),
            "panels": whole_number(self.panels, "panels", least=1, most=MAX_PANELS),
            "release_seconds": _checked_time(self.release_seconds, "release_seconds"),
            "started": checked_flag(self.started, "started"),
        }
        if self.due_seconds is not None:
            checked["due_seconds"] = _checked_time(self.due_seconds, "due_seconds")
        if self.after is not None:
            checked_text(self.after, "after")
        if self.lines is not None:
            checked["lines"] = checked_list(self.lines, "lines")
        if self.pins is not None:
            checked["pins"] = _checked_pins(self.pins)
        if self.variants is not None:
            checked["variants"] = dict(checked_mapping(self.variants, "variants", "line").items())
        for variant in checked.get("variants", {}).values():
            if not isinstance(variant, Variant):
                raise InputError(f"variants holds {variant!r}. Give a Variant for each line.")
        return checked


def _checked_quantities(given: Any) -> dict[str, int]:
    return checked_counts(checked_mapping(given, "quantities"), "quantities", least=0)


def _checked_pins(given: Any) -> dict[str, str]:
    return dict(checked_mapping(given, "pins").items())


def _checked_time(given: Any, name: str) -> float:
    """A time may lie before the start, as the due time of an order that is late already does."""
    return checked_number(given, name, -MAX_TIME, MAX_TIME)
