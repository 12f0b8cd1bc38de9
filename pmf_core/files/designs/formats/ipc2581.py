"""IPC-2581, revisions A to C. Components come from a step; values and DNP from the BOMs."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

from pmf_core.files.boards.sides import Side, parse_side
from pmf_core.files.designs import limits
from pmf_core.files.designs.containers.elements import Record, reading, records
from pmf_core.files.designs.design import Design, Placed, chosen_variant, main_step, with_paste
from pmf_core.files.designs.fields import telling_fields
from pmf_core.files.designs.formats.ipc2581_shapes import (
    frame_of,
    measure_package,
    strokes_in,
    unit_mm,
)
from pmf_core.files.designs.measures.geometry import Stroke, bounds, number, union
from pmf_core.files.designs.measures.measuring import Measure

_REFERENCES = {"EntryStandard": "StandardPrimitiveRef", "EntryUser": "UserPrimitiveRef"}
_RECORDS = (
    *_REFERENCES,
    *("BomItem", "CadHeader", "CadData/Layer", "StepRepeat", "Step/Profile", "Package"),
    *("Step/Component", "LayerPad/PinRef", "Pad/PinRef"),
)
# KiCad 8 and 9 put the kind of each name before it.
_KICAD_PREFIX = re.compile(r"^(?:CMP|KI|PKG|REF)[:_]")


class _Listed(NamedTuple):
    """What a BOM says of one designator."""

    package: str
    layer: str
    device: str
    fields: dict[str, str]
    is_fitted: bool


@dataclass
class _File:
    mm: float = 1
    is_kicad: bool = False
    shapes: dict[tuple[str, str], Stroke] = field(default_factory=dict)
    sides: dict[str, Side | None] = field(default_factory=dict)
    paste_layers: set[str] = field(default_factory=set)
    inner_layers: set[str] = field(default_factory=set)
    pasted: set[str] = field(default_factory=set)
    packages: dict[str, Measure] = field(default_factory=dict)
    boms: dict[str, dict[str, _Listed]] = field(default_factory=lambda: defaultdict(dict))
    steps: dict[str, list[Placed]] = field(default_factory=lambda: defaultdict(list))
    outlines: dict[str, list[Stroke]] = field(default_factory=dict)
    copies: Counter[str] = field(default_factory=Counter)

    def side(self, layer: str) -> Side | None:
        return self.sides[layer] if layer in self.sides else parse_side(layer)


def read_ipc2581(data: bytes, place: object, variant: str | None) -> Design:
    design, file = Design("IPC-2581"), _File()
    file.is_kicad = re.search(rb'name="KiCad"|definitionSource="KICAD"', data) is not None
    counts: Counter[str] = Counter()
    for record in records(data, place, _RECORDS):
        with reading(record) as element:
            _take(file, element, record)
        if element.tag != "PinRef":
            counts[element.tag] += max(1, len(element.findall("RefDes")))
            limits.check_components(place, counts[element.tag])

    if len(file.boms) > limits.BOMS:
        raise limits.too_large(place, f"it holds over {limits.BOMS:,} BOMs")
    placed = []
    if file.steps:
        sizes = {name: len(components) for name, components in file.steps.items()}
        step = main_step(place, sizes, file.copies, design.warnings)
        placed = file.steps[step]
        design.add_outline(file.outlines.get(step, []))
    else:
        # An export of the BOM alone.
        rows = {name: row for bom in file.boms.values() for name, row in bom.items()}
        placed = [Placed(name, r.package, file.side(r.layer), None) for name, r in rows.items()]
    names = {one.designator for one in placed}
    boms = {name: bom for name, bom in file.boms.items() if not names.isdisjoint(bom)}
    # Several BOMs are variants, unless each lists components of its own.
    if sum(map(len, boms.values())) == len(set().union(*boms.values())):
        boms = {"": {name: row for bom in boms.values() for name, row in bom.items()}}
    design.variants = list(boms) if len(boms) > 1 else []
    chosen = chosen_variant(place, variant, design.variants)
    design.placed = [_finished(file, one, boms, chosen) for one in placed]
    return design


def _take(file: _File, element: Element, record: Record) -> None:
    tag, name = element.tag, element.get("name", "")
    if tag == "PinRef":
        holder = record.within("LayerPad") or record.within("LayerFeature") or {}
        if holder.get("layerRef") in file.paste_layers and len(file.pasted) < limits.COMPONENTS:
            file.pasted.add(element.get("componentRef", ""))
        return
    step = (record.within("Step") or {}).get("name", "")
    if tag in _REFERENCES:
        if strokes := strokes_in(element, unit_mm(record.above[-1][1]), file.shapes):
            box = union(map(bounds, strokes))
            file.shapes[_REFERENCES[tag], element.get("id", "")] = box.ring
    elif tag == "BomItem":
        file.boms[(record.within("Bom") or {}).get("name", "")].update(_bom_rows(element))
    elif tag == "CadHeader":
        file.mm = unit_mm(element.attrib)
    elif tag == "Layer":
        file.sides[name] = parse_side(element.get("side", "")) or parse_side(name)
        if element.get("side") == "INTERNAL":
            file.inner_layers.add(name)
        if "PASTE" in element.get("layerFunction", ""):
            file.paste_layers.add(name)
    elif tag == "StepRepeat":
        copies = number(element.get("nx", "1")) * number(element.get("ny", "1"))
        file.copies[element.get("stepRef", "")] += int(copies)
    elif tag == "Profile":
        file.outlines[step] = strokes_in(element, file.mm, {})
    elif tag == "Package":
        file.packages[name] = measure_package(element, file.mm, file.shapes, is_kicad=file.is_kicad)
    elif tag == "Component":
        layer, frame = element.get("layerRef", ""), frame_of(element, file.mm)
        # Where an inner layer lies open, as on a rigid-flex board, mirrored is the bottom.
        facing: Side = "bottom" if frame.mirrored else "top"
        file.steps[step].append(
            Placed(
                designator=element.get("refDes", ""),
                package=element.get("packageRef", ""),
                side=facing if layer in file.inner_layers else file.side(layer),
                frame=None if element.find("Location") is None else frame,
                excluded=element.get("mountType") == "EMBEDDED",
                fields={
                    attribute.get("name", ""): attribute.get("value", "")
                    for attribute in element.findall("NonstandardAttribute")
                },
                device=element.get("part", ""),
            )
        )


def _bom_rows(item: Element) -> dict[str, _Listed]:
    fields = {"description": item.get("description", "")}
    for fact in item.findall("Characteristics/*"):
        kind = fact.tag.lower()
        name, text = (fact.get(f"{kind}Characteristic{end}", "") for end in ("Name", "Value"))
        fields[name] = text or fields.get(name, "")
    fields = telling_fields(fields)
    # Altium writes library:part.
    device = re.sub(r"(?is)^.*(?:lib|vault):", "", item.get("OEMDesignNumberRef", "")[:500])
    return {
        row.get("name", ""): _Listed(
            row.get("packageRef", ""),
            row.get("layerRef", ""),
            device,
            fields,
            row.get("populate", "true").lower() not in ("false", "0"),
        )
        for row in item.findall("RefDes")
    }


def _finished(
    file: _File, placed: Placed, boms: dict[str, dict[str, _Listed]], chosen: str | None
) -> Placed:
    rows = {name: bom.get(placed.designator) for name, bom in boms.items()}
    row = rows.get(chosen or "") or next(filter(None, rows.values()), None)
    # With no variant chosen, a component that only some BOMs fit needs a variant.
    ruling = [rows[chosen]] if chosen else rows.values()
    placed = replace(
        placed,
        measure=file.packages.get(placed.package),
        fields={**placed.fields, **(row.fields if row else {})},
        device=row.device if row else placed.device,
        dnp=bool(row) and not all(other and other.is_fitted for other in ruling),
    )
    placed = with_paste(placed, file.pasted, placed.designator)
    if not file.is_kicad:
        return placed
    # KiCad numbers its packages, and makes up a device's name unless a field gives it.
    package = re.sub(r"_\d+$", "", _KICAD_PREFIX.sub("", placed.package))
    return replace(
        placed,
        designator=_KICAD_PREFIX.sub("", placed.designator),
        package=package,
        device="" if package in placed.device else _KICAD_PREFIX.sub("", placed.device),
    )
