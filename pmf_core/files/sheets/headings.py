"""What a column heading means, in any case, spacing or language."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path

SIDE_WORD = re.compile(r"(?<![a-z])(?:top|bottom|bot)(?: side)?(?![a-z])|[顶底正背TB][层面]", re.I)
VARIANT_WORD = re.compile(
    r"(?<![a-z])(?:variante?s?|var|version|config(?:uration)?|option|build|model|sku)(?![a-z])"
    r"|(?<=\w)版本?$|^版本(?=\w)",
    re.I,
)
_FILLER = re.compile(
    r"(?<![a-z])(?:parts?|components?|is|to|be|on|board|pcb|status|state|option|flag|y/n|yes/no)"
    r"(?![a-z])",
    re.IGNORECASE,
)
_EDITION = re.compile(r"basic|extended|max|automotive|(?:rev|customer)[ ._-]*\w{1,3}", re.I)
_NUMBER = re.compile(r"(?:number|num|nr)$")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
# Without its space, "Variant A" would be Czech for variant.
_DATA = re.compile(r"-?\d.*|[A-Z]{1,4}\d+|(?i:variante?[ _-]\w)")
_BRACKETED = re.compile(r"[(\[][^)\]]*[)\]]")
_SECOND_LANGUAGE = re.compile(r"[/|()\[\]]|(?<=[!-~]) ?(?=[\u0400-\ud7ff])|(?<=[^ -~]) ?(?=[A-Z])")


@cache
def headings() -> dict[str, list[str]]:
    """The known headings of each meaning, the most telling first."""
    text = (Path(__file__).parent / "headings.toml").read_text(encoding="utf-8")
    return {
        meaning: [name.strip() for name in names.split(",")]
        for meaning, names in tomllib.loads(text).items()
    }


@lru_cache(maxsize=8192)
def key(heading: str) -> str:
    """A heading without what varies between files.

    >>> key("Part #"), key("PART_NUMBER"), key("# Réf.")
    ('partno', 'partno', 'ref')
    """
    text = unicodedata.normalize("NFKD", heading).casefold().strip()
    if "#" in text:
        text = re.sub(r"^#+(?=.*\w)", "", text).replace("#", "no")
    return _NUMBER.sub("no", "".join(filter(str.isalnum, text)))


@lru_cache(maxsize=8192)
def meanings(heading: str) -> Mapping[str, int]:
    """Each possible meaning of a heading, with its rank there: the lower, the more telling."""
    if not 0 < len(heading) <= 60 or _DATA.fullmatch(heading):
        return {}
    index = _index()
    bare = _BRACKETED.sub("", heading)
    # Altium numbers repeated columns: "Manufacturer Part Number 1".
    unnumbered = re.sub(r"(?<=\w{4})[ _]\d$|(?<=[^\W\d]{8})\d$", "", bare)
    for spelling in (heading, bare, unnumbered):
        if key(spelling) in index:
            return index[key(spelling)]
    # "Part Fitted" and "Is DNP (Y/N)" are as good as the bare word.
    plain = index.get(key(_FILLER.sub("", _CAMEL.sub(" ", bare))), {})
    if plain.keys() & {"dnp", "fitted"}:
        return {meaning: plain[meaning] for meaning in ("dnp", "fitted") if meaning in plain}
    if "designator" in (plain := index.get(key(SIDE_WORD.sub("", heading)), {})):
        return plain
    # "Qty / 数量" says one thing twice, whereas "Price/Qty" is no quantity.
    halves = [half for half in _SECOND_LANGUAGE.split(heading) if key(half)]
    known = [index[key(half)] for half in halves if key(half) in index]
    if len(halves) == 2 and known and halves[0].isascii() != halves[1].isascii():
        return next((both for both in known if "maybe_designator" not in both), known[0])
    if len(halves) == len(known) == 2 and _is_one_thing(known[0], known[1]):
        return known[0]
    return {}


@lru_cache(maxsize=8192)
def qualified(heading: str) -> tuple[str, str] | None:
    """The meaning of a heading that adds a name to a known word, and that name.

    >>> qualified("Qty (Lite)"), qualified("Pro_DNP"), qualified("Qty per board")
    (('quantity', 'Lite'), ('dnp', 'Pro'), None)
    """
    if len(heading) > 60 or key(heading) in _index():
        return None
    for cut in re.finditer(r"[\s_:.(\[-]+", heading):
        halves = heading[: cut.start()], heading[cut.end() :].rstrip(")]")
        for word, name in (halves, halves[::-1]):
            known = _index().get(key(word), {})
            for meaning in ("quantity", "dnp", "fitted", "value", "part"):
                if meaning in known and key(_FILLER.sub("", name)):
                    return meaning, name.removeprefix("kicost.")
    return None


@lru_cache(maxsize=8192)
def is_aside(heading: str) -> bool:
    """Whether a heading is known to say nothing of what is fitted, as RoHS and In Stock do."""
    words = re.findall(r"[^\W\d_]+", f"{heading} {_CAMEL.sub(' ', heading)}".casefold())
    is_about_fitting = any(_index().get(key(word), {}).keys() & {"dnp", "fitted"} for word in words)
    is_export = bool({"bom", "sim", "simulation"} & set(words))
    return (is_export or not is_about_fitting) and any(
        word in headings()["aside"] for word in words
    )


def may_name_variant(name: str, role: str) -> bool:
    """Alone, "Basic" is a supplier's class of part; beside "Full", it is a variant."""
    if role == "quantity" and key(name) in ("extended", "max"):
        return False
    return not is_aside(name) or _EDITION.fullmatch(name) is not None


def _is_one_thing(first: Mapping[str, int], second: Mapping[str, int]) -> bool:
    both = first.keys() | second.keys()
    return bool(first.keys() & second.keys()) or (
        not both & {"other", "quantity", "x", "y"} and "designator" not in second
    )


@cache
def _index() -> dict[str, dict[str, int]]:
    index: dict[str, dict[str, int]] = {}
    for meaning, names in headings().items():
        for rank, name in enumerate(names if meaning != "aside" else ()):
            index.setdefault(key(name), {}).setdefault(meaning, rank)
    return index
