"""Lists and ranges of reference designators, as tools and people write them."""

import re
import unicodedata
from collections.abc import Collection, Iterable

from pmf_core.errors import InputError

MAX_RANGE = 10_000
MAX_LIST = 100_000

_STEM = r"[^\W\d][^\s\d,;-]{0,15}"
_NUMBERED = re.compile(rf"(\d{{0,2}}{_STEM})(\d+)")
_PLAIN_LIST = re.compile(r"[\s,;]*+(?:[A-Za-z]++[0-9]++(?:[\s,;]++|$))*+")
_DASH = r"(?:-{1,2}|\.{2,4}|[~–—−‐‒〜÷:]|至|到)"
_SPACED_DASH = re.compile(
    rf"(?<=\d)(?:\s?{_DASH}\s?|\s(?:to|thru|through|bis)\s)(?=(?:{_STEM})?\d)", re.IGNORECASE
)
_RANGE = re.compile(rf"(.*\D)(\d+){_DASH}(.*\D)?(\d+)")
_SAME_STEM_RANGE = re.compile(rf"(.*\D)(\d+){_DASH}(\1)(\d+)")
_SUFFIXED = re.compile(r"(?<![^\s,;|、])([^\W\d]{1,16})(\d{1,9})-(\d{1,9})(?![\w-])")
_BUS = re.compile(rf"(?<=[^\W\d])\[(\d+{_DASH}\d+)\]")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CONJUNCTIONS = frozenset({"and", "und", "&", "+", "-", "/", "\\"})


def parse_designators(text: str, copied: Collection[str] | None = None) -> list[str]:
    """The designators in one cell, in order, with ranges expanded and repeats kept.

    R1-2 is one name if R1 is among the `copied`, which by default the cell itself shows.
    Remarks in brackets are dropped. Raises InputError past MAX_RANGE or MAX_LIST.

    >>> parse_designators("R1-R3, R7 C2..4")
    ['R1', 'R2', 'R3', 'R7', 'C2', 'C3', 'C4']
    >>> parse_designators("USB-UART1, Label 2")
    ['USB-UART1', 'Label 2']
    """
    if _PLAIN_LIST.fullmatch(text):
        names = text.replace(",", " ").replace(";", " ").split()
    else:
        names = []
        copied = copied_names([text]) if copied is None else copied
        for word in _words(text):
            is_copy = _SUFFIXED.fullmatch(word) and word.partition("-")[0] in copied
            names += [word] if is_copy else _expand(_with_stem(word, names))
            if len(names) > MAX_LIST:
                break
    if len(names) > MAX_LIST:
        raise InputError(
            f"the list that starts {text[:30]!r} has more than the limit of {MAX_LIST:,} "
            "designators. Correct its ranges."
        )
    return names


def copied_names(cells: Iterable[str]) -> set[str]:
    """The designators whose -2 numbers a copy or channel, as a sibling shows.

    >>> sorted(copied_names(["R1-1, R1-2", "C1-2", "C2-2", "D1-4"]))
    ['C1', 'C2', 'R1']
    """
    ends: dict[str, dict[str, set[int]]] = {}
    for cell in cells:
        for stem, first, last in _SUFFIXED.findall(cell) if "-" in cell else ():
            ends.setdefault(stem, {}).setdefault(first, set()).add(int(last))
    copied = set()
    for stem, found in ends.items():
        starts = sorted(found, key=int)
        for first, following in zip(starts, [*starts[1:], None], strict=True):
            last = max(found[first])
            # No range runs backwards, and no two overlap.
            if len(found[first]) > 1 or last <= int(first) or int(following or last + 1) <= last:
                copied.add(stem + first)
                copied |= {stem + following} if following and int(following) <= last else set()
    return copied


def suffixed_names(cell: str) -> set[str]:
    """Every designator that would be `copied` if the cell held no short range."""
    return {stem + first for stem, first, _ in _SUFFIXED.findall(cell)}


def _words(text: str) -> list[str]:
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    text = _BRACKETS.sub(_without_remark, _BUS.sub(r"\1", text))
    text = _SPACED_DASH.sub(lambda dash: "-" if " " in dash[0] else dash[0], text)
    items = [item.split() for item in re.split(r"[,;|、]", text)]
    words: list[str] = []
    for item in items:
        item = [word for word in item if word not in _CONJUNCTIONS]
        if len(items) > 1 and item and not any(c.isdigit() for c in "".join(item)):
            # Commas separate this list, so the space in "Power LED" is part of a name.
            words.append(" ".join(item))
            continue
        for index, word in enumerate(item):
            if index and word.isdecimal() and item[index - 1].isalpha():
                words[-1] += f" {word}"
            else:
                words += _split_run(word)
    return words


def _without_remark(brackets: re.Match[str]) -> str:
    inside = brackets[1]
    return f" {inside} " if _PLAIN_LIST.fullmatch(inside.replace("-", " ")) else " "


def _split_run(word: str) -> list[str]:
    """R1/R2 and R1.R2 are lists; in 3V3/5V or R1.2 the mark belongs to the name."""
    pieces = [piece for piece in re.split(r"[/+&]|(?<!\.)\.(?!\.)", word) if piece]
    is_list = pieces and all(re.fullmatch(r"[A-Za-z]+\d+", piece) for piece in pieces)
    return pieces if is_list and not word.endswith("+") else [word]


def _with_stem(word: str, earlier: list[str]) -> str:
    """In "R1, 2, 5-7" the bare numbers borrow the letters before them."""
    if earlier and re.fullmatch(rf"\d+(?:{_DASH}\d+)?", word):
        previous = _NUMBERED.fullmatch(earlier[-1])
        if previous:
            return previous[1] + word
    return word


def _expand(word: str) -> list[str]:
    match = len(word) <= 200 and (_SAME_STEM_RANGE.fullmatch(word) or _RANGE.fullmatch(word))
    if not match:
        return [word]
    stem, first, second_stem, last = match.groups()
    start, end = int(first), int(last)
    if second_stem is None:
        # J1-1 and J3-2 name pins or channels: only a rising pair can be a range.
        if end <= start or not _NUMBERED.fullmatch(stem + first):
            return [word]
    elif second_stem.casefold() != stem.casefold():
        return [word]
    if abs(end - start) >= MAX_RANGE:
        raise InputError(
            f"the range {word} spans more than the limit of {MAX_RANGE:,} designators. "
            "Correct the range."
        )
    width = len(first) if first.startswith("0") else 0
    return [f"{stem}{number:0{width}}" for number in range(min(start, end), max(start, end) + 1)]
