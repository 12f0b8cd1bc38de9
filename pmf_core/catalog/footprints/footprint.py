"""What a footprint's name says about its part."""

from dataclasses import dataclass, field
from typing import Literal

Mounting = Literal["smd", "through_hole", "none"]
Body = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Footprint:
    """A package, its mounting and its body without leads.

    `width_mm` is the body's shorter side. Both sides are None where neither the name nor a
    standard settles them, and for whatever the machine does not place.
    """

    package: str
    mounting: Mounting
    length_mm: float | None = None
    width_mm: float | None = None
    # Only programs and weeks ask for these, so recognition leaves them out.
    height_mm: float | None = field(default=None, repr=False)
    tape_width_mm: float | None = field(default=None, repr=False)


THROUGH_HOLE = Footprint("Through-hole", "through_hole")


def smd(package: str, body: Body | None) -> Footprint:
    """A placed part whose body sides come in either order."""
    if body is None:
        return Footprint(package, "smd")
    return Footprint(package, "smd", float(max(body)), float(min(body)))


def sized(kind: str, body: Body) -> Footprint:
    """A placed part of no standard package, named by its kind and its body."""
    return smd(f"{kind}-{max(body):g}x{min(body):g}", body)


def alike(one: Body, other: Body, tolerance: float) -> bool:
    """Whether each side of `one` is within the share `tolerance` of that side of `other`."""
    pairs = zip(sorted(one), sorted(other), strict=True)
    return all(abs(side - nominal) <= tolerance * nominal + 1e-9 for side, nominal in pairs)


def metric_body(code: str) -> Body:
    """The sides that a four-digit metric code gives in tenths of a millimetre."""
    return int(code[:2]) / 10, int(code[2:]) / 10


class AmbiguousName(Exception):
    """A name with two readings. It ends the search, so that no weaker rule picks one of them."""
