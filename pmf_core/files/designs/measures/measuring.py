"""What a land pattern says of its component: the mounting, and an estimate of the body."""

from dataclasses import dataclass

from pmf_core.catalog.footprints import Footprint, Mounting
from pmf_core.files.designs.measures.body import estimate_body
from pmf_core.files.designs.measures.geometry import Box, bounds, union
from pmf_core.files.designs.measures.mounting import mounting_of
from pmf_core.files.designs.measures.pattern import Pattern

_SMALLEST_MM, _LARGEST_MM = 0.1, 200


@dataclass(frozen=True, slots=True)
class Measure:
    mounting: Mounting
    # About the pattern's origin.
    body: Box | None = None
    has_pads: bool = True
    has_paste: bool = True

    def footprint(self, package: str) -> Footprint:
        if self.mounting == "smd" and not self.has_paste:
            return Footprint(package, "none")
        if self.mounting != "smd" or self.body is None:
            return Footprint(package, self.mounting)
        width, length = sorted((self.body.dx, self.body.dy))
        return Footprint(package, "smd", round(length, 2), round(width, 2))


def measure(pattern: Pattern) -> Measure:
    pads, layers = pattern.pads, (pattern.body, pattern.silk, pattern.bound)
    has_paste = pattern.has_stencil or any(pad.paste and not pad.drill for pad in pads)
    mounting, lands, pins = mounting_of(pads, has_paste=has_paste)
    if not pads:
        return Measure(mounting, has_pads=False)
    drawn, silk, bound = ([stroke for stroke in layer if stroke] for layer in layers)
    if mounting != "smd":
        # Only its centre and its direction are used, for the picture.
        strokes = drawn or silk or bound
        return Measure(mounting, union([*(pad.box for pad in pads), *map(bounds, strokes)]))
    body = estimate_body(lands, drawn, silk, bound)
    body = bounds([*body.ring, *(pin.centre for pin in pins)])
    is_likely = min(body.dx, body.dy) >= _SMALLEST_MM and max(body.dx, body.dy) <= _LARGEST_MM
    return Measure(mounting, body if is_likely else None, has_paste=has_paste)
