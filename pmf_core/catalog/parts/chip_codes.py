"""Size codes in a description, told from the values, years and numbers around them."""

import re
from collections.abc import Iterator

from pmf_core.catalog.footprints import Footprint, recognize_footprint
from pmf_core.catalog.footprints.chips import is_imperial
from pmf_core.catalog.footprints.footprint import AmbiguousName
from pmf_core.catalog.footprints.tables import table
from pmf_core.catalog.parts.wording import Wording

_UNIT = r"(?:[KMUNP]?(?:OHMS?|HZ|BPS|BIT|[FHVAW]|VDC|VAC|AH)|[RKM]|MM|NM|PPM|PCS|MILS?|MCD|LM|DEG)"
_CODE = re.compile(
    r"(?<![A-Z0-9#])(?<!\d\.)(?P<letter>[RCL]|SM[DT]|RES|CAP|LED)?(?P<code>\d{4}|01005)"
    r"(?:[ (\[]{0,2}(?P<metric>METRIC|MM(?=[)\]]))|SM[DT])?"
    rf"(?![A-Z0-9]|\.\d| ?%| {{1,2}}{_UNIT}(?![A-Z0-9]))"
)
_VALUE = re.compile(
    r"(?<![A-Z0-9])(?:[\d.]+ {0,2}(?:[KM]? ?OHMS?|[PNU] ?F|[NUM]H)|[\d.]+[RKMPNU]\d{0,2}|R\d\d)"
    r"(?![A-Z0-9])"
)
_LABEL = re.compile(r"(?<![A-Z0-9])(?:NO|NR|P/?N|ITEM|REV|MODEL|DIN|ISO|IEC|EN|SINCE)[ .:]{1,3}$")
_DIGITS_BEFORE = re.compile(r"(?<![A-Z0-9.])\d+-$")
_DIGITS_AFTER = re.compile(r"-\d+(?![\dA-Z.%/])")
_KIND_BEFORE = re.compile(r"(?:RES|CAP|IND|LED)-")
_ELEMENTS = re.compile(r"(?<![A-Z0-9.])(?:([248]) ?X ?(\d{4})|(\d{4}) ?X ?([248]))(?![A-Z0-9.])")
_FOUR = re.compile(r"(?<![A-Z0-9.])4 ?(?:RES|CAP|ARRAY|ELEMENTS?|X)(?![A-Z0-9])")
_CHIP_TOPICS = {"resistor", "capacitor", "inductor", "led", "diode", "chip"}
# Their makers use four digits for something else: a can's size, a cell, a series.
_OTHER_TOPICS = {"connector", "switch", "electrolytic", "hardware", "other_part"}


def coded_packages(text: Wording) -> Iterator[Footprint]:
    """The package of each size code in the text."""
    matches = [match for match in _CODE.finditer(text.text) if not _is_in_number(match)]
    if "array" in text.topics or _ELEMENTS.search(text.text):
        found = [_array(text, [match["code"] for match in matches])]
    elif not matches or text.topics & _OTHER_TOPICS:
        return
    elif "crystal" in text.topics:
        found = [recognize_footprint(f"XTAL_{match['code']}") for match in matches]
    else:
        found = _chips(text, matches)
    yield from filter(None, found)


def _is_in_number(match: re.Match[str]) -> bool:
    """Whether the digits belong to an item's number, as in 100-0402-01 or P/N 0603."""
    text, before = match.string, match.string[max(match.start() - 12, 0) : match.start()]
    sides = bool(_DIGITS_BEFORE.search(before)) + bool(_DIGITS_AFTER.match(text, match.end()))
    if sides == 1:
        return not (_KIND_BEFORE.fullmatch(before) or _VALUE.search(text))
    return sides == 2 or _LABEL.search(before) is not None


def _chips(text: Wording, matches: list[re.Match[str]]) -> list[Footprint | None]:
    codes = [match["code"] for match in matches]
    if len(codes) == 2 and (twins := _twins(*codes)):
        return [twins]
    has_value = _VALUE.search(text.text) is not None
    return [_case(text, match["code"]) or _chip(text, match, has_value) for match in matches]


def _twins(one: str, other: str) -> Footprint | None:
    """The chip that has both codes, as in 0201 (0603 Metric)."""
    for inch, metric in ((one, other), (other, one)):
        if is_imperial(inch) and metric in table("chips")["sizes"][inch]["metric"]:
            return recognize_footprint(f"R_{inch}")
    return None


def _case(text: Wording, code: str) -> Footprint | None:
    if "tantalum" in text.topics and code in table("cases")["tantalum"]["codes"]:
        return recognize_footprint(f"TANT_{code}")
    if "led" in text.topics and code in table("cases")["led"]["codes"]:
        return recognize_footprint(f"LED_{code}")
    return None


def _chip(text: Wording, match: re.Match[str], has_value: bool) -> Footprint | None:
    code, topics, codes = match["code"], text.topics, table("words", "parts")["codes"]
    if match["metric"]:
        return recognize_footprint(f"R_{code}Metric")
    has_kind = bool(topics & _CHIP_TOPICS)
    if code in codes["metric"]:
        # Without a value beside it, the number may be the value, or a year.
        is_size = (has_value and (has_kind or len(text.words) <= 4)) or (
            has_kind and "smd" in topics
        )
        return recognize_footprint(f"R_{code}Metric") if is_size and not match["letter"] else None
    if code in codes["also_metric"] and "japanese" in topics:
        raise AmbiguousName
    if code in codes["also_power_inductor"] and {"inductor", "power"} <= topics:
        return None
    if code in codes["plain"]:
        is_alone = len(text.words) == 1 and code.startswith("0")
        is_size = has_kind or has_value or is_alone or bool(topics & {"smd", "colour"})
    elif code in codes["also_ohms"] and "resistor" in topics:
        is_size = has_value
    else:
        is_size = code in codes["rare"] and (has_kind or has_value)
    return recognize_footprint(f"R_{code}") if is_size else None


def _array(text: Wording, codes: list[str]) -> Footprint | None:
    """A lone code may be that of one element or of the body, so most settle nothing."""
    if text.topics & {"led", "diode", "ic"}:
        return None
    if elements := _ELEMENTS.search(text.text):
        return recognize_footprint(f"R_{elements[2] or elements[3]}x{elements[1] or elements[4]}")
    if "0804" in codes:
        return recognize_footprint("0402x4")
    if "1206" in codes and ("3216" in codes or (_FOUR.search(text.text) and "RES" in text.words)):
        return recognize_footprint("0603x4")
    return None
