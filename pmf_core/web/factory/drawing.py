"""A machine seen from above: its racks, camera, changer, board and head, to scale."""

import math
from typing import NamedTuple

from pmf_core.planning.programs.gantry import Point
from pmf_core.plant.machine import Machine

WIDTH, HEIGHT, MARGIN = 480, 400, 46
# Only the corner of a board is the machine's, so the drawing shows a Eurocard.
BOARD_MM = 160, 100


class DrawnRack(NamedTuple):
    label: str
    label_at: Point
    # Each slot's point, and whether a feeder is in it.
    slots: list[tuple[Point, bool]]
    slot_size: Point


class Drawing(NamedTuple):
    """All in the picture's own units, whose y runs down."""

    size: Point
    racks: list[DrawnRack]
    # Its upper left corner and its size.
    board: tuple[Point, Point] | None
    marks: dict[str, Point]
    head: list[Point]
    scale_mm: int
    scale_length: float


def drawing(machine: Machine) -> Drawing | None:
    gantry, marks, head, corners = machine.gantry, {}, [], []
    if gantry:
        (x, y), (width, height) = gantry.board_mm, BOARD_MM
        corners = [(x, y), (x + width, y + height)]
        places = {"Camera": gantry.camera_mm, "Changer": gantry.changer_mm}
        marks = {name: point for name, point in places.items() if point}
        x0, y0 = (sum(axis) / len(axis) for axis in zip(*gantry.offsets_mm, strict=True))
        head = [(x + width / 2 + a - x0, y + height / 2 + b - y0) for a, b in gantry.offsets_mm]
    ends = [rack.point(slot) for rack in machine.racks for slot in (1, rack.slots)]
    if not ends:
        return None
    xs, ys = zip(*ends, *corners, *marks.values(), *head, strict=True)
    span_x, span_y = max(xs) - min(xs), max(ys) - min(ys)
    scale = min((WIDTH - 2 * MARGIN) / max(span_x, 100), (HEIGHT - 2 * MARGIN) / max(span_y, 100))
    left = (WIDTH - span_x * scale) / 2

    def at(point: Point) -> Point:
        x, y = left + (point[0] - min(xs)) * scale, MARGIN + (max(ys) - point[1]) * scale
        return round(x, 1), round(y, 1)

    racks, loaded = [], {(feeder.rack, feeder.slot) for feeder in machine.loaded}
    for rack in machine.racks:
        slots = [(at(rack.point(n)), (rack.name, n) in loaded) for n in range(1, rack.slots + 1)]
        pitch = round(0.7 * scale * (math.hypot(*rack.step_mm) or 8), 2)
        is_across = abs(rack.step_mm[0]) >= abs(rack.step_mm[1])
        x, y = at(rack.point(1, rack.slots))
        is_low = is_across and y >= MARGIN + span_y * scale / 2
        y = y + 26 if is_low else min(slots[0][0][1], slots[-1][0][1]) - 16
        # A machine whose every feeder is a rack would drown in labels.
        label = f"{rack.name[:20]}: {rack.slots}" * (len(machine.racks) <= 8)
        racks.append(DrawnRack(label, (x, y), slots, (pitch, 18) if is_across else (18, pitch)))
    board = None
    if corners:
        board = at((corners[0][0], corners[1][1])), (BOARD_MM[0] * scale, BOARD_MM[1] * scale)
    scale_mm = 10 ** math.floor(math.log10(120 / scale))
    size = WIDTH, round(span_y * scale + 2 * MARGIN + 8)
    marks = {name: at(point) for name, point in marks.items()}
    return Drawing(
        size, racks, board, marks, sorted(set(map(at, head))), scale_mm, scale_mm * scale
    )
