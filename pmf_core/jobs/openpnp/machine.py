"""The rows that describe the machine itself. What its files lack is assumed, and said."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from pmf_core.errors import InputError
from pmf_core.files.designs.measures.geometry import Point
from pmf_core.files.machines.configuration import Configuration, distinct_names
from pmf_core.files.machines.racks import FeederRow, feeder_rows

Rows = dict[str, list[dict[str, Any]]]

# Those of a small desktop machine.
SPEED_MM_S, ACCELERATION_MM_S2 = 250, 2000
STROKE_SECONDS, LOOK_SECONDS, CHANGE_SECONDS = 0.3, 0.25, 6
# From the nearest feeder to the board, and from one pick or placement to the next.
BOARD_GAP_MM, HOP_MM = 60, 30


def machine_rows(config: Configuration, name: str, assumed: list[str]) -> Rows:
    """The setup is named as its machine is."""
    racks = feeder_rows(config.feeders)
    gantry = _gantry(config, racks, assumed)
    has_changer = any(position.has_changer for position in config.positions)
    if has_changer:
        assumed.append(
            f"A nozzle change takes {CHANGE_SECONDS} s, and a panel may have one for each tip "
            "(machines: seconds_per_change, max_changes)."
        )
    changes = {"max_changes": len(config.tips), "seconds_per_change": CHANGE_SECONDS}
    assumed.append(
        "The times of the estimate follow from the gantry (machines: seconds_per_subtour, "
        "seconds_per_placement). pmf calibrate fits them to measured times."
    )
    machine = {"positions": len(config.positions)} | _timings(gantry, racks)
    numbered = list(enumerate(config.positions, start=1))
    head = enumerate(_head(config, assumed), start=1)
    own: Rows = {
        "machines": [machine | (changes if has_changer else {})],
        "setups": [{"setup_id": name}],
        "nozzle_stock": [{"nozzle": tip.name, "copies": 1} for tip in config.tips],
        "gantries": [gantry],
        "head_offsets": [{"position": n} | _xy("{}_mm", p.offset_mm) for n, p in numbered],
        "position_nozzles": [
            {"position": n, "nozzle": tip}
            for n, p in numbered
            for tip in dict.fromkeys(filter(None, (*p.tips, p.tip)))
        ],
        **_feeder_rows(config, racks, assumed),
    }
    rows = {table: [{"machine_id": name} | row for row in found] for table, found in own.items()}
    mounted = [{"setup_id": name, "position": n, "nozzle": tip} for n, tip in head if tip]
    return rows | {"setup_positions": mounted}


def _head(config: Configuration, assumed: list[str]) -> list[str | None]:
    """An empty position gets the tip that picks most of the packages that the others cannot."""
    head = [position.tip for position in config.positions]
    for index, position in enumerate(config.positions):
        lacking = [p.tips for p in config.packages.values() if set(p.tips).isdisjoint(head)]
        gains = Counter(tip for tips in lacking for tip in tips)
        if head[index] is None and (free := [tip for tip in position.tips if tip not in head]):
            head[index] = max(free, key=gains.__getitem__)
            assumed.append(f"Position {index + 1} holds {head[index]} (setup_positions).")
    return head


def _gantry(
    config: Configuration, racks: Sequence[FeederRow], assumed: list[str]
) -> dict[str, Any]:
    speeds = config.speed_mm_s or (SPEED_MM_S, SPEED_MM_S)
    rates = config.acceleration_mm_s2 or (ACCELERATION_MM_S2, ACCELERATION_MM_S2)
    if not config.speed_mm_s:
        assumed.append(f"Both axes reach {SPEED_MM_S} mm/s at full speed (gantries: speeds).")
    if not config.acceleration_mm_s2:
        assumed.append(f"Both axes gain {ACCELERATION_MM_S2} mm/s² (gantries: accelerations).")
    board = _board(config, racks)
    assumed += [
        f"The panel's lower left corner lies at {board[0]:g}, {board[1]:g}, as only a job says "
        "where (gantries: board_x_mm, board_y_mm).",
        f"Going down and up takes {STROKE_SECONDS} s, beside the dwell times (gantries: "
        "seconds_per_pick, seconds_per_place).",
    ]
    row = _xy("{}_speed_mm_s", speeds, config.speed)
    # OpenPnP's factor stretches time, and so counts twice in an acceleration.
    row |= _xy("{}_acceleration_mm_s2", rates, config.speed**2)
    if min(row.values()) <= 0:
        raise InputError(
            f"machine.xml: at the speed setting {config.speed:g}, an axis would not move. "
            "Correct that, or the axes' feed rates and accelerations, in OpenPnP."
        )
    row |= _xy("board_{}_mm", board)
    for act in ("pick", "place"):
        dwells = [
            fmean(getattr(each, f"{act}_seconds") for each in group)
            for group in (config.positions, config.tips)
        ]
        row[f"seconds_per_{act}"] = round(STROKE_SECONDS + sum(dwells), 3)
    if config.camera_mm:
        look = LOOK_SECONDS if config.settle_seconds is None else config.settle_seconds
        assumed.append(f"Every part is looked at, for {look:g} s (gantries: seconds_per_look).")
        row |= _xy("camera_{}_mm", config.camera_mm) | {"seconds_per_look": look}
    if any(position.has_changer for position in config.positions):
        if not (places := [tip.changer_mm for tip in config.tips if tip.changer_mm]):
            assumed.append("The changer is at 0, 0 (gantries: changer_x_mm, changer_y_mm).")
        row |= _xy("changer_{}_mm", _middle(places))
    return row


def _board(config: Configuration, racks: Sequence[FeederRow]) -> Point:
    """Just behind the feeder, or else the camera, that is nearest the feeders' middle."""
    points = [rack.first_mm for rack in racks] or [config.camera_mm or (0, 0)]
    x, y = min(points, key=lambda point: math.dist(point, _middle(points)))
    return round(x), round(y + BOARD_GAP_MM)


def _timings(gantry: dict[str, Any], racks: Sequence[FeederRow]) -> dict[str, float]:
    def travel(one: Point, other: Point) -> float:
        times = []
        for axis, start, end in zip("xy", one, other, strict=True):
            speed, rate = gantry[f"{axis}_speed_mm_s"], gantry[f"{axis}_acceleration_mm_s2"]
            way = abs(end - start)
            is_short = way < speed**2 / rate
            times.append(2 * math.sqrt(way / rate) if is_short else way / speed + speed / rate)
        return max(times)

    board = gantry["board_x_mm"], gantry["board_y_mm"]
    feeders = _middle([f.point_mm for rack in racks for f in rack.feeders if f.point_mm] or [board])
    camera = gantry.get("camera_x_mm", feeders[0]), gantry.get("camera_y_mm", feeders[1])
    acts = sum(gantry.get(f"seconds_per_{act}", 0) for act in ("pick", "look", "place"))
    way = travel(feeders, camera) + travel(camera, board) + travel(board, feeders)
    return {
        "seconds_per_subtour": round(way, 2),
        "seconds_per_placement": round(acts + 2 * travel((0, 0), (HOP_MM, HOP_MM)), 2),
    }


def _feeder_rows(config: Configuration, racks: Sequence[FeederRow], assumed: list[str]) -> Rows:
    if not racks:
        assumed.append("No feeder has a place, so there are no programs until racks has rows.")
    rows, unplaced = [], [feeder for feeder in config.feeders if not feeder.point_mm]
    loaded: list[dict[str, Any]] = [{"part": feeder.part} for feeder in unplaced if feeder.part]
    for name, rack in zip(_names(racks), racks, strict=True):
        places = _xy("{}_mm", rack.first_mm) | _xy("step_{}_mm", rack.step_mm)
        rows.append({"rack": name, "slots": len(rack.feeders)} | places)
        loaded += [
            {"part": feeder.part, "rack": name, "slot": slot, "fixed": not feeder.is_tape}
            for slot, feeder in enumerate(rack.feeders, start=1)
            if feeder.part
        ]
    return {"racks": rows, "loaded_feeders": loaded}


def _names(racks: Sequence[FeederRow]) -> Iterator[str]:
    """A rack is named for its feeders, so that the operator finds it in OpenPnP."""
    ends = (dict.fromkeys(rack.feeders[end].name[:100] for end in (0, -1)) for rack in racks)
    return distinct_names(map(" to ".join, ends))


def _middle(points: Sequence[Point]) -> Point:
    return (fmean(x for x, _ in points), fmean(y for _, y in points)) if points else (0, 0)


def _xy(column: str, point: Point, factor: float = 1) -> dict[str, Any]:
    return {column.format(axis): round(v * factor, 3) for axis, v in zip("xy", point, strict=True)}
