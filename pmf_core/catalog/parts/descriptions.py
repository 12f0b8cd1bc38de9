"""The package that a distributor's or an ERP system's description of a part gives."""

import re
from collections.abc import Iterator
from functools import lru_cache

from pmf_core.catalog.footprints import Footprint, recognize_footprint
from pmf_core.catalog.footprints.footprint import THROUGH_HOLE, AmbiguousName, smd
from pmf_core.catalog.footprints.sizes import spelled_body
from pmf_core.catalog.footprints.tables import table
from pmf_core.catalog.parts.chip_codes import coded_packages
from pmf_core.catalog.parts.wording import Wording, wording

# Finds what may be a package's name; footprint recognition then judges it.
_NAME = re.compile(
    r"(?<![A-Z0-9.])(?:"
    r"(?:(?P<count>\d{1,4})(?:[- ]?(?:PINS?|LEADS?|BALL|LD|L)[ ,]{1,2}|-| (?=[A-Z]*QF)|))?"
    r"(?P<family>(?:X\d|[A-Z]{0,4})(?:SOP|QFN|DFN|QFP|BGA|LGA|CSP|SOIC|PLCC|SON)|SO|P?DIP)"
    r"(?P<pins>[- ]?\d{1,4}[A-Z]{0,2}(?:-\d\d?L?)?(?![A-Z0-9.%/]))?"
    r"|(?:(?P<leads>[3568])[- ]?(?:PINS?|LEADS?)[ ,]{1,2}(?=T?SOT-?23(?!-?\d)|SC-?70(?!-?\d)))?"
    r"(?P<outline>(?:T?SOT|SOD)[- ]?\d{2,4}[A-Z]{0,2}(?:-\d\d?L?)?|SC-?\d\d[A-Z]?(?:-\dL?)?"
    r"|(?:TO-?(?:92|126|2\d\d)|DO-?\d{2,3})-?[A-Z]{0,2}(?:-\d\d?)?|D[2D]?-?PAK"
    r"|P(?:OWER)?PAK\W{0,2}(?:SO-?8|SC-?70(?:-6L?)?|1212)|SUPERSO-?8|LFPAK-?\d\d|POWERDI-?\d+"
    r"|(?:MINI|MICRO)-?MELF|LL-?[34][41]|HC-?49[-/]?(?:U?S)?[- ]?SM[DT]?)"
    r")(?![A-Z0-9]|\.\d)"
)
_QUANTITY = re.compile(r" \d+ ?(?:[KM]?(?:[VAWB]|HZ|BITS?|OHMS?)|CH|[KMUNP][FHS]|[KM]|MM)\b")
_SIDE = r"\d\d?(?:\.\d\d?)?(?: ?MM)?"
_SIZE_AFTER = re.compile(
    rf"(?:[-_]?EP|-[VW][QD])?[-_ ,(]{{1,3}}({_SIDE} ?X ?{_SIDE}(?:X{_SIDE})?)(?![A-Z0-9.])"
)
_WIDTH = re.compile(
    r"(?<![A-Z0-9.])(?:\d{3} ?MILS?|WIDE(?=[- ]BODY|\)|$)|NARROW|\d\.\d\d? ?MM(?= WIDTH)"
    r'|0\.[1-3]\d\d(?=", ?\d\.\d\d? ?MM))'
)
_DIMENSIONS = re.compile(
    rf"(?<![A-Z0-9.])[LD]?({_SIDE}) ?X ?[WLH]?({_SIDE})( ?X ?H?{_SIDE})?(?![A-Z0-9.])"
)
_CASE_LETTER = re.compile(
    r"(?:CASE|SIZE|TYPE)[- :]{1,2}([A-D])\b|(?<![?\w]) ?\b([A-D])[- ]CASE|;([A-D])$"
)
_LEADED = re.compile(r"THR(?:OUGH|U)[- ]?HOLE|\bT/H\b|^DIP\b(?![- ]?SW)|\bPC PINS?\b")
_LEADED_LED = re.compile(r"(?<![A-Z0-9.])(?:(?<!X )(?:3|5|8|10) ?MM(?! ?X)|T-1)(?![A-Z0-9])")
_HEADER_PITCH = re.compile(
    r"(?<![\d.])(?:(?:2\.50?|3\.50?|4\.20?|[25](?:\.00?)?) ?MM"
    r'|(?:2\.54|3\.96|5\.08|3\.81)(?![\d.]| ?[AV]\b)|0?\.10{0,2}(?:"| ?IN))'
)
_CODE_AFTER = re.compile(r" ?\(([A-Z]{1,3})\)")
_HARDWARE_WITHIN = 3
_LABELLED = re.compile(r"(?<![A-Z0-9])L[\d.]+(?:MM)?XW\d")
_DIGITS = re.compile(r"\d{4}")
_DIODE_CASES = ("SMA", "SMB", "SMC")
_SIZED_KINDS = {"crystal": "XTAL", "inductor": "IND", "switch": "SW", "led": "LED"}
_SAME_WIDTH = 0.25


def read_description(text: str) -> Footprint | None:
    """The one package that a description names, or else a mounting through holes.

    >>> read_description("CAP CER 1UF X5R 0402").package
    '0402'
    >>> read_description("RES 1206 OHM") is None
    True
    """
    return _read(wording(text))


@lru_cache(maxsize=1 << 12)
def _read(text: Wording) -> Footprint | None:
    try:
        found = [] if "accessory" in text.topics else _packages(text)
    except AmbiguousName:
        return None
    if not found and _is_hardware(text):
        return Footprint("Hardware", "none")
    is_leaded = "through_hole" in text.topics or _LEADED.search(text.text) is not None
    if not found:
        is_leaded = is_leaded or _is_leaded_by_custom(text)
        return THROUGH_HOLE if is_leaded and "smd" not in text.topics else None
    # Of two names for one body, as in DO-214AC (SMA), the first with a size is kept.
    best = min(found, key=lambda footprint: footprint.width_mm is None)
    is_against = is_leaded if best.mounting == "smd" else "smd" in text.topics
    return best if not is_against and all(_agree(best, other) for other in found) else None


def _packages(text: Wording) -> list[Footprint]:
    found = list(_named_packages(text))
    if _DIGITS.search(text.text):
        found += coded_packages(text)
    if "diode" in text.topics and "connector" not in text.topics:
        found += filter(None, (recognize_footprint(w) for w in text.words if w in _DIODE_CASES))
    if not found and (sized := _by_case_letter(text) or _by_dimensions(text)):
        found.append(sized)
    return found


def _agree(one: Footprint, other: Footprint) -> bool:
    if one.width_mm is None or other.width_mm is None:
        return one.mounting == other.mounting
    return abs(one.width_mm - other.width_mm) <= _SAME_WIDTH * one.width_mm


def _named_packages(text: Wording) -> Iterator[Footprint]:
    for match in _NAME.finditer(text.text):
        if match["outline"]:
            name = "-".join(filter(None, (match["outline"], match["leads"])))
        elif family := _family_name(text, match):
            name = family
        else:
            continue
        if size := _SIZE_AFTER.match(text.text, match.end()):
            name += f" ({size[1]})"
        elif width := _WIDTH.search(text.text):
            name += f"_{width[0].replace(' ', '')}"
        elif code := _CODE_AFTER.match(text.text, match.end()):
            name += f"_{code[1]}"
        found = recognize_footprint(name)
        if found is None:
            continue
        is_nominal = not size and not _WIDTH.search(text.text)
        if is_nominal and "other_body" in text.topics and found.package.startswith("SO"):
            found = found if match["outline"] else smd(found.package, None)
        yield found


def _family_name(text: Wording, match: re.Match[str]) -> str | None:
    family, count, pins = match["family"], match["count"], match["pins"] or ""
    if family.endswith("DIP") and "switch" in text.topics:
        return None
    # After a space, a number is as likely to be a voltage or a count of something else.
    is_quantity = _QUANTITY.match(text.text, match.end("family"))
    if pins.startswith(" ") and (count or family in ("SO", "SON", "DIP") or is_quantity):
        pins = ""
    if pins:
        return f"{count or ''}{family}{pins.replace(' ', '-')}"
    return f"{family}-{count}" if count else family


def _by_case_letter(text: Wording) -> Footprint | None:
    letter = _CASE_LETTER.search(text.text) if "tantalum" in text.topics else None
    return recognize_footprint(f"TANT_{''.join(letter.groups(''))}") if letter else None


def _by_dimensions(text: Wording) -> Footprint | None:
    """A surface-mount part of a kind whose measures are those of its body."""
    if "smd" not in text.topics:
        return None
    if _LABELLED.search(text.text):
        body = spelled_body(text.text)
        return body and recognize_footprint(f"SMD_{body[0]}X{body[1]}MM")
    if "connector" in text.topics:
        return None
    sizes = [m for m in _DIMENSIONS.finditer(text.text) if "MM" in m[0] or "." in m[0]]
    if len(sizes) != 1:
        return None
    one, other = (side.removesuffix("MM").strip() for side in sizes[0].group(1, 2))
    if "electrolytic" in text.topics:
        return None if sizes[0][3] else recognize_footprint(f"CP_Elec_{one}x{other}")
    kind = next((word for topic, word in _SIZED_KINDS.items() if topic in text.topics), None)
    # Two measures of a coil are as often its diameter and height.
    is_body = kind != "IND" or sizes[0][3] or one == other
    if kind and is_body and spelled_body(size := f"{one}X{other}MM"):
        return recognize_footprint(f"{kind}_SMD_{size}")
    return None


def _is_hardware(text: Wording) -> bool:
    """A screw or a label, and not a part that has one."""
    nouns = table("words", "parts")["topics"]["hardware"].split()
    is_named = "hardware" in text.topics and any(w in nouns for w in text.words[:_HARDWARE_WITHIN])
    return is_named and text.topics <= {"hardware", "colour"}


def _is_leaded_by_custom(text: Wording) -> bool:
    """Distributors mark the surface-mount headers, terminal blocks and lamps, not the leaded."""
    if text.topics & {"header", "terminal"}:
        return _HEADER_PITCH.search(text.text) is not None
    is_lamp = "led" in text.topics and not text.topics & {"ic", "switch", "connector"}
    return is_lamp and _LEADED_LED.search(text.text) is not None
