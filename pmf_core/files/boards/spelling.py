"""Whether two files say the same of a component in other words."""

import math
import re
import unicodedata

from pmf_core.files.board import Component
from pmf_core.files.sheets.package_cells import recognized_name

_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "k": 1e3, "g": 1e9}
_AMOUNT = re.compile(
    r"""(?<![^\W_])(?<![.,])(?P<whole>\d+(?:[.,]\d+)?|[.,]\d+|(?=r\d{1,3}(?![^\W_])))[ ]?
    (?:(?P<prefix>meg|[pnuµμmkgre]|v(?=\d))(?P<rest>\d{1,3})?)?[ ]?
    (?P<unit>ohms?|[ΩΩr]|hz|[fhvaw%])?(?![^\W_])""",
    re.IGNORECASE | re.VERBOSE,
)
_UNITS = {
    **{"мк": "u", "Ом": "R", "Гн": "H", "Гц": "Hz", "欧姆": "R", "欧": "R"},
    **dict(zip("пнмкМФВ", "pnmkMFV", strict=True)),
}
_CODE = re.compile(r"(\d\d)(\d)")
_RATINGS = ("v", "a", "w", "%")


def differences(line: Component, spot: Component) -> list[tuple[str, str]]:
    """What really differs between a BOM's component and a located one, with both readings."""
    found = []
    known = recognized_name(line.package), recognized_name(spot.package)
    is_other = known[0] != known[1] if all(known) else _texts_differ(line.package, spot.package)
    # A design's own name for a footprint need not be like the BOM's word for the package.
    if is_other and (all(known) or not (spot.drawing or line.is_package_described)):
        found.append(("package", f" ({line.package} / {spot.package})"))
    is_explained = _is_mentioned(line.value, spot) or _is_mentioned(spot.value, line)
    if not (line.dnp or spot.dnp or is_explained) and values_differ(line.value, spot.value):
        found.append(("value", f" ({line.value} / {spot.value})"))
    if _texts_differ(line.part_number, spot.part_number):
        found.append(("part number", f" ({line.part_number} / {spot.part_number})"))
    return found


def values_differ(first: str, second: str) -> bool:
    """
    >>> values_differ("4k7", "4.7 kΩ 1%"), values_differ("100n", "0.1uF"), values_differ("1m", "1M")
    (False, False, True)
    """
    ours, theirs = _amounts(first), _amounts(second)
    shared = ours.keys() & theirs.keys()
    if not shared:
        # "LED red" says all that "red" does.
        fewer, more = sorted((set(text.casefold().split()) for text in (first, second)), key=len)
        return not fewer <= more and _texts_differ(first, second)
    if any(
        not any(math.isclose(a, b) for a in ours[kind] for b in theirs[kind]) for kind in shared
    ):
        return True
    # Two regulators are not the same because both give 3.3 V.
    return "" not in shared and _texts_differ(_AMOUNT.sub("", first), _AMOUNT.sub("", second))


def _amounts(value: str) -> dict[str, list[float]]:
    """The readings of the value itself, under "", and of each rating, under its unit."""
    amounts: dict[str, list[float]] = {}
    for found in _AMOUNT.finditer(_in_latin(value[:200])):
        whole, prefix = found["whole"].replace(",", "."), found["prefix"] or ""
        unit = "v" if prefix.lower() == "v" else (found["unit"] or "").lower()
        if (not (prefix or unit) and (found.start() or re.match(r"0\d{3}", whole))) or (
            found["rest"] and "." in whole
        ):
            continue
        number = float(f"{whole or 0}.{found['rest']}" if found["rest"] else whole or 0)
        is_mega = (
            prefix.lower() == "meg" or unit == "hz" or (prefix == "M" and unit not in ("f", "h"))
        )
        scale = _PREFIXES.get(prefix.lower(), 1)
        readings = [number * ((1e6 if is_mega else 1e-3) if prefix[:1] in ("m", "M") else scale)]
        if not (prefix or unit) and (code := _CODE.fullmatch(whole)) and code[2] != "0":
            # 104 is printed on a 100 nF capacitor, and on a 100k resistor.
            readings += [int(code[1]) * 10 ** int(code[2]) * step for step in (1, 1e-12)]
        amounts.setdefault(unit if unit in _RATINGS else "", readings)
    return amounts


def _in_latin(value: str) -> str:
    if value.isascii():
        return value
    return re.sub(
        "|".join(_UNITS), lambda unit: _UNITS[unit[0]], unicodedata.normalize("NFKC", value)
    )


def _is_mentioned(value: str, other: Component) -> bool:
    """One file's value is often the other's part number, or another of its columns."""
    texts = [other.part_number, *other.description.split("; ")]
    return any(text and text != other.value and not values_differ(value, text) for text in texts)


def _texts_differ(first: str, second: str) -> bool:
    """Exports drop the library's name, change spaces and marks, and cut long names short."""
    first, second = (re.sub(r"^[\w.-]+:|[\W_]", "", text).casefold() for text in (first, second))
    short, long = sorted((first, second), key=len)
    return bool(short) and short != long and not (len(short) > 3 and short in long)
