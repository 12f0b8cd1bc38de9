"""Body sizes that a name spells out."""

import re

from pmf_core.catalog.footprints.footprint import Body

# Outside this range two numbers are mils, hundredths or part of a part number.
_SMALLEST_MM, _LARGEST_MM = 0.2, 60.0

_START = r"(?<![A-Z0-9.])"
_END = r"(?![A-Z0-9]|\.\d)"
# Tools that forbid a full stop in names write 2D5, 2P5, 2R5 or 2MM5 for 2.5.
_NUMBER = r"\d{1,2}(?:(?:[.DPR]|MM)\d{1,4})?"
_TIMES = r"(?: ?MM)? ?X ?"
_SCORED = r"\d{1,2}(?:[_DP]\d{1,2})?"

_LABELLED = re.compile(
    rf"{_START}L({_NUMBER})(?:MM)?[-_X]W({_NUMBER})(?:MM)?(?:XH{_NUMBER}(?:MM)?)?{_END}"
)
# Allegro allows no full stop, so EasyEDA's L2.5-W2.0 arrives as L2_5-W2_0.
_LABELLED_SCORED = re.compile(rf"{_START}L(\d\d?_\d\d?)-W(\d\d?_\d\d?){_END}")
_FINE_LEADS = re.compile(rf"{_START}L[\d._]+-W[\d._]+-P(?:0[._][3-9]\d?|1[._]00?){_END}")
_UNDERSCORED = re.compile(rf"{_START}({_SCORED})X({_SCORED})(?:X{_SCORED})?MM{_END}")
_INFIX_UNIT = re.compile(rf"{_START}(\d\d?MM\d\d?)_(\d\d?MM\d\d?){_END}")
_PRODUCT = re.compile(
    rf"{_START}({_NUMBER}){_TIMES}({_NUMBER})(?:{_TIMES}{_NUMBER})?(?P<unit> ?MM)?"
    rf"(?P<pitch>(?:(?<=X0\.\d)|(?<=X0\.\d\d))P|P[01]\.\d+(?:MM)?)?{_END}"
)
_OTHER_FEATURE = re.compile(rf"{_START}(?:EP|E?PADS?|MASK|HOLE|LAYOUT|BALL|PITCH|SLOT)[-_ ]$")
_PITCH = re.compile(
    rf"{_START}(?:(?:P|PITCH)[-_]?([01]\.\d+)(?:MM)?|([01][.D]\d+)(?:MM)?(?:P|PITCH)?){_END}"
)


def spelled_body(text: str, *, whole_numbers: bool = False) -> Body | None:
    """The two sides in `text`, in the order written.

    A bare `2x5` is more often rows of pins than millimetres, so it counts only with
    `whole_numbers`.

    >>> spelled_body("QFN-20-1EP_4X5MM_P0.5MM_EP2.6X3.6MM")
    (4.0, 5.0)
    """
    if match := _LABELLED_SCORED.search(text) or _LABELLED.search(text) or _INFIX_UNIT.search(text):
        return _body(match)
    if "." not in text and (match := _UNDERSCORED.search(text)) and "_" in match[0]:
        # In SW_2_6X6MM the 2 may be a count. It is a decimal if the name writes others so.
        lone = "_" in match[1] and match[0].count("_") == 1 and not re.search(r"\dD\d", text)
        return None if lone else _body(match)
    products = [
        match
        for match in _PRODUCT.finditer(text)
        # No pad has a pitch, so in EP_4.0X4.0X0.5P the sides are the body's.
        if match["pitch"] or not _OTHER_FEATURE.search(text[: match.start()])
    ]
    certain = [m for m in products if m["unit"] or m["pitch"] or not (m[1] + m[2]).isdigit()]
    usable = certain or (products if whole_numbers else [])
    return _body(usable[0]) if usable else None


def spelled_pitch(text: str) -> float | None:
    """The lead pitch in millimetres, from `P0.5mm`, `Pitch0.5mm` or `0D5`."""
    match = _PITCH.search(text)
    return _millimetres(match[1] or match[2]) if match else None


def has_fine_leads(text: str) -> bool:
    """Whether EasyEDA's L-W-P form gives a pitch of at most 1 mm, too fine for drilled holes."""
    return _FINE_LEADS.search(text) is not None


def _body(match: re.Match[str]) -> Body | None:
    body = _millimetres(match[1]), _millimetres(match[2])
    return body if min(body) >= _SMALLEST_MM and max(body) <= _LARGEST_MM else None


def _millimetres(number: str) -> float:
    return float(re.sub(r"MM|[DPR_]", ".", number))
