"""Packages named by a family and a pin count: SOIC-8, QFN-32, LQFP-64, BGA-256."""

import re
from functools import cache
from typing import Any

from pmf_core.catalog.footprints.footprint import AmbiguousName, Body, Footprint, metric_body, smd
from pmf_core.catalog.footprints.sizes import spelled_body, spelled_pitch
from pmf_core.catalog.footprints.spelling import Name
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
# The low-profile quad flat packs have leads that add 1 mm on each side.
QFP_LEADS_MM = 2.0
PITCH_TOLERANCE_MM = 0.011
_FINE_PITCH_MM = (0.4, 1.0)
_NARROWEST_MM = 0.3


def family_package(name: Name) -> Footprint | None:
    """The family and pin count in a name, with the size spelled or else the standard one."""
    readings = (_read(name, match) for match in _family_pattern().finditer(name.text))
    found = [footprint for footprint in readings if footprint is not None]
    counts = {_pins_of(footprint) for footprint in found} - {None}
    if len(counts) > 1:
        raise AmbiguousName
    return max(found, key=lambda f: (_pins_of(f) is not None, f.width_mm is not None), default=None)


def series_body(series: dict[str, Any], pins: int) -> Body | None:
    """The body that a series has at this pin count. A series with no width is square."""
    length = series["lengths"].get(str(pins))
    return None if length is None else (length, series.get("width", length))


@cache
def _family_pattern() -> re.Pattern[str]:
    families = enumerate(table("families")["family"])
    names = "|".join(f"(?P<e{i}>{family['name']})" for i, family in families)
    # A pin count may touch the family on either side, but no part number may.
    start = r"(?:(?<![A-Z0-9.])|(?<=^\d)|(?<=^\d\d)|(?<=[-_ ]\d)|(?<=[-_ ]\d\d))"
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
    if count := _PINS_AFTER.match(after):
        after, form = after[count.end() :], count["form"]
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
    body = body or _standard(family, pins, words, pitch)
    return smd(f"{family['package']}-{pins}{suffix}", body)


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
    body = spelled_body(text, whole_numbers=True)
    # The 16x16 of a ball grid may be its rows and columns.
    if body and family.get("grid") and (pins is None or body[0] * body[1] >= pins):
        return None
    return body


def _standard(family: Family, pins: int, words: str, pitch: float | None) -> Body | None:
    """The body of the one series that agrees with all that the name says."""
    rows = [row for row in table("families")["series"] if family["package"] in row["families"]]
    marked = [row for row in rows if "marks" in row and whole_words(row["marks"]).search(words)]
    if not marked and whole_words(table("families")["other_width"]).search(words):
        return None
    rows = [row for row in marked or rows if str(pins) in row["lengths"]]
    if pitch is not None:
        rows = [row for row in rows if abs(row["pitch"] - pitch) < PITCH_TOLERANCE_MM]
    if not marked and (pitch is None or not family.get("sized_by_pitch")):
        rows = [row for row in rows if pins in row.get("usual", ())]
        if pins not in family.get("usual", [pins]):
            return None
    return series_body(rows[0], pins) if len(rows) == 1 else None


def _pins_of(footprint: Footprint) -> int | None:
    digits = footprint.package.rpartition("-")[2].removesuffix("W")
    return int(digits) if digits.isdigit() else None
