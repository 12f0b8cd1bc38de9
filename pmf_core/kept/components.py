"""A revision's components as they are stored, and how two revisions differ.

Components that are alike but for name and position are stored once, with their designators. A
night so handles each kind once, and reads positions only if it needs them.
"""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, replace
from itertools import zip_longest
from typing import Any, NamedTuple

from pmf_core.catalog.footprints import Footprint
from pmf_core.files.board import Board, Component

# This order is stored, so a new field goes at the end and needs a default.
_OF_A_KIND = (
    *("part", "package", "side", "dnp", "mounting", "value", "part_number", "bom_only"),
    *("description", "is_package_described", "is_upright"),
)
# Finer than any machine, and coarser than an exporter's rounding.
_SAME_MM, _SAME_DEGREES = 0.001, 0.01

# The drawing's fields or None, and then those above.
Kind = tuple[Any, ...]


class Difference(NamedTuple):
    designator: str
    # added, removed, part, moved or dnp
    change: str
    before: str | None
    after: str | None


def stored_texts(board: Board) -> tuple[str, str]:
    """The columns components and layout of pmf_board_revisions."""
    alike = defaultdict(list)
    for c in board.components:
        alike[c.drawing and astuple(c.drawing), *(getattr(c, n) for n in _OF_A_KIND)].append(c)
    lines = [_json([[c.designator for c in own], *kind]) for kind, own in alike.items()]
    positions = [(c.x_mm, c.y_mm, c.rotation) for own in alike.values() for c in own]
    return "[" + ",\n".join(lines) + "]", _json({"positions": positions, "outline": board.outline})


def count_kinds(components: str) -> int:
    return 0 if components == "[]" else components.count("\n") + 1


def kinds_in(components: str) -> list[tuple[Kind, list[str]]]:
    """Each with its designators."""
    return [
        ((drawing and tuple(drawing), *fields), names)
        for names, drawing, *fields in json.loads(components)
    ]


def component_of(kind: Kind, designator: str = "") -> Component:
    fields = dict(zip(_OF_A_KIND, kind[1:], strict=False))
    return Component(designator, drawing=kind[0] and Footprint(*kind[0]), **fields)


def stored_board(components: str, layout: str, variant: str | None = None) -> Board:
    laid = json.loads(layout)
    named = [
        (sample, name)
        for kind, names in kinds_in(components)
        for sample in [component_of(kind)]
        for name in names
    ]
    found = tuple(
        replace(sample, designator=name, x_mm=x, y_mm=y, rotation=rotation)
        for (sample, name), (x, y, rotation) in zip(named, laid["positions"], strict=True)
    )
    outline = tuple(tuple((x, y) for x, y in run) for run in laid["outline"])
    return Board(found, any(c.side for c in found), outline=outline, variant=variant)


def differences(old: Iterable[Component], new: Iterable[Component]) -> list[Difference]:
    """By designator. A component that changed in several ways has an entry for each."""
    before, after = Counter(old), Counter(new)
    # Designators may repeat, so the components that are the same are paired off first.
    gone, come = _by_name((before - after).elements()), _by_name((after - before).elements())
    return [
        difference
        for key in sorted(gone.keys() | come.keys(), key=lambda key: (_in_order(key[0]), key))
        for one, other in zip_longest(gone[key], come[key])
        for difference in _compared(key[0], one, other)
    ]


def _by_name(components: Iterable[Component]) -> dict[tuple[str, str], list[Component]]:
    found = defaultdict(list)
    for c in sorted(components, key=lambda c: (c.x_mm or 0, c.y_mm or 0, c.dnp, c.part)):
        found[c.designator, "" if c.designator else c.part].append(c)
    return found


def _compared(name: str, old: Component | None, new: Component | None) -> Iterator[Difference]:
    if old is None or new is None:
        change = "added" if new else "removed"
        yield Difference(name, change, *(_part(c) if c else None for c in (old, new)))
        return
    if (old.part, old.package) != (new.part, new.package):
        yield Difference(name, "part", _part(old), _part(new))
    if old.dnp != new.dnp:
        yield Difference(name, "dnp", *("not fitted" if c.dnp else "fitted" for c in (old, new)))
    if _has_moved(old, new):
        yield Difference(name, "moved", _place(old), _place(new))


def _has_moved(old: Component, new: Component) -> bool:
    """What only one of the two gives has not changed for all we know."""

    def gap(name: str) -> float:
        one, other = getattr(old, name), getattr(new, name)
        return 0 if one is None or other is None else abs(one - other)

    is_turned = min(gap("rotation"), 360 - gap("rotation")) > _SAME_DEGREES
    is_flipped = (old.side or "top") != (new.side or "top")
    return is_flipped or is_turned or max(gap("x_mm"), gap("y_mm")) > _SAME_MM


def _part(c: Component) -> str:
    return c.part if c.package in c.part else f"{c.part} ({c.package})"


def _place(c: Component) -> str:
    at = f" at {c.x_mm:.7g}, {c.y_mm:.7g} mm" if c.x_mm is not None else ""
    return (c.side or "top") + at + (f", {c.rotation:g}°" if c.rotation is not None else "")


def _in_order(designator: str) -> Sequence[str]:
    """R2 before R10."""
    return [
        piece.zfill(12) if piece.isdecimal() else piece for piece in re.split(r"(\d+)", designator)
    ]


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))
