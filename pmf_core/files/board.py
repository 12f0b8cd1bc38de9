"""A board as its files list it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from pmf_core.catalog.footprints import Footprint, Mounting
from pmf_core.files.boards.sides import Side

# A board's edge, as runs of (x_mm, y_mm).
Outline = tuple[tuple[tuple[float, float], ...], ...]
Question = Literal["units", "bottom_x"]
BOTTOM_X = ("negated", "as-is")


@dataclass(frozen=True, slots=True)
class Component:
    """One listed component. `mounting` is only what the file itself says."""

    designator: str
    part: str
    package: str = ""
    side: Side | None = None
    dnp: bool = False
    mounting: Mounting | None = None
    value: str = ""
    part_number: str = ""
    # In the BOM but in none of the placement files given with it, so the machine never sees it.
    bom_only: bool = False
    description: str = ""
    # No column gave the package, so it was read from the description.
    is_package_described: bool = False
    # Its centre as seen from the top, with y upwards, and its footprint's turn in degrees
    # anticlockwise. On the bottom, 0 is the footprint turned over with its left still on the left.
    x_mm: float | None = None
    y_mm: float | None = None
    rotation: float | None = None
    # What a design file's pads and drawing say of it.
    drawing: Footprint | None = None
    # At a rotation of 0, the drawn body's longer side runs along y.
    is_upright: bool = False


class Source(NamedTuple):
    """How one file was read. `header_row` is None for a layout that has no header."""

    path: Path
    form: str
    kind: Literal["bom", "positions", "design"]
    header_row: int | None
    columns: Mapping[str, str]


@dataclass(frozen=True)
class Board:
    components: tuple[Component, ...]
    has_sides: bool
    warnings: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()
    # The variants that the files offer, whichever was chosen.
    variants: tuple[str, ...] = ()
    outline: Outline = ()
    # The chosen variant, as the files spell it.
    variant: str | None = None
    # What must be said before some components have a position: the names of read_board's options.
    questions: tuple[Question, ...] = ()
