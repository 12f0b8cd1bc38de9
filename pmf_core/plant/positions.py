"""Where a module's components lie, which only pictures and programs need."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pmf_core.files.board import Component, Outline
from pmf_core.plant.part import Part, designators_in


class Spot(NamedTuple):
    """One listed component on one board, fitted or not, as it is seen from the top."""

    designator: str
    x_mm: float
    y_mm: float
    # Degrees anticlockwise
    rotation: float | None = None
    # As its plans name it. None if it is in no plan, as a fiducial or a DNP component is not.
    part: str | None = None
    side: str | None = None
    dnp: bool = False
    # As a board's files list it, with its drawing.
    component: Component | None = None


@dataclass(frozen=True)
class Positions:
    spots: Sequence[Spot]
    outline: Outline = ()
    panel_columns: int | None = None
    panel_step_x_mm: float | None = None
    panel_step_y_mm: float | None = None
    # What was wrong with its rows, and where they and the BOM disagree, each with its remedy.
    faults: Sequence[str] = ()

    @property
    def box_mm(self) -> tuple[float, float, float, float] | None:
        """The box around the board's outline: least x and y, then greatest."""
        if not (points := [point for run in self.outline for point in run]):
            return None
        xs, ys = zip(*points, strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def of(self, part: Part, side: str, boards_per_panel: int = 1) -> list[Spot]:
        """The part's components on one board, less those that BOM lines give to other setups."""
        spots = self._by_part.get((part.part, side), [])
        if len(spots) * boards_per_panel == part.quantity or not part.designators:
            return spots
        left = Counter(designators_in(part.designators))
        own = []
        for spot in spots:
            left[spot.designator] -= 1
            own += [spot] if left[spot.designator] >= 0 else []
        return own

    @cached_property
    def _by_part(self) -> dict[tuple[str | None, str | None], list[Spot]]:
        found = defaultdict(list)
        for spot in self.spots:
            found[spot.part, spot.side].append(spot)
        return found


def spots_of(named: Iterable[tuple[Component, str | None]]) -> list[Spot]:
    """Those of the components that have a position, each with the part given beside it."""
    return [
        Spot(c.designator, c.x_mm, c.y_mm, c.rotation, part, c.side, c.dnp, c)
        for c, part in named
        if c.x_mm is not None and c.y_mm is not None
    ]
