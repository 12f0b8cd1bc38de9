"""What placement files leave unsaid: their unit, and whether the bottom's x is negated.

Each is decided for all of a board's files at once. What stays in doubt gets no position.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median

from pmf_core.catalog.footprints import recognize_footprint
from pmf_core.files.board import Component, Question, Source
from pmf_core.files.boards.board_file import EAGLE_SIDES, Listing
from pmf_core.files.boards.bom_line import PASSIVE
from pmf_core.files.sheets.headings import key
from pmf_core.files.sheets.units import UNITS

# The smallest body, and the least room that pads and nozzles need between two.
_SMALLEST_MM, _CLEARANCE_MM = 0.2, 0.3
_LONGEST_BOARD_MM, _FARTHEST_MM = 1300, 2000
# How far a component's nearest neighbour usually is at most: in a circuit, and on any board.
_CIRCUIT_GAP_MM, _SPARSE_GAP_MM = 15, 45
_CIRCUIT_PASSIVES = 10
# Of the room that neighbours need; a body's size is only known roughly.
_TIGHTEST = 0.7
# Numbers that span less than this could as well be millimetres.
_FEWEST_MILS = 450
_SEVERAL, _SAMPLE = 5, 80
_ASKED: dict[Question, str] = {
    "units": "nothing settles the unit of the coordinates, so the components have no positions. "
    "Choose mm, inch or mil with --units.",
    "bottom_x": "the bottom's x may have been negated, as if seen from below, so that side has no "
    "positions. Choose negated or as-is with --bottom-x.",
}


def settled(
    placed: Sequence[Listing], described: Sequence[Component], bottom_x: str | None
) -> tuple[list[Component], list[Question], list[str]]:
    """The files' components in millimetres as seen from the top, what is open, and what to tell.

    `described` are the components of a BOM or a design, which may know the bodies better.
    """
    bare = [c for x in placed if x.unit is None for c in x.components if c.x_mm is not None]
    units = _likely_units(bare, {c.designator: c for c in described}) if bare else [1.0]
    # Among those, the other side's file may name one, or the kind of file have its custom.
    hints = {x.unit or _custom(x.source) for x in placed}
    units = [unit for unit in units if unit in hints] or units
    unit = units[0] if len(units) == 1 else None
    asked: list[Question] = [] if unit else ["units"]
    components = [_scaled(c, 1 if x.unit else unit) for x in placed for c in x.components]

    told = []
    top = [c.x_mm for c in components if c.side == "top" and c.x_mm is not None]
    below = [c for c in components if c.side == "bottom" and c.x_mm is not None]
    bottom = [c.x_mm or 0 for c in below]
    files = [x.source for x in placed if any(c.side == "bottom" for c in x.components)]
    is_kicad = any(key(file.columns.get("x", "")) in ("posx", "footprintx") for file in files)
    is_negated: bool | None
    if bottom_x or not any(bottom) or all("Gerber" in file.form for file in files):
        is_negated = bottom_x == "negated"
    elif top:
        is_negated = _is_negated(top, bottom, is_kicad=is_kicad)
    elif is_kicad and _sign(bottom) == _sign([c.y_mm or 0 for c in below]) == -1:
        # KiCad's own origin is at the top left, and hardly anybody moves it to the top right.
        is_negated = True
        told.append(
            "every x is negative, so the bottom was taken as seen from below, and turned back. "
            "If the board lies left of its origin, choose as-is with --bottom-x."
        )
    else:
        is_negated = False if _sign(bottom) >= is_kicad else None
    if is_negated is None:
        asked.append("bottom_x")
        components = [_scaled(c, None) if c.side == "bottom" else c for c in components]
    elif is_negated:
        components = [
            replace(c, x_mm=-c.x_mm) if c.side == "bottom" and c.x_mm else c for c in components
        ]
    return components, asked, [*told, *(_ASKED[question] for question in asked)]


def _custom(source: Source) -> float | None:
    is_xyrs = key(source.columns.get("x", "")) == "xloc"
    return UNITS["mil"] if is_xyrs else 1 if source.path.suffix.lower() in EAGLE_SIDES else None


def _scaled(component: Component, unit: float | None) -> Component:
    x, y = component.x_mm, component.y_mm
    if unit is None or x is None or y is None:
        return replace(component, x_mm=None, y_mm=None)
    return replace(component, x_mm=round(x * unit, 4), y_mm=round(y * unit, 4))


def _likely_units(components: Sequence[Component], known: Mapping[str, Component]) -> list[float]:
    """Those in which bodies do not overlap and the board fits a machine; of these, the usual."""
    # Parts that share a place are alternatives, and the two sides are not in each other's way.
    spots = {(c.side or "", c.x_mm or 0, c.y_mm or 0): c for c in components}
    points = sorted(spots)
    gaps, crowding = [], []
    for index in range(0, len(points), len(points) // _SAMPLE + 1):
        point, near = points[index], points[max(index - _SAMPLE, 0) : index + _SAMPLE]
        others = [(math.dist(point[1:], p[1:]), p) for p in near if p[1:] != point[1:]]
        beside = [(gap, other) for gap, other in others if other[0] == point[0]]
        gaps += [min(beside or others)[0]] if others else []
        if beside:
            gap, other = min(beside)
            widths = _width_mm(spots[point], known) + _width_mm(spots[other], known)
            crowding.append(gap / (widths / 2 + _CLEARANCE_MM))
    if not gaps:
        return list(UNITS.values())
    # By side, as one may be mirrored.
    sides = [[p[1:] for p in points if p[0] == side] for side in {p[0] for p in points}]
    span = max(_span(axis) for side in sides for axis in zip(*side, strict=True))
    reach = max(abs(at) for point in points for at in point[1:])
    possible = [
        unit
        for unit in UNITS.values()
        if span * unit <= _LONGEST_BOARD_MM and reach * unit <= _FARTHEST_MM
        if median(crowding or gaps) * unit >= _TIGHTEST
    ]
    is_circuit = sum(bool(PASSIVE.match(c.designator)) for c in components) >= _CIRCUIT_PASSIVES
    usual = [
        unit
        for unit in possible
        if median(gaps) * unit <= (_CIRCUIT_GAP_MM if is_circuit else _SPARSE_GAP_MM)
        if unit >= 1 or span >= _FEWEST_MILS
    ]
    return usual or (possible if possible == [1] else list(UNITS.values()))


def _width_mm(component: Component, known: Mapping[str, Component]) -> float:
    listed = known.get(component.designator, component)
    bodies = (listed.drawing, *(recognize_footprint(c.package) for c in (component, listed)))
    return next((body.width_mm for body in bodies if body and body.width_mm), _SMALLEST_MM)


def _is_negated(top: Sequence[float], bottom: Sequence[float], *, is_kicad: bool) -> bool | None:
    """The two sides lie over each other. Only KiCad is suspected where nothing speaks for it."""
    turned = [-x for x in bottom]
    wide = max(_span(top), _span(bottom))
    as_is, as_turned = _span([*top, *bottom]) - wide, _span([*top, *turned]) - wide
    if _sign(top) * _sign(bottom) > 0:
        return False
    if _sign(top) * _sign(bottom) < 0:
        is_over = as_turned <= as_is / (3 if is_kicad else 5)
        # One part alone may lie anywhere, so it counts only where KiCad's habit explains it.
        is_usual = is_kicad and _sign(top) > 0
        return True if is_over and (is_usual or min(len(top), len(bottom)) > 1) else None
    # The origin lies within the board, so only a side that stands far out shows anything.
    if len(bottom) < _SEVERAL or abs(as_is - as_turned) < 0.4 * max(wide, 10):
        return None if is_kicad else False
    return False if as_is < as_turned else is_kicad or None


def _span(numbers: Sequence[float]) -> float:
    return max(numbers) - min(numbers)


def _sign(numbers: Sequence[float]) -> int:
    """The side of the origin that they lie on, but for a part that hangs over the edge; else 0."""
    slack = _span(numbers) / 10
    return (min(numbers) >= -slack) - (max(numbers) <= slack)
