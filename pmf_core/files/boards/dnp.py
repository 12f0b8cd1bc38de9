"""The ways in which a file says "do not populate"."""

import re
from collections.abc import Sequence
from functools import lru_cache

from pmf_core.files.boards.designators import parse_designators

_PHRASES = r"""dn[pfimls] | d\.n\.[pfi]\.? | depop(?:ulated?)?
    | no[ _-]?(?:pop(?:ulate)?|stuff|load|fit|mount|place|install|asm|assy|assembly)
    | (?:do[ _-]?not|don['’]?t)[ _-]?(?:populate|place|fit|install|mount|stuff|load|assemble|solder)
    | (?:not[ _-]?(?:(?:to[ ])?be[ ])?|no[ _-]|non[ _-]?|un)
      (?:populated|placed|fitted|installed|mounted|stuffed|loaded|assembled)
    | not[ _-]?(?:mount|populate|install|stuff|assemble|assy|soldered)
    | ne[ ]?os[aá][zd][^\W\d]*(?:[ ]s[ea])? | nezapojovat | nepájet
    | nicht[ _]best(?:ü|ue)ck(?:t|en) | unbest(?:ü|ue)ckt | non[ _]mont(?:ée?s?|e|at[oi]|are)
    | ne[ ]pas[ ](?:monter|câbler|placer) | non[ ]câblé | n(?:o|ão)[ _]monta(?:r|d[oa])
    | no[ ](?:colocar|poblar) | nie[ ]montowa[ćn]\w*
    | не[ ](?:устанавлива\w+|установлен\w*|ставить|монтировать|паять)"""
_UNSPACED = (
    r"不[贴貼焊装裝](?:片|装|接)?|不安[装裝]|不[上打]件|空[贴貼焊]|免[贴焊]"
    r"|[未非不]実装|実装しない|未搭載|미삽|미실장"
)
_PLAIN = re.compile(rf"(?<![^\W_])(?:{_PHRASES})(?![^\W_])|{_UNSPACED}", re.I | re.X)
# Each of these has other meanings too, such as "normally closed" and "nanofarad".
_SHORT = r"n[./]?[cfpmbiul]\.?"
_SHORT_ALONE = re.compile(
    rf"[(\[*]*(?:{_SHORT}|not[ _-]?(?:used|fit|load|place)|omit(?:ted)?)[)\]*]*", re.I
)
_SHORT_APART = re.compile(
    rf"[(\[]{_SHORT}[)\]] | ^(?:{_SHORT}|na)[ ]?[(/](?=\w\w|\d) | (?<=\w)[ ]?/[ ]?{_SHORT}$",
    re.I | re.X,
)
_AMOUNT = r"\d[\d.,]*[ ]?(?:[kmrunpµμ]\d*[fhΩ]?|Ω|ohm|%)(?:[ _/,]\S*)?"
_SHORT_BESIDE_AMOUNT = re.compile(
    rf"(?:{_AMOUNT}|0)[ _,-]+{_SHORT} | {_SHORT}[ _,-]+(?:{_AMOUNT}|0)", re.I | re.X
)
_SHORT_AFTER_NAME = re.compile(r"[A-Z]\S*\d\S* +N[CFILMU]$")
_RARE = re.compile(
    r"""(?<![^\W_])(?:niet[ ](?:plaatsen|geplaatst|monteren|gemonteerd|bestuk\w+)
    | monteras[ ](?:ej|inte) | (?:ej|ikke|inte)[ ]monter\w+ | ei[ ](?:kalusteta|asenneta|ladota)
    | n(?:em|e|incs)[ ](?:be)?ültet\w+ | (?:takıl|dizil)mayacak | не[ ]встановлю\w+
    | nicht[ ](?:verbaut|montier\w+|einlöten|best\.) | entfällt | nu[ ]se[ ]monteaz\w
    | sin[ ]montar | niemontowan\w+)(?![^\W_]) | [预預]留""",
    re.I | re.X,
)
_WIDE = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | str.maketrans(
    "【】〔〕「」", "()()()"
)
_ENDS_UNSPACED = re.compile(rf"[(\[]?(?:均|全部?|都)?(?:{_UNSPACED})[)\]]?[ 。.]*$")
_CONTACT = re.compile(
    r"jumper|switch|relay|button|(?<![a-z])(?:sw|sj|[sd]p[sd]t|no)(?![a-z])", re.I
)
_JARGON = re.compile(r"dn[lsm]|no[ _-]?(?:load|pop)|un\w+", re.IGNORECASE)
_NON_POLAR = re.compile(r"\d ?[uµμ]F?\b.*\bNP\b", re.IGNORECASE)
_CONDITION = re.compile(r"\b(?:if|when|unless|except|only|wenn|falls|si|если)\b|如果|时", re.I)
_OF_ANOTHER_TIME_OR_PART = re.compile(
    r"\b(?:is|are|was|were|formerly|previously|no longer|from|instead of) (?:not|dn)|\bnot dn", re.I
)
_NAMING = re.compile(rf"{_PLAIN.pattern}|(?<![^\W_]){_SHORT}(?![^\W_])", re.I | re.X)
_OTHER_MARKS = re.compile(r"not|omit|opt|^na", re.IGNORECASE)
_TAGGED = re.compile(
    rf"([^\s,;()\[\]]+?)(?:[ ]?[(\[](?:{_PHRASES}|{_UNSPACED}|{_SHORT})[)\]]"
    rf"|(?:[ _*/:-]|[ ]-[ ])(?:{_PHRASES})(?![^\W_])|[ ]?(?:{_UNSPACED}))",
    re.I | re.X,
)


def narrowed(cell: str) -> str:
    """A cell with plain brackets and letters for the full-width ones of East Asian keyboards."""
    return cell if cell.isascii() else cell.translate(_WIDE)


@lru_cache(maxsize=8192)
def may_say_dnp(cell: str) -> bool:
    """A quick test that nearly every cell fails, and no mark does."""
    return bool(_NAMING.search(cell) or _RARE.search(cell) or _OTHER_MARKS.search(cell))


def is_rare_mark(cell: str) -> bool:
    """A phrase in a language that no real file has confirmed, and so is heeded with a warning."""
    return _RARE.search(cell) is not None


@lru_cache(maxsize=8192)
def is_dnp_word(cell: str, *, short: bool = False) -> bool:
    """Whether the whole cell says DNP. `short` admits NC, NF and the like."""
    cell = narrowed(cell)
    return bool(
        _PLAIN.fullmatch(cell.strip("()[]*!-: ")) or (short and _SHORT_ALONE.fullmatch(cell))
    )


@lru_cache(maxsize=8192)
def value_says_dnp(value: str, package: str = "") -> bool:
    """
    >>> [value_says_dnp(v) for v in ("10k DNP", "0R/NC", "100p NP0", "Jumper_NC", "100 NF")]
    [True, True, False, False, False]
    """
    value = narrowed(value[:200])
    if _PLAIN.search(value):
        return True
    if _NON_POLAR.search(value):
        return False
    if _CONTACT.search(value) or (value.upper() == "NC" and _CONTACT.search(package)):
        return False
    return bool(
        _SHORT_ALONE.fullmatch(value)
        or _SHORT_APART.search(value)
        or _SHORT_BESIDE_AMOUNT.fullmatch(value)
    )


def value_may_say_dnp(value: str) -> bool:
    """After a part's name, a short mark may as well belong to the name.

    >>> [value_may_say_dnp(v) for v in ("LM358 NL", "10K0 NL", "X7R 100 NF", "Relay G5V NC")]
    [True, False, False, False]
    """
    is_open = _SHORT_AFTER_NAME.search(value[:200]) and not _CONTACT.search(value)
    return bool(is_open) and not value_says_dnp(value)


def describes_dnp(description: str) -> bool:
    """Datasheet prose has its own DNS, DNL and "no load", so only the plainest words count."""
    words = (found[0] for found in _PLAIN.finditer(description))
    return is_dnp_word(description) or any(not _JARGON.fullmatch(word) for word in words)


def mentions_dnp(note: str) -> bool:
    return _PLAIN.search(note) is not None


def count_mentions(note: str) -> int:
    return len(_PLAIN.findall(note))


def states_a_condition(note: str) -> bool:
    return _CONDITION.search(note) is not None


def is_conditional(note: str) -> bool:
    """Whether a note such as "DNP if U3 is fitted" leaves the matter open."""
    return states_a_condition(note) or _OF_ANOTHER_TIME_OR_PART.search(note) is not None


def named_as_dnp(note: str, designators: Sequence[str]) -> set[str]:
    """Those of a row's designators that a note such as NF(R1 R2) or "R3: DNP" singles out."""
    if not _NAMING.search(note):
        return set()
    clauses = re.split(r";|\.\s", note)
    marked = [clause for clause in clauses if _NAMING.search(clause)]
    # A semicolon may also just part the names: "DNP: R1; R2".
    marked += [c for c in clauses if re.fullmatch(r"(?:[\s,-]*+[A-Za-z]++\d++)++\W*", c)]
    return named_in(" ".join(_NAMING.sub(" ", clause) for clause in marked), designators)


def named_in(text: str, designators: Sequence[str]) -> set[str]:
    words = re.sub(r"[()\[\]:=]|\.(?:\s|$)", " ", text).replace(",", " ")
    named = {name.casefold() for name in parse_designators(words)}
    return {name for name in designators if name.casefold() in named}


def before_row_mark(cell: str) -> str | None:
    """The list before a closing Chinese mark, which is meant for all of it: R1, R2（空贴）."""
    found = _ENDS_UNSPACED.search(narrowed(cell)) if not cell.isascii() else None
    before = narrowed(cell)[: found.start()].rstrip(" ,:/-") if found else ""
    return before if found and not _PLAIN.search(before) else None


def split_tagged(cell: str) -> tuple[str, set[str]]:
    """A designator cell without its marks, and the designators that had one: R1, R2(DNP)."""
    if not _NAMING.search(narrowed(cell)):
        return cell, set()
    cell = narrowed(cell).replace("、", ",")
    tagged = {name for text in _TAGGED.findall(cell) for name in parse_designators(text)}
    cell = _TAGGED.sub(r"\1 ", cell).strip()
    # What follows a leading mark is all DNP: "R1, R2 (DNP: R3, R4)".
    if mark := _PLAIN.search(cell):
        rest = re.sub(r"[()\[\]:]", " ", cell[mark.end() :])
        before = parse_designators(cell[: mark.start()].rstrip("([ "))
        after = parse_designators(rest)
        return ", ".join(before + [n for n in after if n not in before]), tagged | set(after)
    return cell, tagged
