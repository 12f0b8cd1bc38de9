"""Lays a side's components out as they lie in the machine: face up, on every board of a panel."""

from collections import Counter
from collections.abc import Sequence
from math import ceil

from pmf_core.planning.programs.gantry import Point
from pmf_core.plant.positions import Positions, Spot
from pmf_core.plant.problem import Problem
from pmf_core.results.kinds.program.inputs import Panel, Piece
from pmf_core.wording import counted, listed

# Between the boards of a panel whose steps are not given.
GAP_MM = 5


def lay_out(
    positions: Positions, spots: Sequence[Spot], side: str, boards: int
) -> tuple[Panel, list[Piece], list[Problem]]:
    """The pieces are those of `spots` on the first board, then on the second, and so on."""
    xs, ys = zip(*(spot[1:3] for spot in positions.spots), strict=True)
    left, low, right, high = positions.box_mm or (min(xs), min(ys), max(xs), max(ys))
    size = round(right - left, 6), round(high - low, 6)
    corners, problems = _corners(positions, size, boards, side)
    # The bottom is turned over from left to right, so its design's x runs the other way.
    way, start = (-1, right) if side == "bottom" else (1, -left)
    origins = [(round(x + start, 6), round(y - low, 6)) for x, y in corners]

    # A file of a whole panel repeats its designators; each repeat is another board.
    seen, named = Counter[str](), []
    for spot in spots:
        seen[name := spot.designator.replace("\0", "")] += 1
        nth, turn = seen[name], spot.rotation
        turn = turn if turn is None else round((180 - turn if way < 0 else turn) % 360, 6)
        named.append((spot, turn, *((name, nth) if name else (f"#{nth}", 1))))
    repeats = max((nth for *_, nth in named), default=1)
    pieces = [
        Piece(
            name,
            copy * repeats + nth,
            spot.part or "",
            round(x + way * spot.x_mm, 6),
            round(y + spot.y_mm, 6),
            turn,
        )
        for copy, (x, y) in enumerate(origins)
        for spot, turn, name, nth in named
    ]
    each = ([point for point in points for _ in range(repeats)] for points in (corners, origins))
    return Panel(size, *each), pieces, problems


def _corners(
    positions: Positions, size: Point, boards: int, side: str
) -> tuple[list[Point], list[Problem]]:
    """Boards count row by row as seen from the top, so each keeps its number on the bottom."""
    step_x = positions.panel_step_x_mm or size[0] + GAP_MM
    step_y = positions.panel_step_y_mm or size[1] + GAP_MM

    def longer_side(columns: int) -> tuple[float, int]:
        return max(columns * abs(step_x), ceil(boards / columns) * abs(step_y)), -boards % columns

    columns = min(positions.panel_columns or min(range(1, boards + 1), key=longer_side), boards)
    way = -1 if side == "bottom" else 1
    corners = [(way * step_x * (n % columns), step_y * (n // columns)) for n in range(boards)]
    left, low = map(min, zip(*corners, strict=True))
    corners = [(round(x - left, 6), round(y - low, 6)) for x, y in corners]

    needs = {"columns": boards > 1, "step_x_mm": columns > 1, "step_y_mm": columns < boards}
    lacks = [f"panel_{n}" for n in needs if needs[n] and not getattr(positions, f"panel_{n}")]
    said = (
        f"the program guesses the panel: {boards:,} boards in {counted(columns, 'column')}, with "
        f"steps of {step_x:g} mm in x and {step_y:g} mm in y. Give {listed(lacks)} in modules "
        "before you build from it."
    )
    return corners, [Problem("panel_guessed", said)] * bool(lacks)
