"""Checks on what callers hand to the planning functions."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from numbers import Real
from typing import Any, TypeVar

from pmf_core.errors import InputError
from pmf_core.parametric.integers import MAX_NUMBER, whole_number

MAX_POSITIONS = 128
MAX_PLACEMENTS = 10**15

T = TypeVar("T")
NozzleSet = tuple[str, ...]
# By part: the nozzles that can pick it.
Nozzles = Mapping[str, Collection[str]]


@contextmanager
def errors_in(place: str) -> Iterator[None]:
    """Begin the message of an `InputError` with this place."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def set_fields(record: object, checked: Mapping[str, Any]) -> None:
    """Give a frozen dataclass the checked forms of its fields."""
    for name, value in checked.items():
        object.__setattr__(record, name, value)


def checked_text(given: Any, name: str) -> str:
    if not isinstance(given, str):
        raise InputError(f"{name} is {given!r}. Give it as text.")
    return given


def checked_flag(given: Any, name: str) -> bool:
    if given not in (True, False):
        raise InputError(f"{name} is {given!r}. Give True or False.")
    return bool(given)


def checked_number(given: Any, name: str, least: int, most: int) -> float:
    if isinstance(given, Real | Decimal) and not isinstance(given, bool):
        try:
            if least <= (number := float(given)) <= most:
                return number
        except (ValueError, OverflowError):
            pass
    raise InputError(f"{name} is {given!r}. Give a number from {least:,} to {most:,}.")


def checked_list(given: Any, name: str, wanted: str = "a list") -> tuple[Any, ...]:
    # A bare string would be read letter by letter.
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{name} is {given!r}. Give {wanted}.")
    return tuple(given)


def checked_records(given: Any, kind: type[T], key: str = "name") -> dict[str, T]:
    """A list of one `kind`, by the field that tells them apart."""
    plural, wanted = f"{kind.__name__.lower()}s", f"a {kind.__name__} for each"
    found: dict[str, T] = {}
    for record in checked_list(given, plural, f"a list with {wanted}"):
        if not isinstance(record, kind):
            raise InputError(f"{plural} holds {record!r}. Give {wanted}.")
        if (name := getattr(record, key)) in found:
            raise InputError(f"Two {plural} are named {name!r}. Give each its own {key}.")
        found[name] = record
    return found


def checked_mapping(given: Any, name: str, by: str = "part") -> Mapping[Any, Any]:
    """Anything with `items` will do, such as a pandas Series. It is not copied."""
    if not hasattr(given, "items"):
        raise InputError(f"{name} is {given!r}. Give a dict by {by}.")
    mapping: Mapping[Any, Any] = given
    return mapping


def optional_mapping(given: Any, name: str, by: str = "part") -> Mapping[Any, Any]:
    return {} if given is None else checked_mapping(given, name, by)


def checked_counts(
    given: Any,
    name: str,
    parts: Iterable[str] | None = None,
    least: int = 1,
    most: int = MAX_NUMBER,
) -> dict[str, int]:
    """Whole numbers by part, if any are given. With `parts`, no other entries are looked at."""
    counts = optional_mapping(given, name)
    entries = counts.items() if parts is None else ((p, counts[p]) for p in parts if p in counts)
    return {part: whole_number(n, f"{name}[{part!r}]", least, most) for part, n in entries}


def checked_parts(
    quantities: Mapping[str, int], nozzles: Nozzles
) -> list[tuple[str, int, NozzleSet]]:
    """Each part to place with its quantity and nozzles, sorted so that input order is no factor."""
    parts, nozzles = [], checked_mapping(nozzles, "nozzles")
    for part, given in checked_mapping(quantities, "quantities").items():
        if quantity := whole_number(given, f"The quantity of part {part!r}", most=MAX_PLACEMENTS):
            names = checked_nozzles(nozzles.get(part, ()), f"nozzles[{part!r}]")
            parts.append((part, quantity, tuple(sorted(set(names) - {None}, key=str))))
    whole_number(sum(part[1] for part in parts), "The sum of quantities", most=MAX_PLACEMENTS)
    return sorted(parts, key=lambda part: str(part[0]))


def groups_of(parts: Iterable[tuple[str, int, NozzleSet]]) -> Counter[NozzleSet]:
    """Components to place, by the nozzles that pick them."""
    groups: Counter[NozzleSet] = Counter()
    for _, quantity, nozzles in parts:
        groups[nozzles] += quantity
    return groups


def checked_head(head: Iterable[str | None]) -> tuple[str | None, ...]:
    """The nozzle on each position."""
    nozzles = checked_nozzles(head, "The head")
    whole_number(len(nozzles), "The head's number of positions", least=1, most=MAX_POSITIONS)
    return nozzles


def checked_nozzles(given: Any, name: str) -> tuple[Any, ...]:
    return checked_list(given, name, "a list of nozzle names")


def checked_stock(stock: Mapping[str, int | None], positions: int) -> dict[str, int]:
    return {
        nozzle: positions if copies is None else whole_number(copies, f"The stock of {nozzle!r}")
        for nozzle, copies in checked_mapping(stock, "stock", by="nozzle").items()
    }


def checked_limits(given: Any, positions: int) -> dict[int, tuple[str, ...]]:
    """By position, from 1: the only nozzles that it can hold. One with None holds any."""
    limits = {}
    for key, names in checked_mapping(given, "position_nozzles", by="position").items():
        position = whole_number(key, "A position in position_nozzles", 1, positions)
        if names is not None:
            limits[position] = checked_nozzles(names, f"position_nozzles[{position}]")
    return limits
