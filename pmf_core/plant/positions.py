"""Where a module's components lie, which only pictures and programs need."""

from collections.abc import Sequence
from typing import NamedTuple


class Spot(NamedTuple):
    """One listed component on one board, fitted or not, as it is seen from the top."""

    designator: str
    x_mm: float
    y_mm: float
    # Degrees anticlockwise
    rotation: float | None = None
    # As its plans name it. The plant may leave both to the BOM's designators.
    part: str | None = None
    side: str | None = None


class Positions(NamedTuple):
    spots: Sequence[Spot]
    # The box around the board's outline: least x and y, then greatest.
    box_mm: tuple[float, float, float, float] | None = None
    panel_columns: int | None = None
    panel_step_x_mm: float | None = None
    panel_step_y_mm: float | None = None
    # What was wrong with its rows, each a sentence with its remedy.
    faults: Sequence[str] = ()
