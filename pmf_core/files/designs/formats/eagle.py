"""EAGLE and Fusion XML: boards (.brd) and libraries (.lbr). Lengths are always in millimetres."""

import re
from xml.etree.ElementTree import Element

from pmf_core.errors import InputError
from pmf_core.files.designs import limits
from pmf_core.files.designs.containers.elements import reading, records
from pmf_core.files.designs.design import Design, Placed, chosen_variant
from pmf_core.files.designs.measures.geometry import (
    Frame,
    Point,
    Stroke,
    arc_between,
    bounds,
    box_at,
    circle,
    number,
)
from pmf_core.files.designs.measures.measuring import Measure, measure
from pmf_core.files.designs.measures.pattern import Pad, Pattern

_DIMENSION = "20"
_EDGE_STROKES = 1_000
_PLACE, _CREAM, _KEEPOUT, _DOCU = ("21", "22"), ("31", "32"), ("39", "40"), ("51", "52")
_SHAPES = ("wire", "rectangle", "circle", "polygon", "polygonshape")
_RECORDS = (
    *(f"plain/{shape}" for shape in _SHAPES),
    *("packages/package", "elements/element", "variantdef", "schematic/parts"),
)
# A library's name and URN, and a package's name: two libraries may share a name.
_Key = tuple[str, str, str]


def read_eagle(data: bytes, place: object, variant: str | None) -> Design:
    design = Design("EAGLE board")
    packages: dict[_Key, tuple[Measure | None, list[Stroke]]] = {}
    # The variant that was switched on when the board was saved, whose marks its elements bear.
    saved = None
    # From version 7, the other variants are kept only in the schematic.
    has_others = b"<variant " in data
    for record in records(data, place, _RECORDS):
        if record.within("schematic") is not None:
            raise InputError(
                f"{place}: this is an EAGLE schematic, which has no positions or sides. "
                "Give the board, the .brd file of the same name."
            )
        with reading(record) as element:
            name = element.get("name", "")
            if element.tag == "package" and record.within("board") is None:
                design.form, design.is_library = "EAGLE library", True
                design.placed.append(Placed("", name, None, None, _package(element)[0]))
            elif element.tag == "package":
                library = record.within("library") or {}
                found = _package(element)
                packages[library.get("name", ""), library.get("urn", ""), name] = found
                packages.setdefault((library.get("name", ""), "", name), found)
            elif element.tag == "variantdef":
                design.variants.append(name)
                saved = name if element.get("current") == "yes" else saved
            elif element.tag == "element":
                key = element.get("library", ""), element.get("library_urn", "")
                package = element.get("package", "")
                drawn, edge = packages.get((*key, package)) or packages.get(
                    (key[0], "", package), (None, [])
                )
                chosen = chosen_variant(place, variant, design.variants)
                is_reset = bool(has_others and saved and chosen and chosen != saved)
                design.placed.append(_placed(element, drawn, chosen, is_reset=is_reset))
                design.add_outline(map(_frame(element).stroke, edge))
            elif element.get("layer") == _DIMENSION:
                design.add_outline([_stroke(element)])
        limits.check_components(place, max(len(design.placed), len(packages)))
    chosen = chosen_variant(place, variant, design.variants)
    if chosen != saved and not (chosen and has_others):
        design.warnings.append(
            f"{place}: the board was saved as {f'the variant {saved}' if saved else 'no variant'}, "
            "and those DNP marks and values were used. For another, switch to it in EAGLE and "
            "save the board, or give its BOM too."
        )
    return design


def _placed(
    element: Element, drawn: Measure | None, variant: str | None, *, is_reset: bool
) -> Placed:
    state = {**element.attrib, **({"populate": "yes"} if is_reset else {})}
    for change in element.findall("variant"):
        if change.get("name") == variant:
            state |= {"populate": "yes", **change.attrib}
    frame = _frame(element)
    return Placed(
        designator=element.get("name", ""),
        package=element.get("package", ""),
        side="bottom" if frame.mirrored else "top",
        frame=frame,
        measure=drawn,
        value=state.get("value", ""),
        fields={
            field.get("name", ""): field.get("value", "")
            for field in element.findall("attribute")
            if field.get("value")
        },
        dnp=state.get("populate") == "no",
    )


def _frame(element: Element) -> Frame:
    """EAGLE turns first and mirrors afterwards."""
    mirrored = "M" in element.get("rot", "")
    return Frame(*_point(element), -_angle(element) if mirrored else _angle(element), mirrored)


def _package(package: Element) -> tuple[Measure, list[Stroke]]:
    """Its measure, and whatever it draws of the board's edge."""
    pattern, edge = Pattern(), []
    filled: list[Stroke] = []
    for item in package:
        layer, name = item.get("layer"), item.get("name", "")
        if item.tag == "smd":
            size = number(item.get("dx")), number(item.get("dy"))
            box = box_at(_point(item), *size, _angle(item))
            pattern.pads.append(Pad(name, box, paste=item.get("cream") != "no"))
        elif item.tag == "pad":
            drill = number(item.get("drill")) or 0.1
            across = max(number(item.get("diameter", "0")), 1.5 * drill)
            pattern.pads.append(Pad(name, box_at(_point(item), across, across), drill))
        elif item.tag not in _SHAPES:
            continue
        elif layer in _DOCU:
            is_filled = item.tag not in ("wire", "circle")
            (filled if is_filled else pattern.body).append(_stroke(item))
        elif layer in _PLACE:
            pattern.silk.append(_stroke(item))
        elif layer in _KEEPOUT:
            pattern.bound.append(_stroke(item))
        elif layer == _DIMENSION:
            edge.append(_stroke(item))
        pattern.has_stencil |= layer in _CREAM
    # Filled shapes are leads, which belong to the body only as the two ends of a chip.
    if len(pattern.pads) == 2 or not pattern.body + pattern.silk:
        pattern.body += filled
    return measure(pattern), edge[:_EDGE_STROKES]


def _point(item: Element, suffix: str = "") -> Point:
    return number(item.get(f"x{suffix}")), number(item.get(f"y{suffix}"))


def _angle(item: Element) -> float:
    return number(re.sub("[SMR]", "", item.get("rot", "")) or "0")


def _stroke(item: Element) -> Stroke:
    if item.tag == "circle":
        return circle(_point(item), number(item.get("radius")))
    if item.tag.startswith("polygon"):
        corners = tuple(_point(vertex) for vertex in item.iter("vertex"))
        return corners + corners[:1]
    start, end = _point(item, "1"), _point(item, "2")
    if item.tag == "wire":
        return arc_between(start, end, number(item.get("curve", "0")))
    box = bounds((start, end))
    return box_at(box.centre, box.dx, box.dy, _angle(item)).ring
