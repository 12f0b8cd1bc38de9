"""What is to be built, and the lines that can build it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pmf_core.errors import InputError
from pmf_core.parametric.integers import whole_number
from pmf_core.planning.lines.question import checked_stations
from pmf_core.planning.lines.station import MAX_SECONDS, Station, checked_number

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
        _check_name(self.name, "A line's name")
        try:
            checked: dict[str, Any] = {"stations": checked_stations(self.stations)}
            for name in ("seconds_per_changeover", "seconds_per_feeder"):
                checked[name] = checked_number(getattr(self, name), name, MAX_SECONDS)
        except InputError as error:
            raise InputError(f"Line {self.name!r}: {error}") from None
        for name, value in checked.items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Variant:
    """What a job is on one line. None stands for the job's own, or for the week's `nozzles`."""

    quantities: Mapping[str, int] | None = None
    nozzles: Mapping[str, Collection[str]] | None = None
    pins: Mapping[str, str] | None = None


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
        _check_name(self.name, "A job's name")
        try:
            checked = self._checked()
        except InputError as error:
            raise InputError(f"Job {self.name!r}: {error}") from None
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _checked(self) -> dict[str, Any]:
        if self.after is not None:
            _check_name(self.after, "after")
        if self.started not in (True, False):
            raise InputError(f"started is {self.started!r}. Give True or False.")
        variants = None if self.variants is None else checked_dict(self.variants, "variants")
        for variant in (variants or {}).values():
            if not isinstance(variant, Variant):
                raise InputError(f"variants holds {variant!r}. Give a Variant for each line.")
            for name in ("quantities", "nozzles", "pins"):
                if (given := getattr(variant, name)) is not None and not hasattr(given, "items"):
                    raise InputError(f"A variant has {given!r} for {name}. Give a dict by part.")
        due = self.due_seconds
        return {
            "quantities": {
                part: whole_number(quantity, f"The quantity of part {part!r}")
                for part, quantity in checked_dict(self.quantities, "quantities").items()
            },
            "panels": whole_number(self.panels, "panels", least=1, most=MAX_PANELS),
            "due_seconds": None if due is None else _checked_time(due, "due_seconds"),
            "release_seconds": _checked_time(self.release_seconds, "release_seconds"),
            "lines": None if self.lines is None else checked_list(self.lines, "lines"),
            "pins": None if self.pins is None else checked_dict(self.pins, "pins"),
            "variants": variants,
        }


def checked_dict(given: Any, name: str) -> dict[str, Any]:
    if not hasattr(given, "items"):
        raise InputError(f"{name} is {given!r}. Give a dict.")
    return dict(given.items())


def checked_list(given: Any, name: str) -> tuple[Any, ...]:
    # A bare string would be read letter by letter.
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{name} is {given!r}. Give a list.")
    return tuple(given)


def _check_name(name: Any, what: str) -> None:
    if not isinstance(name, str):
        raise InputError(f"{what} is {name!r}. Give it as text.")


def _checked_time(value: Any, name: str) -> float:
    """A time may lie before the start, as the due time of an order that is late already does."""
    try:
        if value < 0:
            return -checked_number(-value, name, MAX_TIME)
        return checked_number(value, name, MAX_TIME)
    except (InputError, TypeError, ArithmeticError):
        raise InputError(
            f"{name} is {value!r}. Give working seconds, from -{MAX_TIME:,} to {MAX_TIME:,}."
        ) from None
