"""The shapes of GenCAD, with the pads, padstacks and artwork that they name."""

import re
from typing import NamedTuple

from pmf_core.files.designs.formats.gencad_blocks import Block, SectionFile
from pmf_core.files.designs.measures.geometry import Frame, Stroke, bounds, box_at, number, union
from pmf_core.files.designs.measures.measuring import Measure, measure
from pmf_core.files.designs.measures.pattern import Pad, Pattern
from pmf_core.wording import listed

_DOT_MM = 0.3
_NOT_COPPER = re.compile("MASK|PASTE|SILK|DRILL")
_LEADED = ("TH", "AXIAL", "RADIAL", "DIP", "SIP", "ZIP")


class _Stack(NamedTuple):
    """`pad` is None where there is no copper to solder, as in a bare hole."""

    pad: Pad | None
    # It has copper on both sides and no hole, which may only have gone unstated.
    is_two_sided: bool = False
    # It lists no layer, so it may be a stencil's opening and no copper.
    is_empty: bool = False


def read_shapes(
    file: SectionFile, warnings: list[str], *, is_kicad: bool
) -> dict[str, Measure | None]:
    stacks = _stacks(file, is_kicad=is_kicad)
    artworks = {
        block.name: union(map(bounds, strokes)).ring
        for block in file.blocks("ARTWORKS", "ARTWORK")
        if (strokes := file.strokes(block.lines))
    }
    shapes: dict[str, Measure | None] = {}
    undefined = []
    for block in file.blocks("SHAPES", "SHAPE"):
        if (pads := _pads(file, block, stacks)) is None:
            undefined.append(block.name)
            is_leaded = block.text("INSERT").upper() in _LEADED and not is_kicad
            shapes[block.name] = Measure("through_hole") if is_leaded else None
            continue
        strokes = file.strokes(block.lines) or _artwork(file, block, artworks)
        # KiCad's lines are the silkscreen. Other tools do not say what theirs are.
        pattern = Pattern(pads, silk=strokes) if is_kicad else Pattern(pads, bound=strokes)
        shapes[block.name] = measure(pattern)
    if undefined:
        warnings.append(
            f"{file.place}: the pads of {listed(undefined, most=8)} are not defined, so these "
            "shapes were not measured. Export the file again with its pads, or give the BOM too."
        )
    return shapes


def _stacks(file: SectionFile, *, is_kicad: bool) -> dict[str, _Stack]:
    """What a PIN may name: a padstack, or a single pad."""
    pads: dict[str, Pad] = {}
    for block in file.blocks("PADS", "PAD"):
        drill = max(0, number(block.head[-2]) * file.mm) if len(block.head) > 3 else 0
        boxes = [bounds(stroke) for stroke in file.strokes(block.lines)]
        across = max(_DOT_MM, 2 * drill)
        pads[block.head[0]] = Pad("", union(boxes or [box_at((0, 0), across, across)]), drill)
    stacks = {name: _Stack(pad) for name, pad in pads.items()}
    for block in file.blocks("PADSTACKS", "PADSTACK"):
        drill = max(0, number((*block.head, "")[1] or "0") * file.mm)
        lines = [(*line, "0", "0", "0")[1:4] for line in block.lines if line[0] == "PAD"]
        # KiCad 10 leaves the stacks of real pads empty, but numbers them as it does the pads.
        is_empty = is_kicad and not lines and (own := f"P{block.head[0][3:].rstrip('F')}") in pads
        lines = [(own, "TOP", "0")] if is_empty else lines
        layers = [(pads.get(name), layer.upper(), angle) for name, layer, angle in lines]
        copper = {
            layer: Frame(angle=number(angle)).box(pad.box)
            for pad, layer, angle in layers
            if pad and not _NOT_COPPER.search(layer)
        }
        # Not every exporter gives the stack its hole.
        drill = drill or max((pad.drill for pad, _, _ in layers if pad), default=0)
        if copper:
            box = max(copper.values(), key=lambda box: box.area)
            # KiCad names paste only in the stacks that it flips.
            paste = is_kicad or any("PASTE" in layer for _, layer, _ in layers)
            is_bare = max(box.dx, box.dy) <= drill + 0.01
            is_two_sided = not drill and {"TOP", "BOTTOM"} <= copper.keys()
            stack = _Stack(None if is_bare else Pad("", box, drill, paste), is_two_sided, is_empty)
            stacks[block.head[0]] = stack
        elif all(pad for pad, _, _ in layers) and (layers or drill or is_kicad):
            stacks[block.head[0]] = _Stack(None)
    if not any(b"PASTE" in file.data[a:b] for a, b in file.sections.get("PADSTACKS", [])):
        return {
            name: stack._replace(pad=stack.pad and stack.pad._replace(paste=True))
            for name, stack in stacks.items()
        }
    return stacks


def _pads(file: SectionFile, block: Block, stacks: dict[str, _Stack]) -> list[Pad] | None:
    """None if a pin names a pad that the file does not define."""
    is_smd = block.text("INSERT").upper() in ("SMD", "SMT")
    pads = []
    for line in block.lines:
        if line[0] != "PIN":
            continue
        name, stack, x, y, _, angle = (*line, *[""] * 6)[1:7]
        if stack not in stacks:
            return None
        pad, is_two_sided, is_empty = stacks[stack]
        if pad and not (is_empty and name.startswith("none")):
            frame = Frame(number(x) * file.mm, number(y) * file.mm, number(angle or "0"))
            drill = min(pad.box.dx, pad.box.dy) / 2 if is_two_sided and not is_smd else pad.drill
            pads.append(Pad(name, frame.box(pad.box), drill, pad.paste))
    return pads


def _artwork(file: SectionFile, block: Block, artworks: dict[str, Stroke]) -> list[Stroke]:
    """ARTWORK name x y rotation mirror"""
    uses = (line[1:] for line in block.lines if line[0] == "ARTWORK" and len(line) > 5)
    return [
        Frame(
            number(x) * file.mm,
            number(y) * file.mm,
            number(angle) + 180 * (mirror == "MIRRORX"),
            mirror.startswith("MIRROR"),
        ).stroke(artworks[name])
        for name, x, y, angle, mirror, *_ in uses
        if name in artworks
    ]
