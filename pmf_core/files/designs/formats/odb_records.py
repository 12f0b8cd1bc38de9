"""The line files of ODB++, and the packages and outlines that they draw."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pmf_core.files.designs import limits
from pmf_core.files.designs.containers.text import line_at
from pmf_core.files.designs.measures.geometry import (
    Box,
    Point,
    Stroke,
    arc_about,
    bounds,
    box_at,
    circle,
    number,
    union,
)
from pmf_core.files.designs.measures.measuring import Measure, measure
from pmf_core.files.designs.measures.pattern import Pad, Pattern

_UNITS = re.compile(rb"^(?:UNITS[ \t]*=[ \t]*|U[ \t]+)(MM|INCH)\b", re.MULTILINE | re.IGNORECASE)
_KICAD = re.compile(rb"^HDR KiCad", re.MULTILINE)
_LINE = re.compile(rb"^[ \t]*+([^#\s][^\n]{0,4000}+)", re.MULTILINE)


class Package(NamedTuple):
    name: str
    measure: Measure | None
    pins: list[Point]


class LineFile:
    def __init__(self, data: bytes, place: str, mm: float = 25.4) -> None:
        """`mm` is the job's unit, for a file that names none."""
        self.data, self.place, self.offset = data, place, 0
        units = _UNITS.search(data, 0, 20_000)
        self.mm = mm if not units else 1 if units[1].upper() == b"MM" else 25.4

    def here(self) -> str:
        return line_at(self.place, self.data, self.offset)

    def lines(self, start: int = 0) -> Iterator[str]:
        limits.check_lines(self.place, self.data.count(b"\n", start))
        for line in _LINE.finditer(self.data, start):
            self.offset = line.start()
            yield line[1].decode(errors="replace").rstrip() or "#"

    def point(self, words: list[str], index: int) -> Point:
        return number(words[index]) * self.mm, number(words[index + 1]) * self.mm

    def draw(self, words: list[str], strokes: list[list[Point]]) -> None:
        """Adds what an outline record draws."""
        keyword = words[0]
        if keyword == "RC":
            (x, y), (dx, dy) = self.point(words, 1), self.point(words, 3)
            strokes.append(list(Box(x, y, x + dx, y + dy).ring))
        elif keyword in ("CR", "SQ"):
            centre, half = self.point(words, 1), number(words[3]) * self.mm
            ring = (
                circle(centre, half) if keyword == "CR" else box_at(centre, 2 * half, 2 * half).ring
            )
            strokes.append(list(ring))
        elif keyword == "OB":
            strokes.append([self.point(words, 1)])
        elif keyword == "OS" and strokes:
            strokes[-1].append(self.point(words, 1))
        elif keyword == "OC" and strokes:
            start, end, centre = strokes[-1][-1], self.point(words, 1), self.point(words, 3)
            strokes[-1] += arc_about(centre, start, end, clockwise=words[5].upper() == "Y")[1:]
        if strokes and max(len(strokes), len(strokes[-1])) > limits.RECORD_ITEMS:
            what = f"one outline has over {limits.RECORD_ITEMS:,} points"
            raise limits.too_large(self.here(), what)


def _words(line: str) -> list[str]:
    return line.partition(";")[0].split() or ["#"]


def read_profile(file: LineFile) -> list[Stroke]:
    strokes: list[list[Point]] = []
    with limits.reading(file.here):
        for line in file.lines():
            file.draw(_words(line), strokes)
    return [tuple(stroke) for stroke in strokes]


def read_packages(file: LineFile) -> list[Package]:
    """Each PKG record has an outline, and so has each of the PIN records that follow it."""
    packages: list[Package] = []
    # The package's own line and outline come first.
    parts: list[tuple[list[str], list[list[Point]]]] = []
    first = re.search(rb"^PKG\s", file.data, re.MULTILINE)
    with limits.reading(file.here):
        for line in file.lines(first.start()) if first else ():
            words = _words(line)
            if words[0] == "PKG" and parts:
                packages.append(_package(file, parts))
                limits.check_components(file.place, len(packages))
                parts = []
            if words[0] in ("PKG", "PIN"):
                parts.append((words, []))
                if len(parts) > limits.RECORD_ITEMS:
                    what = f"one package has over {limits.RECORD_ITEMS:,} pins"
                    raise limits.too_large(file.here(), what)
            elif parts:
                file.draw(words, parts[-1][1])
        return [*packages, _package(file, parts)] if parts else packages


def _pin_words(words: list[str]) -> list[str]:
    """PIN name type x y ..., where the name may be empty or have spaces."""
    ends = (at for at in range(len(words) - 2, 0, -1) if words[at] in ("T", "B", "S"))
    at = next((at for at in ends if re.match(r"[-+.\d]", words[at + 1])), 2)
    return [words[0], " ".join(words[1:at]), *words[at:]]


def _package(file: LineFile, parts: list[tuple[list[str], list[list[Point]]]]) -> Package:
    (head, outline), *pins = parts
    pattern = Pattern(bound=[tuple(stroke) for stroke in outline])
    pins = [(_pin_words(words), strokes) for words, strokes in pins]
    centres = [file.point(words, 3) for words, _ in pins]
    is_kicad = _KICAD.search(file.data, 0, 500) is not None
    for (words, strokes), centre in zip(pins, centres, strict=True):
        kind, electrical, mount = words[2], *(*words[6:8], "U", "U")[:2]
        is_drilled = kind in ("T", "B")
        # KiCad lists the openings of a stencil as pins too.
        is_stencil = is_kicad and electrical == "U"
        if mount == "H" or is_stencil or (is_drilled and electrical == "M"):
            continue
        box = union(map(bounds, strokes)) if strokes else box_at(centre, 1, 1)
        # The record's hole size is unused, and always 0.
        drill = max(min(box.dx, box.dy) / 2, 0.1) if is_drilled else 0
        pattern.pads.append(Pad(words[1], box, drill))
    return Package(head[1], measure(pattern), centres)
