"""An OpenPnP configuration, as its machine.xml, packages.xml and parts.xml give it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from pmf_core.errors import InputError
from pmf_core.files.designs.containers.elements import Record, reading, records
from pmf_core.files.designs.containers.text import read_utf8
from pmf_core.files.designs.formats.openpnp import millimetres, point_of
from pmf_core.files.designs.measures.geometry import Frame, Point, number

FILES = ("machine.xml", "packages.xml", "parts.xml")
# Feeders that hold their parts loose or in a tray, where no tape can take their place.
_NOT_TAPE = ("Tray", "LoosePart", "Heap", "Tube")


class Tip(NamedTuple):
    """One of our nozzles. Dwells add to those of the position."""

    name: str
    pick_seconds: float
    place_seconds: float
    changer_mm: Point | None


class Position(NamedTuple):
    """What OpenPnP calls a nozzle. Tips go by name, and those that no longer exist are left out."""

    offset_mm: Point
    tip: str | None
    tips: tuple[str, ...]
    has_changer: bool
    pick_seconds: float
    place_seconds: float


class FeederPlace(NamedTuple):
    """A feeder, or an empty slot. One that is disabled has no part."""

    name: str
    point_mm: Point | None
    part: str | None = None
    tape_width_mm: float | None = None
    is_tape: bool = True


class Package(NamedTuple):
    tips: tuple[str, ...]
    # The body's sides, longer first
    size_mm: tuple[float, float] | None


class OpenPnpPart(NamedTuple):
    package: str
    height_mm: float | None


@dataclass(frozen=True)
class Configuration:
    """What the files lack is None. Rates are those of the axes, before the factor `speed`."""

    positions: list[Position]
    tips: list[Tip]
    speed: float
    speed_mm_s: Point | None
    acceleration_mm_s2: Point | None
    camera_mm: Point | None
    settle_seconds: float | None
    feeders: list[FeederPlace]
    packages: dict[str, Package]
    parts: dict[str, OpenPnpPart]
    # What the files have, and pmf leaves aside.
    notes: list[str]


def read_configuration(folder: Path) -> Configuration:
    paths = {path.name.lower(): path for path in folder.iterdir()} if folder.is_dir() else {}
    if "machine.xml" not in paths:
        raise InputError(
            f"{folder} has no machine.xml. Give OpenPnP's configuration folder, which is "
            ".openpnp2 in its user's home."
        )
    notes: list[str] = []
    found, packages, parts = (_records(paths, name, notes) for name in FILES)
    if not found:
        raise InputError(f"{paths['machine.xml']} describes no machine. Give OpenPnP's own file.")
    with reading(found[0]) as machine:
        tips = _tips(machine)
        heads = [head for head in machine.iterfind("heads/head") if head.findall("nozzles/nozzle")]
        if not heads or not tips:
            raise InputError(
                f"{found[0].place}: the machine has no nozzle, or no nozzle tip. Add them in "
                "OpenPnP; a file of OpenPnP 1 must first be opened and saved in OpenPnP 2."
            )
        notes += [f"Only the first of its {len(heads)} heads was read."] * (len(heads) > 1)
        nozzles = heads[0].findall("nozzles/nozzle")
        camera = machine.find("cameras/camera[@looking='Up']")
        if machine.find("part-alignments/part-alignment[@enabled='true']") is None:
            camera = None
        # With any other method, the camera waits only until its picture is still.
        is_fixed = camera is not None and camera.get("settle-method", "FixedTime") == "FixedTime"
        settle = camera.get("settle-time-ms") if camera is not None and is_fixed else None
        speeds = _rates(machine, nozzles[0], "feedrate-per-second")
        notes += _driver_limits(machine, max(speeds)) if speeds else []
        return Configuration(
            positions=[_position(nozzle, tips) for nozzle in nozzles],
            tips=list(tips.values()),
            speed=number(machine.get("speed", "1")) or 1,
            speed_mm_s=speeds,
            acceleration_mm_s2=_rates(machine, nozzles[0], "acceleration-per-second-2"),
            camera_mm=_place(camera, "head-offsets"),
            settle_seconds=None if settle is None else number(settle) / 1000,
            feeders=list(_feeders(machine)),
            packages=dict(_packages(packages, tips)),
            parts=dict(_parts(parts)),
            notes=notes,
        )


def distinct_names(names: Iterable[str]) -> Iterator[str]:
    """A name that is taken, in any letter case, gets a number.

    >>> list(distinct_names(["a", "A", "a (2)"]))
    ['a', 'A (2)', 'a (2) (2)']
    """
    taken, copies = set[str](), Counter[str]()
    for name in names:
        free = name
        while free.casefold() in taken:
            copies[name.casefold()] += 1
            free = f"{name} ({copies[name.casefold()] + 1})"
        taken.add(free.casefold())
        yield free


def _records(paths: Mapping[str, Path], name: str, notes: list[str]) -> list[Record]:
    if name not in paths:
        notes.append(f"There is no {name}, so nothing of it was read.")
        return []
    stem, doubts = name.removesuffix(".xml"), list[str]()
    data = read_utf8(paths[name], doubts)
    # The import has no --encoding, which the usual warning would advise.
    notes += [f"{name} is not UTF-8, so its encoding was guessed. Check the names."] * bool(doubts)
    noun = stem.removesuffix("s")
    if not (found := list(records(data, paths[name], [f"openpnp-{stem}/{noun}"], ["string"]))):
        notes.append(f"{name} lists no {noun}. Check that it is OpenPnP's own file.")
    return found


def _tips(machine: Element) -> dict[str, Tip]:
    """By id."""
    tips = machine.findall("nozzle-tips/nozzle-tip")
    names = distinct_names(tip.get("name", "").strip() or tip.get("id", "tip") for tip in tips)
    return {
        tip.get("id", ""): Tip(name, *_dwells(tip), _place(tip, "changer-start-location"))
        for tip, name in zip(tips, names, strict=True)
    }


def _position(nozzle: Element, tips: Mapping[str, Tip]) -> Position:
    current = tips.get(nozzle.get("current-nozzle-tip-id", ""))
    return Position(
        _place(nozzle, "head-offsets") or (0, 0),
        current and current.name,
        _compatible(nozzle, tips),
        nozzle.get("changer-enabled") == "true",
        *_dwells(nozzle),
    )


def _dwells(element: Element) -> tuple[float, float]:
    pick, place = (element.get(f"{act}-dwell-milliseconds", "0") for act in ("pick", "place"))
    return number(pick) / 1000, number(place) / 1000


def _compatible(element: Element, tips: Mapping[str, Tip]) -> tuple[str, ...]:
    ids = {(tag.text or "").strip() for tag in element.iterfind("compatible-nozzle-tip-ids/string")}
    return tuple(tip.name for tip_id, tip in tips.items() if tip_id in ids)


def _rates(machine: Element, nozzle: Element, tag: str) -> Point | None:
    """Of the axes that move the nozzle; or, where those only transform others, of the first."""
    rates = []
    for letter in "XY":
        axes = machine.findall(f"axes/axis[@type='{letter}']")
        axes.sort(key=lambda axis: axis.get("id") != nozzle.get(f"axis-{letter}-id"))
        rates.append(next(filter(None, (_length(axis.find(tag)) for axis in axes)), None))
    x, y = rates
    return (x, y) if x and y else None


def _driver_limits(machine: Element, top_speed: float) -> Iterator[str]:
    """Such a limit is on the path and not on an axis, which our model of travel cannot say."""
    for driver in machine.iterfind(".//driver[@max-feed-rate]"):
        if 0 < (limit := millimetres(driver, "max-feed-rate") / 60) < top_speed:
            yield (
                f"The axes' speeds were taken, but a driver limits each move to {limit:.0f} mm/s. "
                "If that limit stays, lower the speeds in gantries to it."
            )


def _feeders(machine: Element) -> Iterator[FeederPlace]:
    in_banks = {f.get("id"): f for f in machine.iterfind("properties//bank/feeders/feeder")}
    for feeder in machine.iterfind("feeders/feeder"):
        # A slot has the place, and the feeder that sits in it has the part.
        inserted = in_banks.get(feeder.get("feeder-id"))
        part, width = (
            (feeder if inserted is None else inserted).get("part-id"),
            _length(feeder.find("tape-width")),
        )
        yield FeederPlace(
            feeder.get("name") or feeder.get("id", ""),
            _pick_point(feeder, _place(inserted, "offsets") or (0, 0), width or 8),
            (part or None) if feeder.get("enabled") == "true" else None,
            width,
            not any(word in feeder.get("class", "") for word in _NOT_TAPE),
        )
    # Photon feeders find their slots on the bus, so the file does not say which is where.
    for slot in machine.iterfind("properties//slot[@address]"):
        yield FeederPlace(f"Slot {slot.get('address')}", _place(slot, "location"))


def _pick_point(feeder: Element, offset: Point, tape_width_mm: float) -> Point | None:
    """That of its first part. Each class of feeder measures it from something else."""
    for start, end, aside in (
        ("reference-hole", "last-hole", (-2, tape_width_mm / 2 - 0.5)),
        ("fiducial-1", "fiducial-2", (0, _length(feeder.find("pocket-centerline")) or 0)),
    ):
        if first := _place(feeder, f"{start}-location"):
            x, y = _place(feeder, f"{end}-location") or first
            return Frame(*first, math.degrees(math.atan2(y - first[1], x - first[0]))).place(aside)
    if point := _place(feeder, "location"):
        turn = number(feeder.findall("location")[0].get("rotation", "0"))
        return Frame(*point, turn).place(offset)
    return None


def _packages(found: list[Record], tips: Mapping[str, Tip]) -> Iterator[tuple[str, Package]]:
    for record in found:
        with reading(record) as package:
            sides = [
                millimetres(footprint, f"body-{side}")
                for footprint in package.findall("footprint")[:1]
                for side in ("width", "height")
            ]
            size = (max(sides), min(sides)) if sides and min(sides) > 0 else None
            yield package.get("id", "").strip(), Package(_compatible(package, tips), size)


def _parts(found: list[Record]) -> Iterator[tuple[str, OpenPnpPart]]:
    for record in found:
        with reading(record) as part:
            height = millimetres(part, "height", "height-units")
            package = part.get("package-id", "").strip()
            yield part.get("id", "").strip(), OpenPnpPart(package, height if height > 0 else None)


def _place(element: Element | None, tag: str) -> Point | None:
    """OpenPnP writes 0, 0 for a place that was never set."""
    found = None if element is None else element.find(tag)
    return None if found is None or not any(point := point_of(found)) else point


def _length(element: Element | None) -> float | None:
    return None if element is None else max(0, millimetres(element, "value")) or None
