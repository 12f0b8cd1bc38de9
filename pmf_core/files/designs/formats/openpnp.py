"""OpenPnP boards (.board.xml). They hold no pads, and name a part as package-value."""

import re
from functools import lru_cache
from xml.etree.ElementTree import Element

from pmf_core.files.boards.sides import parse_side
from pmf_core.files.designs import limits
from pmf_core.files.designs.containers.elements import reading, records
from pmf_core.files.designs.design import Design, Placed
from pmf_core.files.designs.measures.geometry import Box, Frame, Point, number
from pmf_core.files.sheets.package_cells import is_recognized

_MM = {
    "Meters": 1000,
    "Centimeters": 10,
    "Millimeters": 1,
    "Microns": 0.001,
    "Feet": 304.8,
    "Inches": 25.4,
    "Mils": 0.0254,
}
# A count of pins or a dimension, which goes on with a package's name.
_GOES_ON = re.compile(r"\d{1,3}[LPN]?(?:_.*)?|\dEP.*|EP|.*\dx\d.*|P\d.*mm.*|.*Metric.*")


def read_openpnp(data: bytes, place: object, variant: str | None) -> Design:
    design = Design("OpenPnP board")
    for record in records(data, place, ("placements/placement", "openpnp-board/dimensions")):
        with reading(record) as element:
            if element.tag == "placement":
                design.placed.append(_placed(element))
            elif min(size := point_of(element)) > 0:
                design.outline = [Box(0, 0, *size).ring]
        limits.check_components(place, len(design.placed))
    return design


def _placed(element: Element) -> Placed:
    at = element.find("location")
    package, value, device = split_part(element.get("part-id", ""))
    switches = element.get("enabled"), element.get("place")
    side, frame = parse_side(element.get("side", "Top")), None
    if at is not None:
        # Places are seen from the top, but the bottom's angles from below.
        angle, is_below = number(at.get("rotation", "0")), side == "bottom"
        frame = Frame(*point_of(at), -angle if is_below else angle, is_below)
    return Placed(
        designator=element.get("id", ""),
        package=package,
        side=side,
        frame=frame,
        value=value,
        dnp="false" in switches or element.get("type") == "Ignore",
        excluded=element.get("type") == "Fiducial",
        device=device,
    )


def point_of(element: Element) -> Point:
    return millimetres(element, "x"), millimetres(element, "y")


def millimetres(element: Element, name: str, units_name: str = "units") -> float:
    if (units := element.get(units_name, "Millimeters")) not in _MM:
        raise ValueError(f"the unit {units[:30]!r} is unknown")
    return number(element.get(name, "0")) * _MM[units]


@lru_cache(maxsize=4096)
def split_part(part: str) -> tuple[str, str, str]:
    """Package, value, and the whole name where it may be a part number. Both halves have hyphens.

    >>> split_part("SOT-23-6-USBLC6-2SC6"), split_part("R_0603-100")
    (('SOT-23-6', 'USBLC6-2SC6', ''), ('R_0603', '100', ''))
    """
    words = part.split("-", 12)
    cuts = [at for at in range(1, len(words) - 1) if not _GOES_ON.fullmatch(words[at][:100])]
    halves = [("-".join(words[:at]), "-".join(words[at:])) for at in (*cuts, len(words) - 1) if at]
    for package, value in halves:
        if is_recognized(package):
            return package, value, ""
    if not halves or is_recognized(part):
        return part, "", ""
    return *halves[0], part
