"""How many of a board's components the machine places, and why not the others."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from pmf_core.catalog.rules import Handling, NozzleRules
from pmf_core.files.board import Board, Component


class BoardCounts(NamedTuple):
    """listed = dnp + smd + not_placed + unknown. `top` and `bottom` are of `listed`."""

    listed: int
    dnp: int
    smd: int
    not_placed: int
    unknown: int
    # Of `smd`, those whose package has no known size and no nozzle rule, and so cannot be planned.
    without_size: int
    top: int | None
    bottom: int | None
    unknown_packages: tuple[tuple[str, int], ...]


def handling_of(component: Component, rules: NozzleRules) -> Handling:
    """The site's word, or else the file's, or else the catalog's.

    A file's bare "SMD" gives no body size, so it does not make an opaque package known.
    """
    written = component.package.casefold()
    is_answered = rules.has_answer(component.package)
    stated = component.mounting if not (is_answered or component.part in rules.by_part) else None
    if component.bom_only or stated in ("through_hole", "none"):
        return Handling(None, mounting=stated)
    # A package that was only taken from the description must not outrank the part number.
    is_prose = component.is_package_described and not (is_answered or written in rules.by_package)
    description = component.description or component.value
    handling = rules.handling(
        "" if is_prose else component.package, component.part, description, component.drawing
    )
    return (
        rules.handling(component.package, component.part)
        if is_prose and handling.unknown
        else handling
    )


def count_board(board: Board, rules: NozzleRules | None = None) -> BoardCounts:
    fitted = [component for component in board.components if not component.dnp]
    rules = rules or NozzleRules()
    found = [handling_of(component, rules) for component in fitted]
    unknown = [c for c, handling in zip(fitted, found, strict=True) if not handling.recognized]
    not_placed = sum(handling.nozzles is None for handling in found)
    sides = Counter(component.side for component in board.components)
    return BoardCounts(
        listed=len(board.components),
        dnp=len(board.components) - len(fitted),
        smd=len(fitted) - not_placed - len(unknown),
        not_placed=not_placed,
        unknown=len(unknown),
        without_size=sum(handling.unknown and handling.recognized for handling in found),
        top=sides["top"] if board.has_sides else None,
        bottom=sides["bottom"] if board.has_sides else None,
        unknown_packages=count_packages(unknown),
    )


def count_bom_only(components: Iterable[Component], rules: NozzleRules) -> int:
    """Of `not_placed`, those that the machine would place if the other file had them."""
    missing = (replace(c, bom_only=False) for c in components if c.bom_only and not c.dnp)
    return sum(handling_of(component, rules).nozzles is not None for component in missing)


def count_packages(components: Iterable[Component]) -> tuple[tuple[str, int], ...]:
    """Components by package in any letter case, most first."""
    spelling: dict[str, str] = {}
    counts = Counter(spelling.setdefault(c.package.casefold(), c.package) for c in components)
    return tuple(sorted(counts.items(), key=lambda item: (-item[1], item[0])))
