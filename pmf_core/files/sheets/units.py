"""Units of length, in cells, headings and title blocks."""

import re
from collections.abc import Sequence

_MM = {
    **dict.fromkeys(("mm", "millimeter", "millimetre", "metric", "мм", "毫米"), 1.0),
    **dict.fromkeys(("mil", "thou"), 0.0254),
    **dict.fromkeys(("in", "inch", "inche", '"', "zoll"), 25.4),
    **dict.fromkeys(("um", "µm", "μm", "micron"), 0.001),
    **dict.fromkeys(("cm", "centimeter"), 10.0),
}
_UNIT = "|".join(sorted(_MM, key=len, reverse=True))
_AFTER_NUMBER = re.compile(rf"(.*[\d.,]) ?((?:{_UNIT})s?)\.?", re.IGNORECASE)
_AFTER_HEADING = re.compile(rf".*?(?:[\W_]|(?<=[xy]))(?:in )?((?:{_UNIT})s?)[)\]]?", re.IGNORECASE)
_STATED = re.compile(
    rf"(?:u?units?(?: used)?|einheit(?:en)?|单位|(?:coordinates|dimensions)(?: are)? in)"
    rf"[\s:=：,;\"]*(?:in )?((?:{_UNIT})s?)(?!\w)",
    re.IGNORECASE,
)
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
    found = _AFTER_HEADING.fullmatch(heading[:100])
    return millimetres_in(found[1]) if found else None


def stated_unit(titles: Sequence[str]) -> float | None:
    """The unit of a line such as "Units used: mil" above the table."""
    found = next(filter(None, (_STATED.search(title[:500]) for title in titles)), None)
    return millimetres_in(found[1]) if found else None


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
