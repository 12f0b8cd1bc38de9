"""From a design's footprints to a board's components."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from pmf_core.errors import InputError
from pmf_core.files.board import Board, Component, Source
from pmf_core.files.boards.components import part_name
from pmf_core.files.boards.dnp import value_says_dnp
from pmf_core.files.boards.fitting.variants import is_fitted_by, signed_rule
from pmf_core.files.boards.marks import is_board_feature, is_placeholder
from pmf_core.files.designs.design import Design, Placed, chosen_variant
from pmf_core.files.designs.fields import field_for, fields_say_dnp
from pmf_core.files.sheets.package_cells import is_recognized
from pmf_core.wording import listed

_COPPER = re.compile(
    r"jump|(?:solder|sb).?bridge|net.?tie|short(?![a-z])|test|logo|tag.?connect"
    r"|(?<![a-z])sj|(?:^|:|solder.?|wire.?)pads?(?![a-z])",
    re.IGNORECASE,
)
# A side is not taken to hold so many pieces of bare copper whose names do not say so.
_MANY = 10


def board_of(design: Design, path: Path, variant: str | None) -> Board:
    if design.is_library:
        raise InputError(
            f"{path}: this {design.form} is not a board. "
            "Give the board's file, or measure this one with pmf packages."
        )
    if not design.placed:
        raise InputError(
            f"{path}: this {design.form} has no components. "
            "Export it again with its components, or give a placement file or a BOM."
        )
    placed = with_trusted_measures(_as_variant(design, path, variant))
    numbers = _part_numbers(placed)
    components = tuple(_component(one, numbers) for one in placed)
    warnings = [*design.warnings, *(f"{path}: {text}" for text in _doubts(placed, components))]
    if design.variants and variant is None:
        warnings.append(
            f"{path}: no variant was chosen, so only what needs none is fitted. "
            f"Choose {listed(design.variants, 'or', most=20)} with --variant."
        )
    return Board(
        components,
        has_sides=any(component.side for component in components),
        warnings=tuple(dict.fromkeys(warnings)),
        sources=(Source(path, design.form, "design", None, {}),),
        variants=tuple(design.variants),
        outline=tuple(
            tuple((round(x, 3), round(y, 3)) for x, y in stroke)
            for stroke in design.outline
            if len(stroke) > 1
        ),
    )


def _as_variant(design: Design, path: Path, variant: str | None) -> list[Placed]:
    """Follows the variants that fields name, and adds them to the design's own."""
    rules = [signed_rule(field_for("variant", one.fields)[:500]) for one in design.placed]
    names = [*design.variants, *(name for rule in rules for _, name in rule)]
    design.variants = list({name.casefold(): name for name in names}.values())
    chosen = chosen_variant(path, variant, design.variants)
    pairs = zip(design.placed, rules, strict=True)
    return [one if is_fitted_by(rule, chosen) else replace(one, dnp=True) for one, rule in pairs]


def with_trusted_measures(placed: list[Placed]) -> list[Placed]:
    """A lack of pads or of paste says nothing where the whole export lacks them."""
    if not any(p.measure and p.measure.has_pads for p in placed):
        return [replace(p, measure=None) for p in placed]
    smd = [(p, p.measure.has_paste) for p in placed if p.measure and p.measure.mounting == "smd"]
    sides = {p.side for p, _ in smd}
    if 4 * sum(pasted for _, pasted in smd) >= len(smd):
        sides = {side for side in sides if _lacks_stencil([s for s in smd if s[0].side == side])}
    return [
        replace(p, measure=replace(p.measure, has_paste=True))
        if p.measure and p.side in sides
        else p
        for p in placed
    ]


def _lacks_stencil(side: list[tuple[Placed, bool]]) -> bool:
    """Whether a side has no paste at all, though it holds more than jumpers and test pads."""
    if any(pasted for _, pasted in side):
        return False
    parts = [p.package for p, _ in side if not (p.dnp or _COPPER.search(p.package))]
    return len(parts) >= _MANY or any(map(is_recognized, parts))


def _part_numbers(placed: list[Placed]) -> set[str]:
    """The devices that can be part numbers: each has a digit, one value and one package."""
    kinds = {(p.device, _value(p), p.package) for p in placed if re.search(r"\d", p.device)}
    uses = Counter(device for device, _, _ in kinds)
    return {device for device, *names in kinds if uses[device] == 1 and device not in names}


def _value(placed: Placed) -> str:
    value = placed.value.strip()
    # A tilde is KiCad's way to write nothing.
    return value if value not in ("", "~") else field_for("value", placed.fields)


def _component(placed: Placed, numbers: set[str]) -> Component:
    designator, package, drawn = placed.designator.strip(), placed.package.strip(), placed.measure
    value, description = _value(placed), field_for("description", placed.fields)
    number = field_for("number", placed.fields) or (placed.device in numbers) * placed.device
    if not value and placed.device not in (package, number) and not is_placeholder(placed.device):
        value = placed.device
    x_mm = y_mm = rotation = None
    body = drawn.body if drawn else None
    if placed.frame:
        x_mm, y_mm = (round(at, 4) for at in placed.frame.place(body.centre if body else (0, 0)))
        # A frame mirrors left to right, which is half a turn from keeping the left on the left.
        rotation = round(placed.frame.angle + 180 * placed.frame.mirrored, 3) % 360
    is_ruled_out = (
        (placed.excluded and not (drawn and drawn.mounting == "through_hole"))
        or (drawn is not None and not drawn.has_pads)
        or (drawn is None and is_board_feature(designator, value, package))
    )
    return Component(
        designator=designator,
        part=number or part_name(value or description, package) or designator,
        package=package,
        side=placed.side,
        dnp=placed.dnp
        or value_says_dnp(value or placed.device, package)
        or fields_say_dnp(placed.fields),
        mounting="none" if is_ruled_out else None,
        value=value,
        part_number=number,
        description=description,
        x_mm=x_mm,
        y_mm=y_mm,
        rotation=rotation,
        drawing=drawn.footprint(package) if drawn else None,
        is_upright=body is not None and body.dy > body.dx + 1e-3,
    )


def _doubts(placed: list[Placed], components: tuple[Component, ...]) -> list[str]:
    """What may change a count."""
    soldered = [c for c in components if not c.dnp and c.drawing and c.drawing.mounting == "smd"]
    doubts = []
    if kept_out := [c.designator for c in soldered if c.mounting == "none"]:
        doubts.append(
            f"the design keeps {listed(kept_out, most=8)} out of its placement files, so the "
            "machine does not place them. If it should, clear that setting in the design."
        )
    unpasted = [
        c.designator
        for p, c in zip(placed, components, strict=True)
        if p.measure and p.measure.mounting == "smd" and not p.measure.has_paste
        if not (c.dnp or c.mounting or _COPPER.search(c.package) or is_recognized(c.package))
    ]
    if unpasted:
        doubts.append(
            f"the pads of {listed(unpasted, most=8)} have no solder paste, so they were taken for "
            "bare copper. If the machine places them, give their packages a size with pmf packages."
        )
    uses = Counter(c.designator for c in soldered if c.mounting is None)
    if repeated := [name or "(blank)" for name, count in uses.items() if count > 1]:
        doubts.append(
            f"more than one component is called {listed(repeated, 'or', most=8)}, as on a panel. "
            "Each was counted."
        )
    if sideless := [c.designator for c in components if c.side is None]:
        doubts.append(
            f"the side of {listed(sideless, most=8)} is neither top nor bottom, so they count on "
            "no side. Check their layer in the design."
        )
    return doubts
