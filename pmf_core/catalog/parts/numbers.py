"""Makers' part numbers whose series states the package. The series are in `data/`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache

from pmf_core.catalog.footprints import Footprint, recognize_footprint
from pmf_core.catalog.footprints.cases import crystal_of_body
from pmf_core.catalog.footprints.chips import is_imperial
from pmf_core.catalog.footprints.codes import package_of_code
from pmf_core.catalog.footprints.footprint import THROUGH_HOLE, Body, metric_body, sized
from pmf_core.catalog.footprints.tables import table
from pmf_core.catalog.parts.wording import Wording, wording

KINDS = (
    "resistors",
    "capacitors",
    "inductors",
    "protection",
    "leds",
    "semiconductors",
    "crystals",
    "electromechanical",
)

_SIDES = re.compile(r"([\d.]*)x([\d.]+)")
# Series are looked up by this many of their first characters, and none has fewer.
_KEY = 2


@dataclass(frozen=True)
class Series:
    """Numbers that open with one of `starts` and go on as `then` says.

    The groups of `then`, or else the opening itself, are the size code. `sizes` gives the size
    for a code; else `code` names the way to read it; else `size` holds for the whole series.
    """

    starts: str
    then: str = ""
    sizes: dict[str, str] = field(default_factory=dict)
    code: str = ""
    size: str = ""
    kind: str = "SMD"


def read_part_number(text: str) -> Footprint | None:
    """The package of the one maker's part that `text` holds, alone or among other words.

    >>> read_part_number("FP-GRM155-0_05-IPC_A").package
    '0402'
    """
    return _read(wording(text))


@lru_cache(maxsize=1 << 12)
def _read(text: Wording) -> Footprint | None:
    found = set(_numbers(text))
    return found.pop() if len(found) == 1 and "accessory" not in text.topics else None


def _numbers(text: Wording) -> Iterator[Footprint]:
    joined, at = "-".join(text.words), 0
    for word in text.words:
        for start, series in _index().get(joined[at : at + _KEY], ()):
            if not joined.startswith(start, at):
                continue
            match = _pattern(series.then).match(joined, at + len(start))
            if match and (found := _sized(series, "".join(match.groups("")) or start)):
                yield found
                break
        at += len(word) + 1


def _sized(series: Series, code: str) -> Footprint | None:
    if size := series.sizes.get(code) or series.size:
        return named_size(size, series.kind)
    return _decoded(series.code, code, series.kind) if series.code else None


@cache
def named_size(size: str, kind: str) -> Footprint | None:
    """A size as the data writes it: THT, two sides, x and a width, or a package's name."""
    if size == "THT":
        return THROUGH_HOLE
    sides = None if size.startswith("0") and size[1] != "." else _SIDES.fullmatch(size)
    if sides is None:
        return recognize_footprint(size)
    if not sides[1]:
        return Footprint(kind, "smd", None, float(sides[2]))
    return _of_body(kind, (float(sides[1]), float(sides[2])))


@lru_cache(maxsize=1 << 12)
def _decoded(scheme: str, code: str, kind: str) -> Footprint | None:
    match scheme:
        case "inch":
            return recognize_footprint(f"R_{code}") if is_imperial(code) else None
        case "metric":
            return recognize_footprint(f"R_{code}Metric")
        case "sides":
            body = metric_body(code)
            return _of_body(kind, body) if min(body) >= 1 else None
        case "square":
            return _of_body(kind, (int(code) / 10, int(code) / 10))
        case "millimetres":
            return _of_body(kind, (int(code), int(code)))
        case "outline":
            return recognize_footprint(code)
        case _:
            return package_of_code(code)


def _of_body(kind: str, body: Body) -> Footprint:
    return crystal_of_body(body) if kind == "Crystal" else sized(kind, body)


@cache
def _pattern(then: str) -> re.Pattern[str]:
    return re.compile(then)


def all_series() -> Iterator[Series]:
    """Every series, in the order in which they are tried."""
    for kind in KINDS:
        data = table(kind, "parts")
        for maker in data["maker"]:
            for row in maker["series"]:
                yield Series(**{"kind": data.get("kind", "SMD"), **row})


@cache
def _index() -> dict[str, list[tuple[str, Series]]]:
    index = defaultdict(list)
    for series in all_series():
        for start in series.starts.split():
            index[start[:_KEY]].append((start, series))
    return dict(index)
