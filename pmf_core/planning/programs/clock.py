"""Times a program from its moves alone. The search has arithmetic of its own."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import dist, fsum, sqrt

from pmf_core.errors import CertificateError
from pmf_core.planning.programs.gantry import GANG_MM, Gantry, Placement, Point
from pmf_core.planning.programs.program import ACTIONS, Move


@dataclass(frozen=True)
class ProgramTimes:
    """Where a program's seconds go, and where the head stands for each of its moves."""

    seconds: float
    travel_seconds: float
    change_seconds: float
    pick_seconds: float
    look_seconds: float
    place_seconds: float
    # A gang of picks is one stroke.
    strokes: int
    stands_mm: tuple[Point, ...]


def time_moves(
    moves: Sequence[Move],
    placements: Iterable[Placement],
    gantry: Gantry,
    feeder_widths: Mapping[str, int] | None = None,
) -> ProgramTimes:
    """Time the moves, with the way back to the first. `check_program` says if they are valid."""
    targets = {placement.designator: placement for placement in placements}
    stands = tuple(_stand(move, targets, gantry, feeder_widths or {}) for move in moves)
    counts = dict.fromkeys(ACTIONS, 0)
    stroke: set[tuple[str | None, int | None]] = set()
    for index, move in enumerate(moves):
        feeder = move.rack, move.slot
        may_join = gantry.gang_picks and move.action == "pick" and stroke and feeder not in stroke
        if not (may_join and dist(stands[index - 1], stands[index]) <= GANG_MM):
            counts[move.action] += 1
            stroke.clear()
        if move.action == "pick":
            stroke.add(feeder)
    travel = fsum(_travel(stands[index - 1], stand, gantry) for index, stand in enumerate(stands))
    shares = [travel, *(counts[name] * getattr(gantry, f"seconds_per_{name}") for name in ACTIONS)]
    total, travel, change, pick, look, place = (round(x, 6) for x in (fsum(shares), *shares))
    return ProgramTimes(total, travel, change, pick, look, place, counts["pick"], stands)


def _stand(
    move: Move, targets: Mapping[str, Placement], gantry: Gantry, widths: Mapping[str, int]
) -> Point:
    point = {"change": gantry.changer_mm, "look": gantry.camera_mm}.get(move.action)
    if move.action == "place" and (target := targets.get(move.designator or "")):
        point = gantry.board_mm[0] + target.x_mm, gantry.board_mm[1] + target.y_mm
    elif move.action == "pick" and move.slot is not None and move.part is not None:
        for rack in gantry.racks:
            if rack.name == move.rack:
                point = rack.point(move.slot, widths.get(move.part, 1))
    if point is None or move.position not in range(1, len(gantry.offsets_mm) + 1):
        raise CertificateError(f"The program fails its check: this machine cannot make {move}.")
    offset = gantry.offsets_mm[move.position - 1]
    return point[0] - offset[0], point[1] - offset[1]


def _travel(start: Point, end: Point, gantry: Gantry) -> float:
    times = []
    for axis in (0, 1):
        way = abs(end[axis] - start[axis])
        speed, rate = gantry.speed_mm_s[axis], gantry.acceleration_mm_s2[axis]
        reaches_speed = way >= speed * speed / rate
        times.append(way / speed + speed / rate if reaches_speed else 2 * sqrt(way / rate))
    return max(times)
