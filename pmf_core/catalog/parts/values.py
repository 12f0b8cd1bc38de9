"""The value and the ratings of a resistor, capacitor or inductor, however they are spelt."""

import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal

_POWERS = {"p": -12, "n": -9, "u": -6, "m": -3, "": 0, "r": 0, "k": 3, "meg": 6}
_PREFIXES = {"F": ("p", "n", "u", "m"), "H": ("n", "u", "m"), "Ω": ("m", "", "r", "k", "meg")}
_SHOWN = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M"}
# A space counts only before a unit, or the 1206 of "1206 K" would be a value.
_VALUE = re.compile(
    r"(?<![a-z\d.,])(?!0\d)(?P<number>\d{1,7}(?:[.,]\d{1,6})?|\.\d{1,6})"
    r"(?: (?=\w{0,3}(?:[fhω]|ohm)))?"
    r"(?P<prefix>meg|[pnumkr])?(?P<rest>\d{0,3}) ?(?P<unit>[fhω]|ohms?|(?<=[km])r)?(?![a-z\d%])",
    re.IGNORECASE | re.ASCII,
)
_KINDS = {"F": "C|CAP[A-Z]*", "Ω": "R|RES[A-Z]*", "H": "L|IND[A-Z]*"}
_RATINGS = {
    "voltage": re.compile(r"(?<![A-Z\d.,])(\d+(?:[.,]\d+)?) ?(K?V)(\d*)(?:DC|AC)?(?![A-Z\d])"),
    "tolerance": re.compile(r"(?<![\d.,])(\d*[.,]?\d+) ?(%)()"),
}
_DIELECTRIC = re.compile(r"(?<![A-Z\d])(?:[XYZ][5-8][PRSTUV]|C[0O]G|NP[0O])(?![A-Z\d])")


def read_value(designator: str, package: str, *texts: str) -> str | None:
    """In one spelling, from the first text that has one. It never guesses a unit.

    >>> [read_value("C1", "", text) for text in ("0.1uF", "100n/50V", "CAP 100 nF", "104")]
    ['100 nF', '100 nF', '100 nF', None]
    >>> read_value("R1", "", "4k7"), read_value("", "R_0402", "470"), read_value("FB1", "", "600R")
    ('4.7 kΩ', '470 Ω', None)
    """
    letters = re.match("[A-Za-z]*", designator or package.rpartition(":")[2])
    kind = next(
        (u for u, names in _KINDS.items() if letters and re.fullmatch(names, letters[0].upper())),
        None,
    )
    if designator and kind is None:
        return None
    for text in map(_plain, texts):
        for unit, amount in _amounts(text, kind):
            power = min(max(amount.adjusted() // 3 * 3, -12), 6) if amount else 0
            return f"{amount.scaleb(-power).normalize():f} {_SHOWN[power]}{unit}"
    return None


def read_ratings(*texts: str) -> dict[str, str]:
    """
    >>> read_ratings("100n 6V3", "CAP ±10 % NP0")
    {'voltage': '6.3 V', 'tolerance': '10 %', 'dielectric': 'C0G'}
    """
    text, found = _plain("; ".join(texts)).upper(), {}
    for name, pattern in _RATINGS.items():
        if match := pattern.search(text):
            number = match[1].replace(",", ".")
            number += f".{match[3]}" if match[3] and "." not in number else ""
            found[name] = f"{float(number):g} {match[2].replace('K', 'k')}"
    if match := _DIELECTRIC.search(text):
        found["dielectric"] = "C0G" if match[0][0] in "CN" else match[0]
    return found


def _amounts(text: str, kind: str | None) -> Iterator[tuple[str, Decimal]]:
    for match in _VALUE.finditer(text):
        number, written, rest, named = (
            match[n] or "" for n in ("number", "prefix", "rest", "unit")
        )
        unit = {"F": "F", "H": "H", "": kind}.get(named.upper(), "Ω")
        unit = unit or ("Ω" if written.lower() == "r" else None)
        prefix = "meg" if written == "M" and unit == "Ω" else written.lower()
        # A bare number is a resistance only as the whole value, or its first piece.
        is_bare = not (written or named)
        if is_bare and (match.start() or not re.match(r"$|[,;]|/(?!\d+ ?W)", text[match.end() :])):
            continue
        if (
            unit
            and kind in (None, unit)
            and prefix in _PREFIXES[unit]
            and not (rest and not written)
        ):
            number = re.sub(r"^([1-9]\d*),(\d{3})$", r"\1\2", number).replace(",", ".")
            if not (rest and "." in number):
                yield unit, Decimal(f"{number}.{rest}" if rest else number).scaleb(_POWERS[prefix])


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:300]).replace("μ", "u").replace("Ω", "ω").strip()
