"""Which nozzles pick a part. The first rule that names it decides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple, TypeVar, get_args

from pmf_core.catalog.evidence import Evidence, SizeSource
from pmf_core.catalog.footprints import Footprint, Mounting, recognize_footprint
from pmf_core.catalog.footprints.tapes import with_tape
from pmf_core.catalog.parts.readings import readings
from pmf_core.planning.arguments import NozzleSet

T = TypeVar("T")

MOUNTINGS: tuple[Mounting, ...] = get_args(Mounting)


class WidthRange(NamedTuple):
    """A nozzle picks bodies whose shorter side is in this range, both ends included."""

    nozzle: str
    min_width_mm: float
    max_width_mm: float


class Handling(NamedTuple):
    """What the machine does with a package."""

    # None if the machine does not place it; empty if no rule gives it a nozzle.
    nozzles: NozzleSet | None
    width_mm: float | None = None
    # False if neither a rule nor any source says that it is an SMD part.
    recognized: bool = True
    mounting: Mounting | None = None
    length_mm: float | None = None
    # None if it has no size, as is the case for all that is not placed.
    size_from: SizeSource | None = None
    # Whether a part number or a description could still give other nozzles.
    may_change: bool = False

    @property
    def unknown(self) -> bool:
        """Whether it lacks a nozzle only because its size is not known."""
        return self.nozzles == () and self.width_mm is None


@dataclass(frozen=True)
class NozzleRules:
    """Package keys are case-folded; part keys are as written."""

    by_part: Mapping[str, NozzleSet] = field(default_factory=dict)
    by_package: Mapping[str, NozzleSet] = field(default_factory=dict)
    ranges: Sequence[WidthRange] = ()
    packages: Mapping[str, Footprint] = field(default_factory=dict)
    saved_answers: Mapping[str, Footprint] = field(default_factory=dict)
    saved_drawings: Mapping[str, Footprint] = field(default_factory=dict)
    # By each other name of a part, the one that it is planned under.
    aliases: Mapping[str, str] = field(default_factory=dict)

    @property
    def nozzles(self) -> set[str]:
        sets = [*self.by_part.values(), *self.by_package.values()]
        return {name for names in sets for name in names} | {r.nozzle for r in self.ranges}

    def has_answer(self, package: str) -> bool:
        """Whether the plant or a person has spoken of this package."""
        return any(_named(said, package.casefold()) for said in (self.packages, self.saved_answers))

    def handling(
        self,
        package: str | None,
        part: str | None = None,
        description: str | None = None,
        drawing: Footprint | None = None,
    ) -> Handling:
        """Try the part, the package as written, the recognised package, then the body's width.

        `drawing` is what a design file says: the mounting of its pads, and perhaps a body.
        A rule that names a package overrides any mounting but the site's or a person's.
        """
        written = (package or "").casefold()
        named = recognize_footprint(package) if package else None
        drawings = [d for d in (drawing, _named(self.saved_drawings, written)) if d]
        body = Evidence(pads=drawings[0].mounting if drawings else None)
        self._add_answers(body, written, named.package.casefold() if named else None)
        body.add("name", named)

        nozzles = self.by_part.get(part) if part is not None else None
        if nozzles is None and (body.mounting == "smd" or not self.has_answer(written)):
            nozzles = _named(self.by_package, written)
        if nozzles is None:
            nozzles = self._by_recognized(body, named)

        may_change = nozzles is None and body.is_open
        if may_change:
            nozzles = self._add_readings(body, package, part, description)
            may_change = nozzles is None and body.is_open
        for measured in drawings:
            body.add("drawing", measured)
        return self._handling(body, nozzles, may_change)

    def height_and_tape(
        self, package: str | None, part: str | None = None
    ) -> tuple[float | None, float | None]:
        """Each from the plant's packages, or else the saved ones, or else the catalog."""
        named = recognize_footprint(package) if package else None
        if named is None or named.width_mm is None:
            named = next((footprint for _, footprint in readings(package, part, None)), named)
        keys = [name.casefold() for name in (package, named and named.package) if name]
        answers = [_named(known, k) for known in (self.packages, self.saved_answers) for k in keys]
        sources = [source for source in (*answers, named and with_tape(named)) if source]
        return (
            next((source.height_mm for source in sources if source.height_mm), None),
            next((source.tape_width_mm for source in sources if source.tape_width_mm), None),
        )

    def _add_answers(self, body: Evidence, *keys: str | None) -> None:
        for key in filter(None, keys):
            body.add("packages", _named(self.packages, key))
        for key in filter(None, keys):
            body.add("person", _named(self.saved_answers, key))

    def _add_readings(
        self, body: Evidence, package: str | None, part: str | None, description: str | None
    ) -> NozzleSet | None:
        """Add what the part's texts say, and give the nozzles of a rule for the package read."""
        main = self.aliases.get(part or "")
        of_main = readings(package, main, None) if main else ()
        for source, footprint in chain(readings(package, part, description), of_main):
            if body.mounting not in (None, footprint.mounting):
                continue
            self._add_answers(body, footprint.package.casefold())
            body.add(source, footprint)
            nozzles = self._by_recognized(body, footprint)
            if nozzles is not None or not body.is_open:
                return nozzles
        return None

    def _by_recognized(self, body: Evidence, footprint: Footprint | None) -> NozzleSet | None:
        if footprint is None or body.mounting != "smd":
            return None
        return self.by_package.get(footprint.package.casefold())

    def _handling(self, body: Evidence, nozzles: NozzleSet | None, may_change: bool) -> Handling:
        if nozzles is None and body.mounting != "smd":
            if body.mounting is None:
                return Handling((), recognized=False, may_change=may_change)
            return Handling(None, mounting=body.mounting, may_change=may_change)
        if nozzles is None:
            nozzles = self._by_width(body.width_mm)
        return Handling(
            nozzles, body.width_mm, True, "smd", body.length_mm, body.size_from, may_change
        )

    def _by_width(self, width_mm: float | None) -> NozzleSet:
        if width_mm is None:
            return ()
        fitting = {r.nozzle for r in self.ranges if r.min_width_mm <= width_mm <= r.max_width_mm}
        return tuple(sorted(fitting))


def _named(known: Mapping[str, T], key: str) -> T | None:
    """KiCad writes Library:Name in boards and BOMs, but Name alone in libraries and positions."""
    return known.get(key) or known.get(key.rpartition(":")[2]) if known else None


# An invented set with the usual overlaps, for trying pmf without a plant. It is no maker's data.
EXAMPLE_RANGES = (
    WidthRange("N1", 0.1, 0.6),
    WidthRange("N2", 0.45, 1.7),
    WidthRange("N3", 1.2, 4.5),
    WidthRange("N4", 3.5, 10),
    WidthRange("N5", 8, 100),
)
EXAMPLE_POSITIONS = 4
