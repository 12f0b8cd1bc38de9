"""A board's components as shapes, in millimetres as seen from the top."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from pmf_core.catalog.rules import Handling
from pmf_core.files.board import Board, Component, Outline
from pmf_core.files.sheets.package_cells import recognized_name

# Placement files give no body. IPC-7351 turns these so that at 0° their rows of leads are upright.
_UPRIGHT = re.compile(r"T?SOT|SC-?\d|[A-Z]{0,3}SO(?:IC|P|N|J)?(?![A-Z])|[A-Z]{0,2}DFN", re.I)


class Body(NamedTuple):
    """A component that the machine places. `rotation` is that of its longer side."""

    designator: str
    part: str
    x_mm: float | None
    y_mm: float | None
    length_mm: float | None
    width_mm: float | None
    rotation: float
    is_unknown: bool


@dataclass(frozen=True)
class Layout:
    """By side. `others` are not fitted, or not placed by a machine."""

    bodies: dict[str, list[Body]]
    others: dict[str, list[Component]]
    outline: Outline

    @cached_property
    def is_tall(self) -> bool:
        """Whether it would be drawn much larger if it were turned a quarter."""
        bodies = [body for side in self.bodies.values() for body in side]
        points = [(b.x_mm, b.y_mm) for b in bodies if b.x_mm is not None and b.y_mm is not None]
        xs, ys = zip(*points, *chain.from_iterable(self.outline), strict=True)
        return bool(max(ys) - min(ys) > 1.5 * (max(xs) - min(xs)))


def board_layout(board: Board, placements: Iterable[tuple[Component, Handling]]) -> Layout | None:
    """None if the files give no position of any placement."""
    bodies: dict[str, list[Body]] = {}
    for component, handling in placements:
        bodies.setdefault(component.side or "top", []).append(_body(component, handling))
    taken = {(b.designator, b.x_mm, b.y_mm) for side in bodies.values() for b in side}
    if all(x_mm is None for _, x_mm, _ in taken):
        return None
    others: dict[str, list[Component]] = {}
    for c in board.components:
        if c.x_mm is not None and (c.designator, c.x_mm, c.y_mm) not in taken:
            others.setdefault(c.side or next(iter(bodies)), []).append(c)
    return Layout(bodies, others, board.outline)


def _body(component: Component, handling: Handling) -> Body:
    drawn = component.drawing
    length, width = handling.length_mm, handling.width_mm
    if drawn and drawn.width_mm and not length:
        length, width = drawn.length_mm, width or drawn.width_mm
    name = recognized_name(component.package) or ""
    is_upright = component.is_upright if drawn else _UPRIGHT.match(name)
    return Body(
        component.designator,
        component.part,
        component.x_mm,
        component.y_mm,
        length or width,
        width,
        ((component.rotation or 0) + 90 * bool(is_upright)) % 360,
        handling.unknown,
    )
