"""Numbers, flags and names in plant rows, which all arrive as text."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable
from decimal import Decimal
from functools import lru_cache

from pmf_core.plant.problem import Problem
from pmf_core.wording import MAX_NAME

MAX_QUANTITY = 1_000_000
MAX_BOARDS_PER_PANEL = 1000
MAX_COUNT = 10**9

_NUMBER = re.compile(r"[+-]?(\d{1,40}\.?\d{0,70}|\.\d{1,70})([eE][+-]?\d{1,3})?", re.ASCII)
_FLAGS = dict.fromkeys(["1", "-1", "t", "true", "y", "yes", "x", "dnp"], True)
_FLAGS |= dict.fromkeys(["0", "f", "false", "n", "no"], False)


@lru_cache(maxsize=4096)
def whole(text: str | None, least: float, most: float) -> int | None:
    """The whole number in the range that the text spells, or None."""
    if text is None or not _NUMBER.fullmatch(text):
        return None
    value = Decimal(text)
    return int(value) if least <= value <= most and value == int(value) else None


def amount(text: str | None, least: float = 0, most: float = MAX_COUNT) -> float | None:
    """The number in the range that the text spells, or None."""
    if text is None or not _NUMBER.fullmatch(text):
        return None
    return float(text) if least <= float(text) <= most else None


def flag(text: str | None) -> bool | None:
    """An empty flag is false; an unreadable one is None."""
    return False if text is None else _FLAGS.get(text.lower())


def shown(text: str | None) -> str:
    """A value as a message quotes it."""
    if text is None:
        return "empty"
    if _NUMBER.fullmatch(text):
        return text
    return f"'{text}'" if len(text) <= MAX_NAME else f"'{text[:40]}…'"


def long_names(part: str | None = None, /, **names: str | None) -> list[Problem]:
    """A problem for each name that is past the limit."""
    return [
        Problem(
            "long_name",
            f"the {column} {shown(name)} has {len(name):,} characters. Shorten it to {MAX_NAME}.",
            part,
        )
        for column, name in names.items()
        if name and len(name) > MAX_NAME
    ]


def id_key(name: str) -> str:
    """What is left of an id when letter case, accents and width are ignored, as databases may.

    >>> id_key("Ämp-１") == id_key("AMP-1")
    True
    """
    if name.isascii():
        return name.lower()
    letters = unicodedata.normalize("NFKD", name)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


def misspellings(written: Iterable[str | None], known: Collection[str]) -> dict[str, list[str]]:
    """By known id: the written ids that are not known, but differ from it only by `id_key`."""
    strays = defaultdict(list)
    for name in sorted({name for name in written if name and name not in known}):
        strays[id_key(name)].append(name)
    return {name: strays[id_key(name)] for name in known if strays and id_key(name) in strays}


def misspelt(table: str, noun: str, written: str, known: str, part: str | None = None) -> Problem:
    said = (
        f"{table} has rows for the {noun} {shown(written)}, but the {noun} is spelt "
        f"{shown(known)}. Spell it the same way in both."
    )
    return Problem("misspelt_id", said, part)
