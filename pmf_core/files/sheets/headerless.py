"""Placement files that have no header, known by the shape of their rows."""

import re
from collections.abc import Callable, Sequence

from pmf_core.files.boards.sides import parse_side
from pmf_core.files.sheets.delimited import first_record
from pmf_core.files.sheets.numbers import is_coordinate, parse_number
from pmf_core.files.sheets.package_cells import is_recognized
from pmf_core.files.sheets.sheet import SheetRow, clean, is_rule

_SETTING = re.compile(r"\s*(?:#|%|(?:UUNITS|VERSION)\s*=)", re.I)
_START = ["Designator", "X", "Y", "Rotation"]
_XYRS = [
    *("Designator", "X-Loc", "Y-Loc", "Rotation", "Side", "Type", "X-Size", "Y-Size"),
    *("Value", "Footprint", "Populate", "MPN"),
]

Reading = tuple[str, SheetRow, list[SheetRow]]


def headerless_text(lines: Sequence[str]) -> Reading | None:
    """The layout's name, a header for it and the rows; None if no known layout fits."""
    is_allegro = any(line.lstrip().upper().startswith("UUNITS") for line in lines[:20])
    kept = [
        (number, line)
        for number, line in enumerate(lines, 1)
        if not _SETTING.match(line) and not is_rule([line])
    ]
    if not kept:
        return ("Allegro", SheetRow(0, [*_START, "Mirror", "Package"]), []) if is_allegro else None

    def by(separator: str) -> Callable[[str], list[str]]:
        return lambda line: first_record([line], separator)[0]

    # Where tabs part more cells than EAGLE has, its last word is not the package.
    is_wide = all(line.strip().count("\t") > 6 for _, line in kept[:50])
    spaced = () if is_wide else (_allegro_cells if is_allegro else _eagle_cells, _kicad_cells)
    for split in (*map(by, "!\t;,"), *spaced):
        if found := _layout([split(line) for _, line in kept[:50]], is_allegro):
            rows = [SheetRow(number, split(line)) for number, line in kept]
            return found[0], SheetRow(0, found[1]), rows
    return None


def headerless_grid(rows: Sequence[SheetRow]) -> Reading | None:
    kept = [row for row in rows if not is_rule(row.cells) and not _SETTING.match(row.at(0))]
    found = _layout([row.cells for row in kept[:50]], is_allegro=False)
    return (found[0], SheetRow(0, found[1]), kept) if found else None


def _layout(rows: Sequence[list[str]], is_allegro: bool) -> tuple[str, list[str]] | None:
    def most(test: Callable[[list[str]], bool]) -> bool:
        return bool(rows) and 5 * sum(map(test, rows)) >= 4 * len(rows)

    def has_place(cells: list[str], first: int) -> bool:
        place = cells[first : first + 3]
        return len(place) == 3 and all(map(is_coordinate, place)) and not is_coordinate(cells[0])

    if most(lambda cells: len(cells) == 7 and has_place(cells, 3) and bool(parse_side(cells[6]))):
        return "KiCad", ["Ref", "Val", "Package", "PosX", "PosY", "Rot", "Side"]
    if not most(lambda cells: has_place(cells, 1)):
        return None
    if most(lambda cells: len(cells) >= 10 and bool(parse_side(cells[4]))):
        return "XYRS", _XYRS[: max(map(len, rows))]
    if most(lambda cells: len(cells) == 5 and bool(parse_side(cells[4]))):
        return "XYRS", [*_START, "Side"]
    if is_allegro or most(lambda cells: len(cells) == 7 and cells[4] in ("", "m") and not cells[6]):
        return "Allegro", [*_START, "Mirror", "Package", "Embedded layer"][: max(map(len, rows))]
    if most(lambda cells: len(cells) == 6) and not most(_is_not_eagle):
        return "EAGLE", [*_START, "Value", "Package"]
    return None


def _is_not_eagle(cells: list[str]) -> bool:
    """A side, an angle or the package where EAGLE has the value means a layout that is unknown."""
    words = "".join(cells[4:5]).split() or [""]
    return (
        (words[0].isalpha() and parse_side(words[0]) is not None)
        or (is_coordinate(words[0]) and (parse_number(words[0], ".") or 0) % 45 == 0)
        or (len(words) > 1 and any(map(is_recognized, words)) and not is_recognized(cells[-1]))
    )


def _eagle_cells(line: str) -> list[str]:
    """The value may be empty or hold spaces; the package is the last word."""
    words = clean(line).split()
    return (
        [*words[:4], " ".join(words[4:-1]).strip('"'), words[-1].strip('"')] if words[4:] else words
    )


def _allegro_cells(line: str) -> list[str]:
    words = clean(line).split()
    is_mirrored = len(words) > 5 and words[4].lower() == "m"
    return [*words[:4], "m" * is_mirrored, " ".join(words[4 + is_mirrored :])]


def _kicad_cells(line: str) -> list[str]:
    return clean(line).split()
