"""GenCAD 1.4: sections of keyword lines. Tracks and nets are passed over unread."""

import re

from pmf_core.files.boards.sides import parse_side
from pmf_core.files.designs import limits
from pmf_core.files.designs.design import Design, Placed
from pmf_core.files.designs.fields import telling_fields
from pmf_core.files.designs.formats.gencad_blocks import Block, SectionFile
from pmf_core.files.designs.formats.gencad_shapes import read_shapes
from pmf_core.files.designs.measures.geometry import Frame, number
from pmf_core.files.designs.measures.measuring import Measure

_MM = {"INCH": 25.4, "THOU": 0.0254, "MIL": 0.0254, "MM": 1, "MM100": 0.01}
# These are followed by the number of units in an inch, a centimetre or a millimetre.
_USER_MM = {"USER": 25.4, "USERCM": 10, "USERM": 10, "USERMM": 1}
_SHEET_VALUE = re.compile(r"RefDes: .*?, Value: (.*)|Part \S+ (.*)")


def read_gencad(data: bytes, place: object, variant: str | None) -> Design:
    design, file = Design("GenCAD"), SectionFile(data, place)
    with limits.reading(file.here):
        header = next(file.blocks("HEADER"), Block([]))
        is_kicad = bool(re.search("kicad|pcbnew", header.text("USER"), re.IGNORECASE))
        file.mm = _unit_mm(header.words("UNITS"))
        for board in file.blocks("BOARD"):
            # Artwork and masks follow the edge and its cut-outs.
            ends = (at for at, line in enumerate(board.lines) if line[0] in ("ARTWORK", "MASK"))
            design.add_outline(file.strokes(board.lines[: next(ends, None)]))
        shapes = read_shapes(file, design.warnings, is_kicad=is_kicad)
        devices = {b.name: _device(b) for b in file.blocks("DEVICES", "DEVICE")}
        for block in file.blocks("COMPONENTS", "COMPONENT"):
            design.placed.append(_placed(file, block, shapes, devices, is_kicad=is_kicad))
    if missing := [name for name in ("SHAPES", "DEVICES") if name not in file.sections]:
        # Some exporters leave a section out, but then go on to the nets.
        if "DEVICES" in missing and [*file.sections][-1] == "COMPONENTS" and b"\nDEVICE " in data:
            raise limits.damaged(place, "it ends before its $DEVICES, so it seems to be cut off")
        design.warnings.append(
            f"{place}: there is no ${missing[0]} section, so sizes or parts may be missing. "
            "If the file was cut off, export it again."
        )
    return design


def _unit_mm(words: list[str]) -> float:
    unit, count = (*words, "", "")[:2]
    if unit.upper() in _USER_MM and number(count) > 1e-3:
        return _USER_MM[unit.upper()] / number(count)
    if unit.upper() not in _MM:
        raise ValueError(f"the UNITS {' '.join(words)[:30]!r} are unknown")
    return _MM[unit.upper()]


def _device(block: Block) -> dict[str, str]:
    fields = {keyword: block.text(keyword) for keyword in ("PART", "VALUE", "DESC", "PACKAGE")}
    # Sifted here, and not again for each of the device's components.
    return fields | telling_fields(_attributes(block))


def _attributes(block: Block) -> dict[str, str]:
    lines = (line for line in block.lines if line[0] == "ATTRIBUTE" and len(line) > 3)
    return {line[2]: " ".join(line[3:]) for line in lines}


def _placed(
    file: SectionFile,
    block: Block,
    shapes: dict[str, Measure | None],
    devices: dict[str, dict[str, str]],
    *,
    is_kicad: bool,
) -> Placed:
    words = block.words("SHAPE")
    # Some exporters leave a name with spaces unquoted.
    shape = " ".join(words[:-2] or words[:1])
    mirror = words[-2].upper() if len(words) > 2 else (*words, "", "")[1].upper()
    x, y = file.lengths(block.words("PLACE") or ["0", "0"], 2)
    angle = number(block.text("ROTATION") or "0") + 180 * (mirror == "MIRRORX")
    # KiCad 4 defines each device under its component's name, and refers to it by another.
    fields = dict(devices.get(block.text("DEVICE")) or devices.get(block.name, {}))
    fields["PartNumber"] = block.text("PARTNUMBER")
    package, device = fields.pop("PACKAGE", ""), fields.pop("PART", "") or block.text("DEVICE")
    sheet = _SHEET_VALUE.fullmatch(block.text("SHEET"))
    # KiCad numbers the shapes of one footprint, and other tools give a shape no name of its own.
    if not (is_kicad or shape == block.name or re.fullmatch(r"(?i)shape\W?\d+|\d{1,3}", shape)):
        package = shape or package
    return Placed(
        designator=block.name,
        package=package or shape,
        side=parse_side(block.text("LAYER")),
        frame=Frame(x, y, angle, mirror.startswith("MIRROR")) if block.words("PLACE") else None,
        measure=shapes.get(shape),
        value=block.text("VALUE") or (sheet[1] or sheet[2] or "" if sheet else ""),
        fields=fields | _attributes(block),
        # KiCad has one device for each footprint, whatever the value.
        device="" if is_kicad else device,
    )
