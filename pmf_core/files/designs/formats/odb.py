"""ODB++ jobs. A step's two component layers list the components, and eda/data the packages."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from pmf_core.files.boards.sides import Side
from pmf_core.files.designs import limits
from pmf_core.files.designs.design import Design, Placed, chosen_variant, main_step, with_paste
from pmf_core.files.designs.fields import telling_fields
from pmf_core.files.designs.formats.odb_records import (
    LineFile,
    Package,
    read_packages,
    read_profile,
)
from pmf_core.files.designs.measures.geometry import Frame, Point, number

MEMBER = re.compile(
    r"(?:^|/)(?:matrix/matrix|misc/(?:info|attrlist)"
    r"|steps/[^/]+/(?:stephdr|profile|eda/data|layers/[^/]+/components[23]?))$"
)
_LAYER = re.compile(r"(.*)steps/([^/]+)/layers/([^/]+)/components[23]?")
_TOEPRINT = re.compile(rb"^SNT TOP ([TB]) (\d{1,9}) \d++[^\n]*+((?:\n(?:FID|#)[^\n]*+)*+)", re.M)
# A part's name may hold a semicolon too.
_ATTRIBUTES = re.compile(r";(?=\d++\s*+(?:[=,;]|$)|;|ID=|\s*+$)")
# Altium lists the design without variants as one of them.
_NO_VARIANT = re.compile(r"\[no.variations?\]", re.IGNORECASE)


@dataclass(slots=True)
class _Component:
    words: list[str]
    attributes: dict[str, str]
    frame: Frame
    fields: dict[str, str] = field(default_factory=dict)
    # Its first and its last pin: the pin's index in the package, and its place on the board.
    pins: list[tuple[int, Point]] = field(default_factory=list)

    @property
    def variant_list(self) -> str | None:
        """The variants that it is fitted in, parted by colons."""
        return self.attributes.get(".comp_variant_list")


def read_odb(
    members: Mapping[str, bytes], place: object, variant: str | None, decode: Callable[..., bytes]
) -> Design:
    """`decode(data, place)` gives a member's text as UTF-8."""
    design = Design("ODB++")
    # CAM tools add components2 and components3, which list the same components. The first is read.
    listings = filter(None, map(_LAYER.fullmatch, sorted(members, reverse=True)))
    layers = list({found.groups(): found for found in listings}.values())[::-1]
    if not layers:
        return design
    # An archive may hold several jobs, each in a folder of its own.
    has_jobs = len({layer[1] for layer in layers}) > 1
    steps = {layer[1] * has_jobs + layer[2]: layer for layer in layers}
    sizes: Counter[str] = Counter()
    for layer in layers:
        sizes[layer[1] * has_jobs + layer[2]] += (b"\n" + members[layer[0]]).count(b"\nCMP ")
    name = main_step(place, sizes, _copies(members), design.warnings)
    job, step = steps[name][1], f"steps/{steps[name][2]}/"
    limits.check_components(place, sizes[name])

    def file(name: str, mm: float = 25.4) -> LineFile:
        where = f"{place}, {job}{name}"
        return LineFile(decode(members.get(job + name, b""), where), where, mm)

    mm = file("misc/info").mm
    eda = file(f"{step}eda/data", mm)
    packages = read_packages(eda)
    if not eda.data:
        design.warnings.append(
            f"{place}: the job has no eda/data file, so its packages are unknown. "
            "Export it again with its EDA data, or give the BOM too."
        )
    sides: dict[Side, list[_Component]] = {"top": [], "bottom": []}
    for layer in layers:
        if layer[0].startswith(job + step):
            listing = file(layer[0].removeprefix(job), mm)
            sides["bottom" if "bot" in layer[3] else "top"] += _components(listing)
    pasted = _pasted(eda, file("matrix/matrix").data, sides)
    design.add_outline(read_profile(file(f"{step}profile", mm)))

    stated = re.search(r"^\.variant_list *=(.*)", file("misc/attrlist").data.decode(), re.M)
    names = _names(stated[1]) if stated else []
    lists = dict.fromkeys(one.variant_list for side in sides.values() for one in side)
    names += [name for text in lists for name in _names(text or "")]
    base = next(filter(_NO_VARIANT.fullmatch, names), None)
    design.variants = [name for name in dict.fromkeys(names) if name != base]
    chosen = chosen_variant(place, variant, design.variants) or base
    needed = {chosen} if chosen else set(design.variants)
    for side, components in sides.items():
        for index, one in enumerate(components):
            placed = _placed(one, side, _package_of(one, packages, eda), needed)
            design.placed.append(with_paste(placed, pasted, (side, index)))
    return design


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(":") if name.strip()]


def _copies(members: Mapping[str, bytes]) -> Counter[str]:
    copies: Counter[str] = Counter()
    for name, data in members.items():
        for entry in _entries(data, "STEP-REPEAT") if name.endswith("/stephdr") else ():
            counts = (entry.get(axis, "")[:9] for axis in ("NX", "NY"))
            copies[entry.get("NAME", "")] += math.prod(int(n) for n in counts if n.isdecimal())
    return copies


def _entries(data: bytes, kind: str) -> Iterator[dict[str, str]]:
    """The KIND { KEY=VALUE } records of a structured file, with values in lower case."""
    for body in re.finditer(rf"{kind}\s*+\{{([^{{}}]{{0,5000}}+)\}}".encode(), data):
        pairs = (line.partition("=") for line in body[1].decode("latin-1").splitlines())
        yield {key.strip(): value.strip().lower() for key, _, value in pairs}


def _components(file: LineFile) -> list[_Component]:
    components: list[_Component] = []
    tables: dict[str, str] = {}
    with limits.reading(file.here):
        for line in file.lines():
            keyword, rest = (*line.split(None, 1), "")[:2]
            if keyword[0] in "@&" and len(tables) < limits.RECORD_ITEMS:
                tables[keyword] = rest
            elif keyword == "CMP":
                components.append(_component(file, rest, tables))
                limits.check_components(file.place, len(components))
            elif keyword in ("PRP", "MPN") and components:
                name, text = (*rest.split(None, 1), "", "")[:2]
                if keyword == "MPN":
                    # A BOM's line: how qualified and whether chosen, then the number.
                    name, text = "MPN", re.sub(r"^(?:-?\d\s+)?[YN01]\s+", "", rest)
                text = re.sub(r"^'(.*)'[^']*$", r"\1", text)
                components[-1].fields = telling_fields({name: text} | components[-1].fields)
            elif keyword == "TOP" and components:
                words = rest.split()
                components[-1].pins[1:] = [(int(number(words[0])), file.point(words, 1))]
    return components


def _component(file: LineFile, text: str, tables: dict[str, str]) -> _Component:
    """package x y rotation mirror designator part ;attribute=value,attribute;ID=1"""
    head, tail = (*_ATTRIBUTES.split(text, maxsplit=1), "")[:2]
    words = head.strip().split(None, 6)
    attributes = {}
    for pair in tail.partition(";")[0].split(",", 100):
        index, _, value = pair.strip().partition("=")
        name = tables.get(f"@{index}", "")
        attributes[name] = tables.get(f"&{value}", "") if name.endswith("_list") else value
    if len(words) < 6:
        raise IndexError
    # Angles run clockwise, and turning comes before mirroring.
    angle, mirrored = number(words[3]), words[4].upper() == "M"
    frame = Frame(*file.point(words, 1), angle if mirrored else -angle, mirrored)
    return _Component(words, attributes, frame)


def _pasted(
    eda: LineFile, matrix: bytes, sides: dict[Side, list[_Component]]
) -> set[tuple[Side, int]]:
    """The components with solder paste. Nets name every component, which shows any that is lost."""
    paste = {e.get("NAME") for e in _entries(matrix, "LAYER") if e.get("TYPE") == "solder_paste"}
    listed = re.search(rb"^LYR (.*)", eda.data, re.MULTILINE)
    names = listed[1].decode().lower().split() if listed else []
    indexes = b"|".join(b"%d" % index for index, name in enumerate(names) if name in paste)
    on_paste = re.compile(rb"FID \w (?:%s) " % indexes)
    pasted = set()
    joined: dict[Side, set[int]] = defaultdict(set)
    for toeprint in _TOEPRINT.finditer(eda.data):
        side: Side = "top" if toeprint[1] == b"T" else "bottom"
        joined[side].add(int(toeprint[2]))
        limits.check_components(eda.place, len(joined[side]))
        if on_paste.search(toeprint[3]):
            pasted.add((side, int(toeprint[2])))
    # Each side should count from 0. Where it may not, only the number of components is sure.
    is_from_zero = all(0 in found for found in joined.values())
    for side, found in joined.items():
        if (needed := max(found) + 1 if is_from_zero else len(found)) > len(sides[side]):
            raise limits.damaged(
                eda.place,
                f"the nets join {needed:,} components on the {side}, but that side's components "
                f"file lists {len(sides[side]):,}, so it is cut off or missing",
            )
    is_sound = all(max(found) < len(sides[side]) for side, found in joined.items())
    return pasted if is_sound else set()


def _package_of(component: _Component, packages: list[Package], eda: LineFile) -> Package | None:
    index = component.words[0][:9]
    if not eda.data or not index.isdecimal():
        return None
    if int(index) >= len(packages):
        cause = f"the package of {component.words[5]} is missing, so the file is cut off"
        raise limits.damaged(eda.place, cause)
    return packages[int(index)]


def _placed(component: _Component, side: Side, package: Package | None, needed: set[str]) -> Placed:
    fitted_in = component.variant_list
    is_left_out = fitted_in is not None and not needed <= set(_names(fitted_in))
    device = "".join(component.words[6:])
    # KiCad names the part after its footprint, and Altium has a word for no name.
    if device == "Empty_Part_Name" or (package and device.endswith(f"_{package.name}")):
        device = ""
    return Placed(
        designator=component.words[5],
        package=package.name if package else "",
        side=side,
        frame=_fitted_frame(component, package.pins if package else [], side),
        measure=package.measure if package else None,
        fields=component.fields,
        dnp=component.attributes.get(".no_pop") in ("", "1", "yes") or is_left_out,
        device=device,
    )


def _fitted_frame(component: _Component, pins: list[Point], side: Side) -> Frame:
    """Exporters disagree on how the bottom side is mirrored, so the pins' own places decide."""
    x, y, angle, mirrored = component.frame
    known = [(pins[index], at) for index, at in component.pins if 0 <= index < len(pins)]
    # Two pins fit either way, but the bottom uses the top's packages, and so is mirrored.
    mirrored |= bool(known) and side == "bottom"
    for flip in (mirrored, not mirrored):
        for turn in (angle, -angle, angle + 180, 180 - angle):
            frame = Frame(x, y, turn, flip)
            if all(math.dist(frame.place(pin), at) < 0.05 for pin, at in known):
                return frame
    return component.frame
