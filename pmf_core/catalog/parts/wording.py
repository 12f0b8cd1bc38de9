"""A part's text in one spelling and one language, and the topics that its words touch."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from pmf_core.catalog.footprints.spelling import split_words
from pmf_core.catalog.footprints.tables import table

# Beyond this a text is a data sheet's blurb, and unread. It also caps the time of a pattern.
MAX_TEXT = 500

_SAME_SIGN = str.maketrans("×–—‐−Μ", "X----U")
_TIMES = re.compile(r"(?<=[\dM]) ?[*Х] ?(?=[WH]?\d)")
_DECIMAL_COMMA = re.compile(r"(?<![\d,.])(\d{1,3}),(?=\d{1,3}(?![\d,]))")
_KANA = re.compile("[\u3041-\u30ff]")


class Wording(NamedTuple):
    """`text` keeps the separators. `topics` are the keys of `[topics]` in `data/words.toml`."""

    text: str
    words: tuple[str, ...]
    topics: frozenset[str]


@lru_cache(maxsize=1 << 12)
def wording(written: str) -> Wording:
    """Bring a text to upper-case ASCII, with the words that matter in English.

    >>> wording("Резистор 4,7 кОм").words
    ('RESISTOR', '4.7', 'KOHM')
    """
    text = written.upper() if len(written) <= MAX_TEXT else ""
    topics = set()
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).upper().translate(_SAME_SIGN)[:MAX_TEXT]
        if _KANA.search(text):
            topics.add("japanese")
        translated = table("words", "parts")["translated"]
        text = _foreign().sub(lambda match: f" {translated[match[0]]} ", text)
    if "*" in text or "Х" in text:
        text = _TIMES.sub("X", text)
    if "," in text:
        text = _DECIMAL_COMMA.sub(r"\1.", text)
    # Only ASCII digits may reach a pattern, as `\d` and `float` accept those of every script.
    text = text.encode("ascii", "replace").decode()
    words = split_words(text)
    by_word = _topics_by_word()
    for word in by_word.keys() & words:
        topics.update(by_word[word])
    return Wording(text, tuple(words), frozenset(topics))


@cache
def _foreign() -> re.Pattern[str]:
    longest_first = sorted(table("words", "parts")["translated"], key=len, reverse=True)
    # A Cyrillic unit is too short to be taken from inside a word.
    return re.compile(
        "|".join(
            rf"(?<![А-Я]){word}(?![А-Я])" if len(word) <= 3 and "А" <= word[0] <= "Я" else word
            for word in longest_first
        )
    )


@cache
def _topics_by_word() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for topic, words in table("words", "parts")["topics"].items():
        for word in words.split():
            found.setdefault(word, []).append(topic)
    return found
