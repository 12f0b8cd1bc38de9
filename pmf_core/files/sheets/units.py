"""Units of length, in cells, headings and title blocks."""

import re
import unicodedata
from collections.abc import Sequence

# The units that a person may name for a placement file.
UNITS = {"mm": 1.0, "inch": 25.4, "mil": 0.0254}
_MM = {
    **dict.fromkeys(("mm", "millimeter", "millimetre", "metric", "мм", "毫米"), 1.0),
    **dict.fromkeys(("mil", "thou", "thousandth", "密耳"), 0.0254),
    **dict.fromkeys(
        ("in", "inch", "inche", '"', "zoll", "pouce", "pulgada", "pollici", "英寸"), 25.4
    ),
    **dict.fromkeys(("um", "µm", "μm", "micron"), 0.001),
    **dict.fromkeys(("cm", "centimeter"), 10.0),
}
_UNIT = "|".join(sorted(_MM, key=len, reverse=True))
_AFTER_NUMBER = re.compile(rf"(.*[\d.,]) ?((?:{_UNIT})s?)\.?", re.IGNORECASE)
_AFTER_HEADING = re.compile(rf".*?(?:[\W_]|(?<=[xy]))(?:in )?((?:{_UNIT})s?)[)\]]?", re.IGNORECASE)
_STATED = re.compile(
    rf"(?:units?(?: used| are| is)?|einheit(?:en)?|单位)[\s:=：,;\"]*(?:in )?((?:{_UNIT})s?)(?!\w)",
    re.IGNORECASE,
)
# In a sentence, a unit follows no number, and "in" and "um" are words.
_MENTIONED = re.compile(
    rf"(?:\b(?:in|en|are|is) |(?<!hh)[:=(\[] ?)(?!in\b|um\b|\")((?:{_UNIT})s?)(?![\w/\\:-])",
    re.IGNORECASE,
)
_OTHER_LENGTH = re.compile(r"height|thick|size|width|pitch|höhe|dicke", re.IGNORECASE)
_OTHER_UNIT = re.compile(
    r"pcs?|pieces?|ea|each|stk|stück|s|secs?|seconds?|ms|deg|degrees?|°|slots?|y/n|yes/no|-*|%|#"
    r"|text|id|count",
    re.IGNORECASE,
)


def millimetres_in(unit: str) -> float | None:
    """
    >>> millimetres_in("[mils]"), millimetres_in("Inches"), millimetres_in("kg")
    (0.0254, 25.4, None)
    """
    return _MM.get(unit.strip("()[]. ").lower().removesuffix("s"))


def split_unit(cell: str) -> tuple[str, float | None]:
    """A cell's number, and the millimetres in the unit that follows it, if one does."""
    found = _AFTER_NUMBER.fullmatch(cell)
    return (found[1], millimetres_in(found[2])) if found else (cell, None)


def heading_unit(heading: str) -> float | None:
    found = _AFTER_HEADING.fullmatch(unicodedata.normalize("NFKC", heading[:100]))
    return millimetres_in(found[1]) if found else None


def stated_unit(titles: Sequence[str]) -> float | None:
    """The unit of a line such as "Units used: mil", or else the only one that sentences name.

    >>> stated_unit(["Heights are in mm. X and Y are in inches."]), stated_unit(["1.6 mm FR4"])
    (25.4, None)
    """
    sentences = [part for title in titles for part in re.split(r"\. |; ", title[:500])]
    sentences = [text for text in sentences if not _OTHER_LENGTH.search(text)]
    for pattern in (_STATED, _MENTIONED):
        if units := {millimetres_in(unit) for text in sentences for unit in pattern.findall(text)}:
            return units.pop() if len(units) == 1 else None
    return None


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether a row under the header only gives each column's unit."""
    filled = [cell.strip("()[]. ") for cell in cells if cell]
    if filled and filled[0].lower().rstrip(":") in ("unit", "units", "einheit", "单位"):
        filled = filled[1:]
    # A lone S or EA may be a name; brackets or a unit of length show what is meant.
    is_plain = any(map(millimetres_in, filled)) or any(cell[0] in "([" for cell in cells if cell)
    is_plain = is_plain or any(cell.lower() in ("pcs", "seconds", "sec") for cell in filled)
    is_plain = is_plain or filled.count("s") + filled.count("ms") >= min(len(filled), 2) > 0
    return is_plain and all(millimetres_in(cell) or _OTHER_UNIT.fullmatch(cell) for cell in filled)
