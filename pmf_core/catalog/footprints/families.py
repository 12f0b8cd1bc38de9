"""Packages named by a family and a pin count: SOIC-8, QFN-32, LQFP-64, BGA-256."""

import re
from functools import cache
from typing import Any

from pmf_core.catalog.footprints.codes import series_body
from pmf_core.catalog.footprints.footprint import AmbiguousName, Body, Footprint, metric_body, smd
from pmf_core.catalog.footprints.series import (
    PITCH_TOLERANCE_MM,
    QFP_LEADS_MM,
    pitch_of,
    standard_body,
)
from pmf_core.catalog.footprints.sizes import spelled_body, spelled_pitch
from pmf_core.catalog.footprints.spelling import Name, split_words
from pmf_core.catalog.footprints.tables import table, whole_words

Family = dict[str, Any]

_COUNT = r"0{0,3}(?P<pins>[1-9]\d{0,3})"
# A number that runs on into X or a decimal mark is a size or a pitch.
_PINS_AFTER = re.compile(
    rf"(?:[-_ ]|-N)?{_COUNT}(?P<form>[A-Z]{{0,2}}|PINS?|LEADS?|WIDE)(?![A-Z0-9]|\.\d)"
)
_PINS_BEFORE = re.compile(rf"(?:^|(?<=_)|(?<= )){_COUNT}(?:[-_ ]?(?:L|LD|PINS?|LEADS?))?[-_ ]?$")
_PINS_LATER = re.compile(rf"(?<![A-Z0-9.]){_COUNT}-?(?:L|LD|P|PINS?)(?![A-Z0-9])")
_PINS_AFTER_SIZE = re.compile(rf"[-_ ]?[\d.]+X[\d.]+(?:MM)?-{_COUNT}(?![A-Z0-9.])")
_METRIC_CODE = re.compile(r"[-_]?(\d{4})[A-Z]{0,2}(?:[-_](\d\d?)L?)?(?![A-Z0-9.])")
# In QFN_4_5X4_5MM the 4 is a pin count or the start of 4.5.
_COUNT_OR_DECIMAL = re.compile(r"_\d_\d\d?X\d\d?_\d|_[1-3]_\d\d?X")
_ONE_SIDE = re.compile(r"[-_ ]([2-9]|1[0-2])MM(?![A-Z0-9])")
# DipTrace's TSSOP-20/6.4x0.65 and QFP-48/9x9x0.5 give the span over the leads, then the pitch.
_PITCH = r"0?\.(?:[458]0?|635|65)|1\.27"
_SPAN_AND_PITCH = re.compile(
    rf"[-_/ ](?P<span>\d\d?(?:\.\d+)?)X(?P<pitch>{_PITCH})(?:MM)?(?![A-Z0-9.])"
)
_SIDES_AND_PITCH = re.compile(
    rf"[-_/ ](?:(?P<first>{_PITCH})-)?(?P<span>\d\d?)(?:\.0)?X(?P=span)(?:\.0)?"
    rf"(?(first)|X(?P<pitch>{_PITCH}))(?![A-Z0-9.])"
)
_SPAN_TOLERANCE_MM = 0.25
_FINE_PITCH_MM = (0.4, 1.0)
_NARROWEST_MM = 0.3
# In 14TSSOP65 and 8-SOIC-150 the pins come first, and a pitch or a width follows.
_FIGURE_AFTER = re.compile(r"[-_]?(\d{2,3})(?![\dX.])")
_MILS = range(110, 450)
# EP and a separator may only say that there is a pad: WDFN-6-EP-2X2.
_AFTER_PAD_WORD = re.compile(r"[-_ ]1?EP[-_ ](\d\d?)(?:\.0+)?X(\d\d?)(?:\.0+)?(?:MM)?(?![A-Z0-9.])")
_ROWS_OF_PINS = {"QFN": 4, "DFN": 2, "SON": 2}
_CORNERS_MM = 0.6


def family_package(name: Name) -> Footprint | None:
    """The family and pin count in a name, with the size spelled or else the standard one."""
    readings = (_read(name, match) for match in _family_pattern().finditer(name.text))
    found = [footprint for footprint in readings if footprint is not None]
    counts = {_pins_of(footprint) for footprint in found} - {None}
    if len(counts) > 1:
        raise AmbiguousName
    return max(found, key=lambda f: (_pins_of(f) is not None, f.width_mm is not None), default=None)


@cache
def _family_pattern() -> re.Pattern[str]:
    families = enumerate(table("families")["family"])
    names = "|".join(f"(?P<e{i}>{family['name']})" for i, family in families)
    # A pin count may touch the family on either side, but no part number may.
    counts = "|".join(rf"(?<=^\d{{{n}}})|(?<=[-_ ]\d{{{n}}})" for n in (1, 2, 3))
    start = rf"(?:(?<![A-Z0-9.])|{counts})"
    return re.compile(rf"{start}(?:{names})(?![A-Z])")


def _read(name: Name, match: re.Match[str]) -> Footprint | None:
    family = table("families")["family"][int(str(match.lastgroup)[1:])]
    before, after = name.text[: match.start()], name.text[match.end() :]
    if _COUNT_OR_DECIMAL.match(after):
        raise AmbiguousName
    if family.get("metric_codes") and (code := _METRIC_CODE.match(after)):
        package = family["package"] + code[1] + (f"-{int(code[2])}" if code[2] else "")
        coded = spelled_body(after) or metric_body(code[1])
        return smd(package, coded) if min(coded) >= _NARROWEST_MM else None

    form = ""
    if count := _pins_first(family, before, after):
        before = before[: count.start()]
    elif count := _PINS_AFTER.match(after):
        # In a drawing's number, such as PWP0020A, the letter counts revisions.
        after, form = after[count.end() :], "" if after.startswith("00") else count["form"]
    elif not family.get("needs_pins"):
        count = (
            _PINS_AFTER_SIZE.match(after)
            or _PINS_BEFORE.search(before)
            or _PINS_LATER.search(after)
        )
    pins = int(count["pins"]) if count else None
    if pins is not None and not family["pins"][0] <= pins <= family["pins"][1]:
        return None

    if pins is not None and (spanned := _by_span(family["package"], pins, after)):
        return spanned
    body = _spelled(family, pins, after) or spelled_body(before)
    if pins is None:
        return smd(family["package"], body) if body and not family.get("needs_pins") else None
    words = f"{name.words}-{form}"
    wide = whole_words(table("families")["wide"]).search(words)
    suffix = "W" if wide and pins in family.get("wide_pins", ()) else ""
    pitch = spelled_pitch(after)
    if (
        "if_finer" in family
        and pitch is not None
        and _FINE_PITCH_MM[0] <= pitch <= _FINE_PITCH_MM[1]
    ):
        return smd(f"{family['if_finer']}-{pins}", body)
    body = body or standard_body(
        family, pins, words, split_words(before), [form, *split_words(after)]
    )
    return smd(f"{family['package']}-{pins}{suffix}", body)


def _pins_first(family: Family, before: str, after: str) -> re.Match[str] | None:
    """The pin count before a family, if the number after it is something else."""
    count, figure = _PINS_BEFORE.search(before), _FIGURE_AFTER.match(after)
    if not count or not figure or int(count["pins"]) == int(figure[1]):
        return None
    is_count = family["pins"][0] <= int(count["pins"]) <= family["pins"][1]
    is_mils = "SO" in family["package"] and int(figure[1]) in _MILS
    is_close = count.start() == 0 or before[-1].isdigit()
    if is_count and is_close and (pitch_of(figure[1]) or is_mils):
        return count
    if is_count and before[-1].isdigit():
        raise AmbiguousName
    return None


def _by_span(package: str, pins: int, text: str) -> Footprint | None:
    """A leaded part whose figures are its span and pitch, and so are not its body."""
    is_quad = package.endswith("QFP")
    match = (_SIDES_AND_PITCH if is_quad else _SPAN_AND_PITCH).match(text)
    if match is None or not (is_quad or package.endswith(("SOP", "SOIC"))):
        return None
    span, pitch = float(match["span"]), float(match["pitch"] or match["first"])
    for row in table("families")["series"]:
        body = series_body(row, pins)
        if body is None or ("LQFP" if is_quad else package) not in row["families"]:
            continue
        standard = body[0] + QFP_LEADS_MM if is_quad else row["span"]
        is_near = abs(standard - span) <= _SPAN_TOLERANCE_MM
        if is_near and abs(row["pitch"] - pitch) < PITCH_TOLERANCE_MM:
            suffix = "W" if pins in row.get("wide_pins", ()) else ""
            return smd(f"{package}-{pins}{suffix}", body)
    # Two sides that are no standard span may well be the body; a span and a pitch never are.
    return None if is_quad else smd(f"{package}-{pins}", None)


def _spelled(family: Family, pins: int | None, text: str) -> Body | None:
    if body := spelled_body(text):
        return body
    if family.get("square") and (side := _ONE_SIDE.match(text)):
        return float(side[1]), float(side[1])
    rows = _ROWS_OF_PINS.get(family["package"])
    if rows and pins and (sides := _AFTER_PAD_WORD.match(text)):
        # Whole millimetres with room for all the pins are the body; less is the pad.
        body = float(sides[1]), float(sides[2])
        needed_mm = pins / rows * _FINE_PITCH_MM[0] + _CORNERS_MM * (rows == 4)
        return body if max(body) > needed_mm and min(body) > 0 else None
    body = spelled_body(text, whole_numbers=True)
    # The 16x16 of a ball grid may be its rows and columns.
    if body and family.get("grid") and (pins is None or body[0] * body[1] >= pins):
        return None
    return body


def _pins_of(footprint: Footprint) -> int | None:
    digits = footprint.package.rpartition("-")[2].removesuffix("W")
    return int(digits) if digits.isdigit() else None
