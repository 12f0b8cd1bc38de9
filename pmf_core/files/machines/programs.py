"""A program as a machine takes it: a CSV file, or an OpenPnP job."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from pmf_core.files.designs.measures.geometry import Point

# OpenPnP places all of one rank before any that is this much higher.
RANK_STEP = 10
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Step(NamedTuple):
    """One placement. The first x and y are from the panel's lower left corner, face up."""

    sequence: int
    subtour: int
    # Its turn among the picks of its subtour.
    pick: int
    position: int
    nozzle: str
    rack: str
    slot: int
    part: str
    package: str | None
    designator: str
    board: int
    x_mm: float
    y_mm: float
    rotation: float | None
    machine_x_mm: float
    machine_y_mm: float


def openpnp_files(
    stem: str, side: str, steps: Sequence[Step], origins_mm: Sequence[Point], tall: Collection[str]
) -> dict[str, bytes]:
    """By name. `origins_mm` has the place in the machine of each board's design origin.

    Each board of a panel has a file of its own, as only a placement's rank can keep a subtour
    together across boards. Parts in `tall` wait for the others of their subtour.
    """
    by_board, rank, last = defaultdict(list), 0, None
    for step in steps:
        rank += RANK_STEP * (last != (last := (step.subtour, step.part in tall)))
        by_board[step.board].append((step, rank))

    job, files = Element("openpnp-job", version="2.0"), {}
    panel = SubElement(job, "root-panel", version="2.0")
    _location(panel, "dimensions")
    SubElement(panel, "placements")
    children = SubElement(panel, "children")
    for board, ranked in sorted(by_board.items()):
        name = f"{stem}-{board}.board.xml" if len(origins_mm) > 1 else f"{stem}.board.xml"
        files[name] = _xml(_board(name, side, ranked, origins_mm[board - 1]))
        given = {"class": "org.openpnp.model.BoardLocation", "side": side.capitalize()}
        given |= {"id": f"Brd{board}", "file-name": name}
        given |= {"check-fiducials": "false", "locally-enabled": "true"}
        _location(SubElement(children, "object", given), "location", *origins_mm[board - 1])
    SubElement(panel, "pseudo-placement-ids")
    return {f"{stem}.job.xml": _xml(job), **files}


def _board(name: str, side: str, ranked: Sequence[tuple[Step, int]], origin: Point) -> Element:
    """OpenPnP takes the design's own x and y, and mirrors the bottom, but not its angles."""
    board = Element("openpnp-board", version="1.1", name=name)
    # Some versions shift the bottom by the board's width. With none, all agree on where it lies.
    _location(board, "dimensions")
    placements, way = SubElement(board, "placements"), -1 if side == "bottom" else 1
    for step, rank in ranked:
        given = {"version": "1.4", "id": step.designator, "side": side.capitalize()}
        given |= {"part-id": step.part, "type": "Placement", "enabled": "true", "rank": str(rank)}
        x_mm, y_mm = way * (step.machine_x_mm - origin[0]), step.machine_y_mm - origin[1]
        placement = SubElement(placements, "placement", given)
        _location(placement, "location", x_mm, y_mm, step.rotation or 0)
    return board


def _location(parent: Element, tag: str, x: float = 0, y: float = 0, rotation: float = 0) -> None:
    numbers = {"x": x, "y": y, "z": 0, "rotation": rotation}
    texts = {name: str(round(value, 6) + 0.0) for name, value in numbers.items()}
    SubElement(parent, tag, {"units": "Millimeters"} | texts)


def _xml(root: Element) -> bytes:
    indent(root, "   ")
    return _NOT_IN_XML.sub("\ufffd", tostring(root, "unicode")).encode() + b"\n"
