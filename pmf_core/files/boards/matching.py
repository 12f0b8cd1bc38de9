"""Components that a BOM lists, matched by designator with those that another file locates."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from pmf_core.catalog.footprints import recognize_footprint
from pmf_core.errors import InputError
from pmf_core.files.board import Component
from pmf_core.files.boards.components import part_name
from pmf_core.files.boards.spelling import differences
from pmf_core.files.sheets.package_cells import is_recognized
from pmf_core.wording import listed

_SEPARATOR = re.compile(r"[_\-.:/#@ (\[]+")
_NOWHERE = Component("", "")
_CHANNEL = re.compile(r"(.*\d)[a-z]{1,2}")


def joined(
    bought: Sequence[Component],
    located: Sequence[Component],
    place: str,
    warnings: list[str],
    *,
    kinds: tuple[str, str] = ("BOM", "placement file"),
    bom_rules: bool = False,
    keeps_places: bool = False,
) -> list[Component]:
    """`located` says what is placed and where, and `bought` what it is.

    With `bom_rules`, a DNP mark of `located` does not count for what `bought` lists.
    With `keeps_places`, the positions are those of `bought`.
    """
    bom, other = kinds
    by_name: dict[str, Component] = {}
    for line in sorted(bought, key=lambda line: (line.dnp, not is_recognized(line.package))):
        by_name.setdefault(line.designator.casefold(), line)
    by_name.pop("", None)
    origins = _origins(by_name, located)
    if bought and located and not origins:
        raise InputError(
            f"{place}: the files share no designator, so they cannot be joined. "
            "Give the files of one board, or one file alone."
        )
    if copies := [c.designator for c in located if _is_copy(c.designator.casefold(), origins)]:
        warnings.append(
            f"{place}: {listed(copies, most=4)} were joined with the {bom} as copies, as on a "
            "panel. Every copy was counted, so leave the boards per panel at 1."
        )

    told: dict[str, dict[str, None]] = defaultdict(dict)
    marks_dnp = any(spot.dnp for spot in located)
    components = []
    twins = _twins(bought, located)
    for index, spot in enumerate(located):
        if keeps_places:
            own = twins.get(index, _NOWHERE)
            spot = replace(spot, x_mm=own.x_mm, y_mm=own.y_mm, rotation=own.rotation)
        if spot.designator.casefold() not in origins:
            components.append(spot)
            if not _is_bare(spot):
                told[f"only in the {other}, and read from it"][spot.designator] = None
            continue
        line = twins.get(index) or by_name[origins[spot.designator.casefold()]]
        components.append(_merged(line, spot, is_dnp=line.dnp or (spot.dnp and not bom_rules)))
        for what, detail in differences(line, spot):
            told[f"with another {what} in the {bom}"][spot.designator + detail] = None
        if line.side and spot.side and line.side != spot.side:
            told[f"on another side in the {bom}, where the {other} rules"][spot.designator] = None
        # A file that marks nothing DNP does not contradict one that does.
        if line.dnp != spot.dnp and marks_dnp:
            outcome = "not placed" if components[-1].dnp else "and placed"
            told[f"DNP in the {bom if line.dnp else other} alone, {outcome}"][spot.designator] = (
                None
            )
    found = set(origins.values())
    for line in bought:
        if line.designator.casefold() not in found:
            own = line if keeps_places else _NOWHERE
            components.append(replace(line, bom_only=True, x_mm=own.x_mm, y_mm=own.y_mm))
            if not (line.dnp or line.bom_only or _is_bare(line) or _is_by_hand(line)):
                told[f"only in the {bom}, and so not placed"][line.designator] = None
    warnings += [
        f"{place}: {len(names):,} {cause}: {listed(list(names), most=20)}. "
        "Check that the files match."
        for cause, names in told.items()
    ]
    return components


def _twins(drawn: Sequence[Component], located: Sequence[Component]) -> dict[int, Component]:
    """The drawn component for each located one. Copies of one name pair up from left to right."""

    def order(c: Component) -> tuple[str, float, float]:
        return c.side or "", round(c.x_mm or 0, 2), c.y_mm or 0

    copies: dict[str, list[Component]] = defaultdict(list)
    # A placement file may leave out the copies that are not fitted.
    counts = Counter(spot.designator.casefold() for spot in located)
    for one in sorted((c for c in drawn if c.x_mm is not None), key=order):
        copies[one.designator.casefold()].append(one)
    for name, found in copies.items():
        fitted = [c for c in found if not c.dnp]
        copies[name] = (fitted if len(fitted) == counts[name] else found)[::-1]
    # With more or fewer in one file, nothing says which is which.
    copies = {name: found for name, found in copies.items() if len(found) == counts[name]}
    spots = sorted(enumerate(located), key=lambda pair: order(pair[1]))
    return {i: left.pop() for i, spot in spots if (left := copies.get(spot.designator.casefold()))}


def _is_copy(name: str, origins: Mapping[str, str]) -> bool:
    return origins.get(name, name) != name


def _origins(by_name: Mapping[str, Component], located: Sequence[Component]) -> dict[str, str]:
    """The BOM's name for each located one: its own, or else that without a panel's addition."""
    spots = {spot.designator.casefold(): spot for spot in located}
    origins = {name: name for name in spots if name in by_name}
    stems = {name: next(_stems(name, by_name), "") for name in spots}
    copied = {stem for name, stem in stems.items() if stem and name not in by_name}
    is_panel = 2 * len(copied) > len(origins)
    for name, stem in stems.items():
        if not stem:
            continue
        if name in by_name:
            # With C70_1_1 beside it and no C70, C70_1 is the first copy of C70.
            is_copy = name in copied and stem not in spots
        else:
            # Beside C70 itself, a lone C70_1 is a component that the BOM lacks.
            is_copy = is_panel or stem not in spots
        if is_copy:
            origins[name] = stem
    return origins


def _stems(name: str, known: Collection[str]) -> Iterator[str]:
    """The known names within R1_2, Board_0-R1 or R1A, the longest first."""
    cuts = [found.span() for found in _SEPARATOR.finditer(name[:100])]
    starts, ends = [0, *(end for _, end in cuts)], [*(start for start, _ in cuts), len(name)]
    pieces = [name[start:end] for start in starts for end in ends if start < end]
    # In R1_U2, a channel's name follows the designator; in U2:R1 and B1-R1, it leads.
    pieces = pieces[::-1] if re.search(r"[:/]|-[^\W\d]", name) else pieces
    pieces.sort(key=lambda piece: -len(_SEPARATOR.findall(piece)))
    pieces += _CHANNEL.findall(name) if _CHANNEL.fullmatch(name) else []
    return (piece for piece in pieces if piece != name and piece in known)


def _merged(line: Component, spot: Component, *, is_dnp: bool) -> Component:
    # A footprint that was drawn says more than a BOM's word that we do not know.
    names = (line.package, spot.package)[:: -1 if line.is_package_described else 1]
    packages = [name for name in ((spot.package, line.package) if spot.drawing else names) if name]
    package = next(filter(is_recognized, names), packages[0] if packages else "")
    number, value = line.part_number or spot.part_number, line.value or spot.value
    texts = [text for c in (line, spot) for text in c.description.split("; ") if text]
    is_respecified = bool(line.value and not line.part_number and spot.drawing) and any(
        what == "value" for what, _ in differences(line, spot)
    )
    number = "" if is_respecified else number
    return replace(
        spot,
        part=number or part_name(value, package) or spot.part,
        package=package,
        is_package_described=(spot if package == spot.package else line).is_package_described,
        side=spot.side or line.side,
        dnp=is_dnp,
        mounting=spot.mounting or line.mounting,
        value=value,
        part_number=number,
        description="; ".join(dict.fromkeys(texts)),
        drawing=spot.drawing or line.drawing,
        is_upright=(spot if spot.drawing else line).is_upright,
    )


def _mounting(component: Component) -> str | None:
    known = component.drawing or recognize_footprint(component.package)
    return component.mounting or (known.mounting if known else None)


def _is_bare(component: Component) -> bool:
    """Logos, holes and hardware are in one file or the other, as each tool sees fit."""
    named = recognize_footprint(component.package)
    return _mounting(component) == "none" or bool(named and named.mounting == "none")


def _is_by_hand(component: Component) -> bool:
    """Placement files are often exported without the through-hole parts of a design."""
    return bool(component.drawing) and _mounting(component) == "through_hole"
