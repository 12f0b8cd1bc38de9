"""Numbers and flags as people and spreadsheets write them."""

import math
import re
import unicodedata
from decimal import Decimal

_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,3})?", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_COORDINATE = re.compile(
    r"[-+−－]?(?:\d[\d.,．]*|[.,]\d+)(?:e[-+]?\d+)? ?(?:mm|mils?|in|inch|\")?", re.I
)
_TRUE = """1 y yes true t x ✓ ✔ √ ja j wahr oui vrai si sí sì vero verdadero sim tak да истина
ano áno igen kyllä evet pravda prawda waar sant 是 はい ○ 예"""
_FALSE = """0 n no false f nein falsch non faux falso não nee nie ne nej nei nem ei hayır нет ложь
nepravda fałsz onwaar falskt 否 いいえ 아니오"""
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)


def parse_flag(text: str) -> bool | None:
    return _FLAGS.get(re.sub(r"(?<=\d)[.,]0+$", "", _plain(text).casefold()))


def is_coordinate(cell: str) -> bool:
    return _COORDINATE.fullmatch(cell) is not None


def is_ambiguous(text: str) -> bool:
    """Whether the one mark may part either thousands or decimals, as in 1.234 and 1,234."""
    return _EITHER.fullmatch(_plain(text)) is not None


def decimal_mark(text: str) -> str | None:
    """The decimal mark that this number shows its file to use, if it shows one."""
    text = _plain(text)
    if is_ambiguous(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        return grouped[2] or {".": ",", ",": "."}.get(grouped[1])
    return next((mark for mark in ".," if mark in text), None) if _PLAIN.fullmatch(text) else None


def parse_number(text: str, mark: str | None = None) -> Decimal | None:
    """The number, or None if it is none or is ambiguous without the file's decimal `mark`.

    >>> parse_number("1 234,5"), parse_number("1,234", "."), parse_number("1,234")
    (Decimal('1234.5'), Decimal('1234'), None)
    """
    text = _plain(text)
    if either := _EITHER.fullmatch(text):
        if mark is None:
            return None
        text = text if either[1] == mark else text.replace(either[1], "")
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if not _PLAIN.fullmatch(text):
        return None
    number = Decimal(text.replace(",", "."))
    return number if math.isfinite(number) else None


def _plain(text: str) -> str:
    if text.isascii():
        return text
    # Compatibility forms would turn 10² into 102, so only full-width signs are folded.
    wide = (unicodedata.normalize("NFKC", c) if "！" <= c <= "～" else c for c in text)
    return "".join(wide).replace("−", "-")
