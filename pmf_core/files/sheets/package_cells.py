"""The package of a line, where a spreadsheet has mangled it or only prose names it."""

import re
from collections.abc import Iterable
from functools import lru_cache

from pmf_core.catalog.footprints import recognize_footprint
from pmf_core.catalog.parts.descriptions import read_description

_LOST_ZERO = re.compile(r"'?0?(201|402|603|805)(?:[.,]0+)?")
_WHOLE = re.compile(r"'?(\d{4,5})(?:[.,]0+)?")


def package_text(cell: str) -> str:
    """A package cell without the harm that spreadsheets do.

    >>> package_text("402"), package_text("1206.0"), package_text("SOT-23")
    ('0402', '1206', 'SOT-23')
    """
    if lost := _LOST_ZERO.fullmatch(cell):
        return f"0{lost[1]}"
    return whole[1] if (whole := _WHOLE.fullmatch(cell)) else cell


def is_recognized(package: str) -> bool:
    return recognized_name(package) is not None


@lru_cache(maxsize=8192)
def recognized_name(package: str) -> str | None:
    footprint = recognize_footprint(package) if package else None
    return footprint.package if footprint else None


def package_in_prose(texts: Iterable[str]) -> str:
    """The package that the texts name, or "" where its name alone would lose a stated size."""
    found = read_description("; ".join(texts))
    return found.package if found and recognize_footprint(found.package) == found else ""
