"""IPC-7351 land pattern names.

Leadless and moulded parts are named by their body. Gull-wing parts are named by their lead
span, so their body comes from the standard series that has this pitch, span and pin count.
"""

import re
from collections.abc import Callable
from functools import cache

from pmf_core.catalog.footprints.cases import can_on_base, crystal_of_body, tantalum_case
from pmf_core.catalog.footprints.chips import chip_of_body, is_imperial
from pmf_core.catalog.footprints.codes import series_body
from pmf_core.catalog.footprints.footprint import (
    THROUGH_HOLE,
    AmbiguousName,
    Body,
    Footprint,
    metric_body,
    sized,
    smd,
)
from pmf_core.catalog.footprints.outlines import nominal_outline
from pmf_core.catalog.footprints.series import PITCH_TOLERANCE_MM, QFP_LEADS_MM
from pmf_core.catalog.footprints.spelling import Name
from pmf_core.catalog.footprints.tables import table

Reader = Callable[[re.Match[str]], Footprint | None]

_TQFP_HEIGHT_MM, _LQFP_HEIGHT_MM = 1.27, 1.7
_SPAN_TOLERANCE_MM = 0.3
_MAX_ASPECT = 6
_LARGEST_CAN_MM = 25
# Later revisions put the pin count first: SOIC8P127_490X600X175.
_PINS_FIRST = re.compile(r"(?<![^-])([A-Z]+)(\d+)P(\d+)-(\d{3,4})X(\d{3,4})X(\d{2,3})")


def ipc_package(name: Name) -> Footprint | None:
    """The package that an IPC-7351 name describes."""
    words = _PINS_FIRST.sub(_pins_last, name.words)
    for pattern, read in _forms():
        if match := pattern.search(words):
            footprint = read(match)
            return footprint if footprint is None or _is_plausible(footprint) else None
    return None


def _is_plausible(footprint: Footprint) -> bool:
    """Whether the figures make a body. Those of a name that only looks like IPC seldom do."""
    length, width = footprint.length_mm, footprint.width_mm
    return width is None or (width > 0 and (length or width) <= _MAX_ASPECT * width)


def _pins_last(match: re.Match[str]) -> str:
    prefix, pins, pitch, first, second, height = match.groups()
    if prefix in table("ipc")["prefixes"]["dual_row"]:
        return f"{prefix}{pitch}P{max(int(first), int(second))}X{height}-{pins}N-"
    return f"{prefix}{pitch}P{first}X{second}X{height}-{pins}N-"


@cache
def _forms() -> list[tuple[re.Pattern[str], Reader]]:
    tenths = r"(?P<code>\d{4})(?:X(?P<height>\d{2,4})(?!\d)|[LMN]?(?![^-])(?!-\d{4}))"
    sides = r"(?P<a>\d{2,4})X(?P<b>\d{2,4})X(?P<height>\d{2,4})"
    hundredths = r"(?P<a>\d{2,4})X(?P<b>\d{2,4})X\d{2,4}"
    # In RESC1608X55X30 the 1608 is two sides; in INDM1040X1000X400 the 1040 is one.
    small, either = f"(?:{tenths}|{hundredths})", f"(?:{hundredths}|{tenths})"
    pitch, pins = r"(?P<pitch>\d{2,3})P", r"[A-Z]{0,2}(?:-HS)?-(?P<pins>\d{1,4})(?!\d)"
    forms: list[tuple[str, str, Reader]] = [
        ("chip", small, _chip),
        ("tantalum", small, _tantalum),
        ("moulded", r"(?P<a>[1-4]\d\d)(?P<b>[1-4]\d\d)X\d{3,4}(?!\d)", _large_moulded),
        ("moulded", either, _moulded),
        ("diode", small, _diode),
        ("can", r"(?P<a>\d{3,4})X\d{2,4}(?!\d)", _can),
        ("crystal", rf"(?:{pitch})?{either}", lambda m: crystal_of_body(_body(m))),
        ("array", rf"{pitch}{sides}", _array),
        ("leadless", rf"(?:{pitch})?{sides}(?:{pins})?", _leadless),
        ("grid", rf"(?P<pins>\d{{1,4}})[CN]?P?\d{{2,3}}P\d+X\d+-{sides}", _grid),
        ("quad", rf"{pitch}{sides}{pins}", _quad),
        ("dual_row", rf"{pitch}(?P<a>\d{{3,4}})(?:X\d{{2,3}})?{pins}", _dual_row),
        ("through_hole", r"\d+W\d+", lambda _: THROUGH_HOLE),
        ("upright", rf"{pitch}{sides}{pins}", lambda _: THROUGH_HOLE),
    ]
    prefixes = table("ipc")["prefixes"]
    return [
        (re.compile(rf"(?<![^-])(?P<prefix>{'|'.join(prefixes[kind])}){figures}"), read)
        for kind, figures, read in forms
    ]


def _mm(hundredths: str) -> float:
    return int(hundredths) / 100


def _body(match: re.Match[str]) -> Body:
    code = match.groupdict().get("code")
    return metric_body(code) if code else (_mm(match["a"]), _mm(match["b"]))


def _chip(match: re.Match[str]) -> Footprint | None:
    body, code = _body(match), match["code"]
    found = chip_of_body(body)
    if code and is_imperial(code):
        # The standard means metric, but some libraries borrow its prefix for an imperial code.
        # Only a height that suits the metric body settles it.
        if found and match["height"] and _mm(match["height"]) <= 1.5 * min(body):
            return found
        if found or match["height"]:
            raise AmbiguousName
        return None
    return found or sized("Chip", body)


def _tantalum(match: re.Match[str]) -> Footprint:
    body = _body(match)
    code = "".join(f"{round(side * 10):02d}" for side in body)
    known = code in table("cases")["tantalum"]["codes"]
    return tantalum_case(code) if known else sized("Moulded", body)


def _can(match: re.Match[str]) -> Footprint:
    base = _mm(match["a"])
    # No can is this large, so CAPAE7066 gives two sides in tenths, the longer over the leads.
    return can_on_base(min(metric_body(match["a"])) if base > _LARGEST_CAN_MM else base)


def _moulded(match: re.Match[str]) -> Footprint | None:
    if match["code"] and (is_imperial(match["code"]) or not match["height"]):
        return None
    return sized(table("ipc")["prefixes"]["moulded"][match["prefix"]], _body(match))


def _large_moulded(match: re.Match[str]) -> Footprint:
    """From 10 mm on, each side takes three digits of tenths: INDPM108102X400."""
    body = int(match["a"]) / 10, int(match["b"]) / 10
    return sized(table("ipc")["prefixes"]["moulded"][match["prefix"]], body)


def _diode(match: re.Match[str]) -> Footprint | None:
    if match["code"] and not match["height"]:
        return None  # SOD1608 and its like are makers' outline numbers.
    span, width = _body(match)
    for row in table("ipc")["diode"]:
        if (
            match["prefix"] in row["prefixes"]
            and row["span"][0] <= span <= row["span"][1]
            and row["width"][0] <= width <= row["width"][1]
        ):
            return Footprint(
                row["package"], "smd", nominal_outline(row["package"]).length_mm, width
            )
    return Footprint(match["prefix"], "smd", None, width if width < span else None)


def _array(match: re.Match[str]) -> Footprint:
    body = _body(match)
    for package, nominal in table("chips")["arrays"].items():
        if sorted(nominal) == sorted(body):
            return smd(package, body)
    return sized("Array", body)


def _leads(match: re.Match[str]) -> int:
    """The pin count less the thermal pad, which these names count as a pin."""
    pins = int(match["pins"])
    return pins - 1 if pins % 2 and pins >= 7 else pins


def _leadless(match: re.Match[str]) -> Footprint:
    family = table("ipc")["prefixes"]["leadless"][match["prefix"]]
    return smd(f"{family}-{_leads(match)}" if match["pins"] else family, _body(match))


def _grid(match: re.Match[str]) -> Footprint:
    return smd(f"{match['prefix']}-{int(match['pins'])}", _body(match))


def _quad(match: re.Match[str]) -> Footprint:
    height, spans = _mm(match["height"]), _body(match)
    if height > _LQFP_HEIGHT_MM or min(spans) <= QFP_LEADS_MM:
        return smd(f"QFP-{_leads(match)}", None)
    family = "TQFP" if height <= _TQFP_HEIGHT_MM else "LQFP"
    length, width = (round(span - QFP_LEADS_MM, 2) for span in spans)
    return smd(f"{family}-{_leads(match)}", (length, width))


def _dual_row(match: re.Match[str]) -> Footprint:
    prefix, pitch, span = match["prefix"], _mm(match["pitch"]), _mm(match["a"])
    for row in table("ipc")["transistor"]:
        if (
            prefix in row["prefixes"]
            and int(match["pins"]) in row["pins"]
            and row["pitch"][0] <= pitch <= row["pitch"][1]
            and row["span"][0] <= span <= row["span"][1]
        ):
            return nominal_outline(row["package"])
    family = table("ipc")["prefixes"]["dual_row"][prefix]
    if family in ("SOT", "TO"):
        return smd(family, None)  # A number after these would read as an outline, not as pins.
    pins = _leads(match)
    for series in table("families")["series"]:
        if (
            abs(series["pitch"] - pitch) < PITCH_TOLERANCE_MM
            and abs(series.get("span", -1) - span) <= _SPAN_TOLERANCE_MM
            and (body := series_body(series, pins))
        ):
            suffix = "W" if pins in series.get("wide_pins", ()) else ""
            return smd(f"{series['families'][0]}-{pins}{suffix}", body)
    return smd(f"{family}-{pins}", None)
