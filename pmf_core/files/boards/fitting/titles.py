"""What a title or a sentence in a row of its own says of the rows below it."""

import re
from functools import lru_cache

from pmf_core.files.boards import dnp
from pmf_core.files.boards.sides import Side, parse_side

_NOUN = re.compile(r"\b(?:components?|parts?|list|items?|smd|smt)\b|[:#*=()\[\]-]", re.I)
_POINTS_DOWN = re.compile(
    r"\b(?:below|follow(?:s|ing)?|these|hereafter|from here|rest of|after this"
    r"|(?:nach)?folgende\w*|unten|suivante?s"
    r"|ci-dessous|siguientes|seguenti|následující|nasledujúce|níže|nižšie|poniż\w+|ниже|следующие)"
    r"\b|以下|下列|下面|下記|아래",
    re.IGNORECASE,
)
_LEGEND = re.compile(
    r"\b(?:marked|label+ed|flagged|tagged|shown|means?|stands|indicat\w+|denot\w+|total|count"
    r"|(?:parts|components|items|rows|lines) with)\b|\w ?= ?\w|[:=] ?\d+\W*$|表示|标[有注]",
    re.IGNORECASE,
)
_OF_THE_FILE = re.compile(r"\b(?:(?:ex|in)clud\w+|omitted|not listed|end)\b", re.IGNORECASE)
_POINTS_UP = re.compile(r"\babove\b|以上|上述", re.IGNORECASE)
_OPTIONAL = re.compile(r"\b(?:optionale?|volitelné|voliteľné)\b|选[贴装]", re.IGNORECASE)
_LEAVE_OUT = re.compile(
    r"\b(?:omit(?:ted)?|skip(?:ped)?|le(?:ave|ft)\b.{0,40}\b(?:off|out|empty))\b"
    r"(?! (?:from|of|in))",
    re.IGNORECASE,
)
_DENIAL = re.compile(r"\b(?:not?|never|nicht|kein\w*|pas|non|nie|не)\b|n['’]t\b|[不无未]", re.I)
_DENIES_PARTS = re.compile(
    rf"(?=.*(?:part|compo|item|teil|物料|[元器]件)).*(?:{_DENIAL.pattern})", re.IGNORECASE
)
_DESIGNATOR = re.compile(r"(?<![A-Za-z\d])[A-Z]{1,3}\d+(?![A-Za-z\d.])|(?<!\w)[A-Z]{1,3}\d+\.$")
_TITLE_WORDS = 8


@lru_cache(maxsize=1024)
def section_side(title: str) -> Side | None:
    """The side that a title such as "Bottom side components:" gives to the rows below it."""
    words = _NOUN.sub(" ", title).strip()
    is_plain = re.search(r"top|bot|front|back|side|seite|层|面", words, re.IGNORECASE)
    return parse_side(words) if is_plain and words.lower() != "side" else None


@lru_cache(maxsize=1024)
def is_dnp_section(title: str) -> bool:
    """
    >>> is_dnp_section("The following parts are not fitted"), is_dnp_section("DNP = not fitted")
    (True, False)
    """
    bare = " ".join(_NOUN.sub(" ", dnp.narrowed(title)).split())
    if dnp.is_dnp_word(bare, short=True):
        return True
    if len(title) < 50 and dnp.is_dnp_word(title.partition("(")[0].strip()):
        return True
    is_told = dnp.mentions_dnp(title) or (_LEAVE_OUT.search(title) and not _DENIAL.search(title))
    if not (is_told and leaves_doubt(title)) or names_designators(title):
        return False
    if dnp.states_a_condition(title) or _POINTS_UP.search(title):
        return False
    return bool(_POINTS_DOWN.search(title)) or (
        len(title.split()) <= _TITLE_WORDS and not re.search(r"\w ?[:-] +\w", title)
    )


def points_down(title: str) -> bool:
    """Above the header, only a plain title or a sentence that points at the table governs it."""
    return bool(_POINTS_DOWN.search(title)) or dnp.is_dnp_word(_NOUN.sub(" ", title).strip())


def leaves_doubt(title: str) -> bool:
    """Whether a sentence says that something may not be fitted, and is no legend."""
    if not (dnp.mentions_dnp(title) or dnp.is_rare_mark(title) or _OPTIONAL.search(title)):
        return bool(
            _POINTS_DOWN.search(title) and (_LEAVE_OUT.search(title) or _DENIES_PARTS.match(title))
        )
    # "DNP parts are not fitted" and "DNP parts are excluded" single out no row.
    is_general = _OF_THE_FILE.search(title) or dnp.count_mentions(title) > 1
    return not _LEGEND.search(title) and (not is_general or bool(_POINTS_DOWN.search(title)))


def names_designators(title: str) -> bool:
    return _DESIGNATOR.search(title) is not None and not _POINTS_DOWN.search(title)
