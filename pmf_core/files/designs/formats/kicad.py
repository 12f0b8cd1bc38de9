"""KiCad boards (.kicad_pcb, from version 4) and footprints (.kicad_mod).

KiCad's y points down. A footprint on the back is stored already flipped, and a pad's angle
includes that of its footprint.
"""

import math
from dataclasses import replace
from functools import partial

from pmf_core.files.designs import limits
from pmf_core.files.designs.containers.brackets import Node, records, whole
from pmf_core.files.designs.containers.text import line_at
from pmf_core.files.designs.design import Design, Placed, chosen_variant
from pmf_core.files.designs.measures.geometry import (
    Frame,
    Point,
    Stroke,
    arc,
    arc_through,
    bounds,
    box_at,
    circle,
    number,
    union,
)
from pmf_core.files.designs.measures.measuring import measure
from pmf_core.files.designs.measures.pattern import Pad, Pattern

_SHAPES = ("line", "rect", "circle", "arc", "poly", "curve")
_IN_FOOTPRINT = {f"fp_{shape}" for shape in _SHAPES}
_RECORDS = {b"footprint", b"module", b"layers", b"variants"} | {
    f"gr_{shape}".encode() for shape in _SHAPES
}


def read_board(data: bytes, place: object, variant: str | None) -> Design:
    design = Design("KiCad board")
    back = {"B.Cu"}
    varied: list[tuple[int, dict[str, Node]]] = []
    for offset, node in records(data, place, _RECORDS):
        with limits.reading(partial(line_at, place, data, offset)):
            if node.word(0) == "layers":
                # Before version 6, copper layers went by the names that the designer gave them.
                copper = [layer.word(1) for layer in node.children if layer.word(2) != "user"]
                back.update(copper[1:][-1:])
            elif node.word(0) == "variants":
                design.variants += _variants(node)
            elif node.word(0) in ("footprint", "module"):
                if changes := _variants(node):
                    varied.append((len(design.placed), changes))
                design.placed.append(_placed(node, back, design))
            elif node.child("layer").word(1) == "Edge.Cuts":
                design.add_outline([_stroke(node)])
        limits.check_components(place, len(design.placed))
    names = [*design.variants, *(name for _, changes in varied for name in changes)]
    design.variants = list(dict.fromkeys(names))
    chosen = chosen_variant(place, variant, design.variants)
    for index, changes in varied:
        if chosen in changes:
            design.placed[index] = _varied(design.placed[index], changes[chosen])
    return design


def read_footprint(data: bytes, place: object, variant: str | None) -> Design:
    design = Design("KiCad footprint", is_library=True)
    with limits.reading(lambda: place, "this footprint"):
        design.placed.append(_placed(whole(data, place), {"B.Cu"}, design))
    return design


def _variants(node: Node) -> dict[str, Node]:
    found = (child for child in node.children if child.word(0) == "variant")
    return {child.child("name").word(1): child for child in found}


def _varied(placed: Placed, changes: Node) -> Placed:
    fields = {
        child.child("name").word(1): child.child("value").word(1)
        for child in changes.children
        if child.word(0) == "field"
    }

    def flag(name: str, otherwise: bool) -> bool:
        return changes.child(name).word(1) != "no" if changes.child(name).words else otherwise

    return replace(
        placed,
        value=fields.pop("Value", placed.value),
        fields={**placed.fields, **fields},
        dnp=flag("dnp", placed.dnp),
        excluded=flag("exclude_from_pos_files", placed.excluded),
    )


def _placed(node: Node, back: set[str], design: Design) -> Placed:
    at, angle = node.child("at"), node.child("at").word(3)
    # From format 20260616, a transform takes the place of "at".
    if (transform := node.child("transform")).words:
        at, angle = transform.child("translate"), transform.child("rotate").word(1)
    frame = Frame(*_point(at), number(angle or "0")) if at.words else Frame()
    pattern = Pattern()
    user: list[Stroke] = []
    layers = {"Fab": pattern.body, "SilkS": pattern.silk, "CrtYd": pattern.bound, "User": user}
    fields: dict[str, str] = {}
    for child in node.children:
        head = child.word(0)
        if head in _IN_FOOTPRINT:
            kind = child.child("layer").word(1).rpartition(".")[2]
            if kind in layers:
                layers[kind].append(_stroke(child))
            elif kind == "Cuts":
                design.add_outline([frame.stroke(_stroke(child))])
            pattern.has_stencil |= kind == "Paste"
        elif head == "pad":
            _add_pad(child, frame.angle, pattern)
        elif head == "property":
            # KiCad 6 and 7 pass a symbol's flag on as a property with no value.
            fields[child.word(1)] = "yes" if child.words[1:] == ["dnp", ""] else child.word(2)
        elif head == "fp_text" and child.word(1) in ("reference", "value"):
            fields[child.word(1).title()] = child.word(2)
    pattern.silk = pattern.silk or user
    flags = node.child("attr").words
    return Placed(
        designator=fields.pop("Reference", ""),
        package=node.word(1),
        side="bottom" if node.child("layer").word(1) in back else "top",
        frame=frame,
        measure=measure(pattern),
        value=fields.pop("Value", ""),
        fields=fields,
        dnp="dnp" in flags,
        excluded="exclude_from_pos_files" in flags,
    )


def _add_pad(node: Node, footprint_angle: float, pattern: Pattern) -> None:
    kind, at, size = node.word(2), node.child("at"), node.child("size")
    layers = node.child("layers").words[1:]
    paste = any(layer.endswith(".Paste") for layer in layers)
    if all(layer.endswith((".Paste", ".Mask", ".SilkS", ".Adhes", ".User")) for layer in layers):
        pattern.has_stencil |= paste
    elif kind != "np_thru_hole":
        frame = Frame(*_point(at), number(at.word(3) or "0") - footprint_angle)
        box = box_at((0, 0), number(size.word(1)), number(size.word(2) or size.word(1)))
        strokes = [_stroke(shape) for shape in node.child("primitives").children]
        box = union([box, *(bounds(stroke) for stroke in strokes if stroke)])
        sizes = [number(word) for word in node.child("drill").words[1:] if word != "oval"]
        drill = (max(sizes, default=0) or box.dx / 2) if kind == "thru_hole" else 0
        pattern.pads.append(Pad(node.word(1), frame.box(box), drill, paste and kind != "connect"))


def _point(node: Node) -> Point:
    return number(node.word(1)), -number(node.word(2))


def _stroke(node: Node) -> Stroke:
    shape = node.word(0).rpartition("_")[2]
    if shape in ("poly", "curve"):
        corners = node.child("pts").children
        parts = ((_point(c),) if c.word(0) == "xy" else _stroke(c) for c in corners)
        points = tuple(point for part in parts for point in part)
        return points + points[:1] if shape == "poly" else _bezier(points)
    if shape not in _SHAPES:
        return ()
    start = _point(node.child("center") if node.child("center").words else node.child("start"))
    end = _point(node.child("end"))
    if shape == "circle":
        return circle(start, math.dist(start, end))
    if shape == "arc" and node.child("mid").words:
        return arc_through(start, _point(node.child("mid")), end)
    if shape == "arc":
        # Before version 6, "start" was the centre and "end" the first point.
        return arc(start, end, -number(node.child("angle").word(1)))
    return bounds((start, end)).ring if shape == "rect" else (start, end)


def _bezier(controls: Stroke) -> Stroke:
    if len(controls) != 4:
        return controls
    a, b, c, d = (complex(*point) for point in controls)
    steps = ((step / 8, 1 - step / 8) for step in range(9))
    curve = (s**3 * a + 3 * s * s * t * b + 3 * s * t * t * c + t**3 * d for t, s in steps)
    return tuple((point.real, point.imag) for point in curve)
