"""The tables of where things are in a machine, which programs need."""

from typing import Any

from pmf_core.planning.arguments import MAX_POSITIONS
from pmf_core.planning.lines.station import MAX_SECONDS
from pmf_core.plant.tables.declaration import (
    ANYWHERE,
    MACHINE,
    NOZZLE,
    PART,
    heading,
    later_table,
    optional,
    required,
)

_GEOMETRY = ("gantries", "head_offsets", "racks")
_RATE: dict[str, Any] = {"least": 0.001}
_POSITION = required("position", "integer", "From 1", least=1, most=MAX_POSITIONS)

TABLES = (
    later_table(
        "gantries",
        MACHINE,
        required("x_speed_mm_s", "number", "The head's top speed along x", **_RATE),
        required("y_speed_mm_s", "number", "The head's top speed along y", **_RATE),
        required("x_acceleration_mm_s2", "number", "Its acceleration along x", **_RATE),
        required("y_acceleration_mm_s2", "number", "Its acceleration along y", **_RATE),
        required("seconds_per_pick", "number", "One stroke at a feeder", most=MAX_SECONDS),
        required("seconds_per_place", "number", "One stroke at the board", most=MAX_SECONDS),
        required("board_x_mm", "number", "The panel's lower left corner", **ANYWHERE),
        required("board_y_mm", "number", "The panel's lower left corner", **ANYWHERE),
        optional("gang_picks", "flag", "Whether positions can pick in one stroke", default=False),
        optional("camera_x_mm", "number", "The fixed camera; none if empty", **ANYWHERE),
        optional("camera_y_mm", "number", "The fixed camera; none if empty", **ANYWHERE),
        optional(
            "seconds_per_look", "number", "For one component at it", most=MAX_SECONDS, default=0.0
        ),
        optional("changer_x_mm", "number", "The nozzle changer", **ANYWHERE),
        optional("changer_y_mm", "number", "The nozzle changer", **ANYWHERE),
        goes_with=_GEOMETRY,
    ),
    later_table(
        "head_offsets",
        heading(MACHINE),
        _POSITION,
        required("x_mm", "number", "The position's offset on the head", **ANYWHERE),
        required("y_mm", "number", "The position's offset on the head", **ANYWHERE),
        goes_with=_GEOMETRY,
    ),
    later_table(
        "racks",
        heading(MACHINE),
        required("rack", "text", "The rack's name"),
        required("slots", "integer", "Its feeder slots, which count from 1", least=1, most=1000),
        required("x_mm", "number", "Where slot 1 is picked", **ANYWHERE),
        required("y_mm", "number", "Where slot 1 is picked", **ANYWHERE),
        required("step_x_mm", "number", "From one slot to the next", **ANYWHERE),
        required("step_y_mm", "number", "From one slot to the next", **ANYWHERE),
        goes_with=_GEOMETRY,
    ),
    later_table(
        "loaded_feeders",
        heading(MACHINE),
        PART,
        optional("rack", "text", "The rack that it is in now"),
        optional("slot", "integer", "The lowest slot that it takes", least=1),
        optional("fixed", "flag", "Whether it is never moved or taken off", default=False),
        goes_with=(*_GEOMETRY, "work_orders"),
    ),
    later_table(
        "position_nozzles",
        *(heading(MACHINE), _POSITION, NOZZLE),
        goes_with=_GEOMETRY,
    ),
)
