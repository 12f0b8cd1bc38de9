"""Where a placement file puts its components, in millimetres and degrees."""

import math
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from pmf_core.files.boards.bom_line import BomLine
from pmf_core.files.boards.sides import Side
from pmf_core.files.sheets.headings import key
from pmf_core.files.sheets.numbers import parse_number
from pmf_core.files.sheets.sheet import Sheet
from pmf_core.files.sheets.units import (
    heading_unit,
    is_units_row,
    millimetres_in,
    split_unit,
    stated_unit,
)

_ANGLE = re.compile(r"(?:S?M?S?R)?(.*?) ?(?:°|deg)?", re.IGNORECASE)
_MIL, _INCH = 0.0254, 25.4
_LARGEST_PANEL_MM = 700
_SAMPLE = 80


class Position(NamedTuple):
    x_mm: float | None = None
    y_mm: float | None = None
    rotation: float | None = None


def positions_of(
    lines: Sequence[BomLine], sides: Sequence[Side | None], sheet: Sheet
) -> list[Position]:
    """One for each line. Coordinates whose unit stays in doubt are left out."""
    written = [(_length(line.cell("x")), _length(line.cell("y"))) for line in lines]
    bare = [(x[0], y[0]) for x, y in written if x and y and not (x[1] or y[1])]
    first = next((line for line in lines if line.has_place), None)
    unit = (_unit(first, sheet) or _unit_by_spacing(bare)) if first and bare else None
    is_mirrored = bool(first and key(first.header.at(first.columns["x"][0])) == "posx") and all(
        # KiCad can export the bottom as seen from below, which negates x.
        (x[0] < 0) == (side == "bottom")
        for (x, _), side in zip(written, sides, strict=True)
        if x
    )
    positions = []
    for line, (x, y) in zip(lines, written, strict=True):
        angle = _ANGLE.fullmatch(line.cell("rotation"))
        turn = _number(angle[1]) if angle else None
        turn = None if turn is None else turn % 360
        if x and y and (scale := x[1] or y[1] or unit):
            x_mm, y_mm = round(x[0] * scale, 4), round(y[0] * (y[1] or scale), 4)
            positions.append(Position(abs(x_mm) if is_mirrored else x_mm, y_mm, turn))
        else:
            positions.append(Position(rotation=turn))
    return positions


def _length(cell: str) -> tuple[float, float | None] | None:
    text, unit = split_unit(cell)
    number = _number(text)
    return None if number is None else (number, unit)


def _number(text: str) -> float | None:
    # No tool parts thousands in a coordinate that has no decimals.
    number = parse_number(text, "," if "," in text else ".") if text else None
    return None if number is None else float(number)


def _unit(line: BomLine, sheet: Sheet) -> float | None:
    column, header = line.columns["x"][0], line.header
    units = [
        heading_unit(header.at(column)),
        *(millimetres_in(r.at(column)) for r in islice(sheet.rows, 3) if is_units_row(r.cells)),
        *(millimetres_in(line.row.at(i)) for i, h in enumerate(header.cells) if "unit" in key(h)),
        stated_unit(sheet.titles),
    ]
    return next(filter(None, units), None)


def _unit_by_spacing(points: Sequence[tuple[float, float]]) -> float | None:
    """Neighbours lie about 1 to 15 mm apart, and the units differ by a factor of 25 or more."""
    points = sorted(set(points))
    if len(points) < 2:
        return None
    span = max(max(axis) - min(axis) for axis in zip(*points, strict=True))
    gaps = sorted(
        min(
            math.dist(points[i], other)
            for other in points[max(i - _SAMPLE, 0) : i + _SAMPLE]
            if other is not points[i]
        )
        for i in range(0, len(points), len(points) // _SAMPLE + 1)
    )
    gap = gaps[len(gaps) // 2]
    if span > _LARGEST_PANEL_MM:
        return _MIL if gap > 15 and span * _MIL <= _LARGEST_PANEL_MM else None
    if span * _INCH <= _LARGEST_PANEL_MM and gap < 0.6:
        return _INCH if gap < 0.35 else None
    return 1.0 if gap < 25 else None
