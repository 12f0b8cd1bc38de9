"""The body that a pattern's pads suggest by themselves."""

from collections.abc import Sequence
from statistics import median
from typing import Literal, NamedTuple

from pmf_core.files.designs.measures.geometry import Box, bounds, box_at, union

Layout = Literal["chip", "rows", "ring", "grid", "other"]
_ALIGNED_MM = 0.06


class Lands(NamedTuple):
    """`guess` is the likeliest body. `gap` lies between the rows; `extent` holds every pad."""

    layout: Layout
    guess: Box
    gap: Box
    extent: Box
    # The leads seem to stand out from the body, as a gull wing's do.
    has_wings: bool = False

    def transposed(self) -> "Lands":
        guess, gap, extent = (box.transposed() for box in (self.guess, self.gap, self.extent))
        return Lands(self.layout, guess, gap, extent, self.has_wings)


def read_lands(pads: Sequence[Box]) -> Lands:
    extent = union(pads)
    turned = [pad.transposed() for pad in pads]
    if len(pads) == 2:
        (x1, y1), (x2, y2) = pads[0].centre, pads[1].centre
        return _chip(pads) if abs(x1 - x2) >= abs(y1 - y2) else _chip(turned).transposed()
    if found := _grid(pads, extent) or _ring(pads, turned, extent):
        return found
    upright, lying = _rows(pads), _rows(turned)
    if upright and (not lying or upright[0] >= lying[0]):
        return upright[1]
    return lying[1].transposed() if lying else Lands("other", extent, extent, extent)


def _chip(pads: Sequence[Box]) -> Lands:
    """Two pads side by side. Each end of the body rests a little beyond its pad's middle."""
    first, second = sorted(pads)
    extent = union(pads)
    gap = Box(first.right, extent.bottom, max(first.right, second.left), extent.top)
    span = second.centre[0] - first.centre[0]
    length = max(span, gap.dx + 0.55 * (extent.dx - gap.dx))
    # A diode's leads are narrow and far apart, and its body is wider than its pads.
    width = max(0.87 * extent.dy, 0.4 * length)
    if length < 2.2 and extent.dy < length:
        width = min(width, 0.64 * length)
    elif extent.dy > 0.7 * extent.dx:
        # An inductor's terminals lie under it.
        length = max(length, min(width, 0.87 * extent.dx))
    return Lands("chip", box_at(extent.centre, length, width), gap, extent)


def _grid(pads: Sequence[Box], extent: Box) -> Lands | None:
    size = median(pad.dx for pad in pads)
    balls = [pad for pad in pads if abs(pad.dx - size) < 0.02 and abs(pad.dy - size) < 0.02]
    if len(balls) < max(4, 0.9 * len(pads)) or size > 0.8:
        return None
    return Lands(
        "grid",
        extent.grown((0.4 if len(pads) < 30 else 0.9) * size),
        bounds(pad.centre for pad in pads),
        extent,
    )


def _edges(pads: Sequence[Box]) -> tuple[list[Box], list[Box]]:
    """The pads of the leftmost and of the rightmost column."""
    left, _, right, _ = union(pads)
    return (
        [pad for pad in pads if pad.left < left + _ALIGNED_MM + 0.2 * pad.dx],
        [pad for pad in pads if pad.right > right - _ALIGNED_MM - 0.2 * pad.dx],
    )


def _ring(pads: Sequence[Box], turned: Sequence[Box], extent: Box) -> Lands | None:
    left, right = ([pad for pad in edge if pad.dx > pad.dy] for edge in _edges(pads))
    low, high = ([pad for pad in edge if pad.dx > pad.dy] for edge in _edges(turned))
    if min(map(len, (left, right, low, high))) < 2:
        return None
    gap = Box(union(left).right, union(low).right, union(right).left, union(high).left)
    if min(gap.dx, gap.dy) <= 0:
        return None
    reach = median(pad.dx for pad in left)
    # Rows of gull wings stop well short of the corners, since the body lies inside them.
    has_wings = reach >= 1.1 and min(gap.dx, gap.dy) >= 4.8 and union(left).dy < gap.dy - 0.4
    guess = gap.grown(-0.1) if has_wings else extent.grown(-0.35 * min(reach, 1.2))
    return Lands("ring", guess, gap, extent, has_wings)


def _rows(pads: Sequence[Box]) -> tuple[tuple[int, float], Lands] | None:
    """Two columns of pads, and how well that reading fits."""
    left, right = _edges(pads)
    first, second, extent = union(left), union(right), union(pads)
    if second.left <= first.right or len(left) + len(right) < 0.6 * len(pads):
        return None
    gap = Box(first.right, extent.bottom, second.left, extent.top)
    row = max(left, right, key=len)
    reach, breadth = median(pad.dx for pad in row), median(pad.dy for pad in row)
    pitch = (union(row).dy - breadth) / max(1, len(row) - 1)
    span = second.centre[0] - first.centre[0]
    has_wings = _are_wings(pads, row, gap, pitch)
    if has_wings:
        # Small outlines have long pads that reach well under the body.
        across = max(gap.dx, min(0.62 * span, 1.6))
        along = extent.dy + 0.4
    else:
        is_slender = reach > 1.5 * breadth
        across = extent.dx - (0.75 if is_slender else 0.5) * min(reach, 1.5)
        along = extent.dy + (0.3 if is_slender else -0.4 * min(breadth, 1.5))
    guess = box_at((gap.centre[0] if has_wings else extent.centre[0], gap.centre[1]), across, along)
    fit = len(left) + len(right), gap.dx
    return fit, Lands("rows", guess, gap, extent, has_wings)


def _are_wings(pads: Sequence[Box], row: Sequence[Box], gap: Box, pitch: float) -> bool:
    """Leadless packages have short pads, or plump ones, or a large one under the body."""
    reach, breadth = median(pad.dx for pad in row), median(pad.dy for pad in row)
    largest = max(pads, key=lambda pad: pad.area)
    if largest.area > 2.5 * min(pad.area for pad in pads):
        is_tab = not gap.holds(largest.centre)
        return gap.dx >= 1.5 * largest.dx if is_tab else reach > 1.05 and gap.dx > 2
    if len(pads) in (3, 5, 6) and 0.6 <= pitch <= 2 and breadth <= 1.05:
        return reach >= 0.6 and gap.dx + 2 * reach >= 2.2
    slenderness = 1.9 if len(pads) <= 6 else 1.3
    return reach >= max(0.85, slenderness * breadth) and gap.dx >= (reach if reach >= 1 else 3)
