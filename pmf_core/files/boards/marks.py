"""Words in a cell that stand for no value, for yes or no, or for a kind of mounting."""

import re
from functools import lru_cache

from pmf_core.catalog.footprints import Mounting
from pmf_core.files.boards.dnp import is_dnp_word
from pmf_core.files.sheets.numbers import parse_flag

_PLACEHOLDER = re.compile(
    r"[\W_]*|n/?a|n\.a\.?|none|null|nil|nan|tbd|tbc|any|generic|unknown|#n/a|#ref!|#value!|#name\?"
    r"|#div/0!|#formula!"
    r"|\[noparam\]|=\w+|\$\{\w+\}|<[\w ]+>|无|無|なし|없음|нет|keine?",
    re.IGNORECASE,
)
_MOUNTINGS: dict[Mounting, re.Pattern[str]] = {
    "smd": re.compile(r"sm[dt]|cms|surface ?mount.*|tht\+smt|mixed|贴片|表贴|表面実装"),
    "through_hole": re.compile(
        r"th[tdm]?|pth|dip|thro?ug?h?[ _-]?hole.*|traversant|插件|直插|挿入"
    ),
    "none": re.compile(r"fiducial|fid|virtual"),
}
_FIDUCIAL = re.compile(r"(?:local |global )?fiducial[\w. -]*|passermarke|mark ?点|基准点", re.I)
_BARE_COPPER = re.compile(r"test[ _-]?(?:point|pad)|mount(?:ing)?[ _-]?hole(?:_pad)?|logo", re.I)
_YES = re.compile(r"[✔✅☑☒●•◯◎v有]\ufe0f?|ok|on|yes\b.*", re.IGNORECASE)
_NO = re.compile(r"[✗✘❌☐×]\ufe0f?|off|no[ ,]+[(-].*|no,.*", re.IGNORECASE)
_FITTED = re.compile(
    r"fit(?:ted)?|pop(?:ulated?)?|(?:mount|install|stuff|load)(?:ed)?|(?:place|assemble|use)d?"
    r"|standard|normal|default|always|dnc|bestück(?:t|en)|mont(?:é|ar|ado|ato)"
    r"|osa[zd]\w+(?: s[ea])?|[贴貼]装?|焊接?|安装|実装|실장",
    re.IGNORECASE,
)
_UNFITTED = re.compile(r"skip(?:ped)?|excluded?|ignored?|removed?|open|empty|absent", re.IGNORECASE)
_HARDWARE = re.compile(
    r"""(?<![^\W\d_])(?:screws?|bolts?|nuts?|washers?|stand-?offs?|spacers?|rivets?|heat[ -]?sinks?
    |enclosure|labels?|stickers?|rubber[ ]f(?:oo|ee)t|bumpers?|cable[ ]ties?|glue|adhesive|stencil
    |solder[ ](?:paste|wire)|thermal[ ](?:paste|grease)|firmware|schematic|(?:assembly[ ])drawing
    |schrauben?|muttern?|\w*scheiben?|abstands\w+|kühlkörper|šroub\w*|skrutk\w+|matice|matka
    |podložk\w+|distanční|sloupek|vis|écrous?|entretoises?|tornillos?|tuercas?|винт|гайка|шайба)
    (?![^\W\d_])|螺[丝絲钉母柱栓]|铜柱|垫[片圈]|散热[片器]|ねじ|ネジ""",
    re.IGNORECASE | re.VERBOSE,
)
_BARE_BOARD = re.compile(
    r"""(?:(?:bare|blank|raw|main)[ _-])?(?:pcb|pwb|dps|printed[ ](?:circuit|wiring)[ ]board
    |(?:bare|blank|circuit)[ ]board|leiterplatte|platine|plošný[ ]spoj|circuit[ ]imprimé
    |circuito[ ](?:impreso|stampato)|печатная[ ]плата|плата[ ]печатная)(?![^\W\d_])
    |pcb板|[电線线][路]板|印制板|基板""",
    re.IGNORECASE | re.VERBOSE,
)
# A screw terminal, a soldered nut and a PCB antenna are components after all.
_COMPONENT = re.compile(
    r"term|conn|sm[dt]|surface|reflow|solder(?:ed|able)|antenna|switch|relay|socket|header|jack|clip"
    r"|holder|mount(?!ing)|fuse|diode|sensor|\bled\b|\bic\b|\bres\b|\bcap\b|klemm|svork|端子|贴片",
    re.IGNORECASE,
)
_ELECTRICAL = re.compile(r"(?:[RCLDUQJYTK]|IC|LED|SW|CN|FB)\d")


@lru_cache(maxsize=8192)
def parse_answer(cell: str, *, bare: bool = False) -> bool | None:
    """Yes or no. Unless `bare`, the question is whether a part is fitted, and words answer too."""
    if (flag := parse_flag(cell)) is not None:
        return flag
    if _YES.fullmatch(cell) or (not bare and _FITTED.fullmatch(cell)):
        return True
    if bare:
        return False if _NO.fullmatch(cell) and cell != "×" else None
    is_no = _NO.fullmatch(cell) or _UNFITTED.fullmatch(cell) or is_dnp_word(cell, short=True)
    return False if is_no else None


@lru_cache(maxsize=8192)
def is_hardware(text: str) -> bool:
    """Whether the text names the bare board, or something that is screwed or stuck to it."""
    text = text[:200]
    is_named = _BARE_BOARD.match(text) or _HARDWARE.search(" ".join(text.split()[:4]))
    return bool(is_named) and not _COMPONENT.search(text)


@lru_cache(maxsize=8192)
def is_placeholder(cell: str) -> bool:
    return _PLACEHOLDER.fullmatch(cell) is not None


def parse_mounting(cell: str) -> Mounting | None:
    return next((name for name, words in _MOUNTINGS.items() if words.fullmatch(cell.lower())), None)


def is_board_feature(designator: str, value: str, package: str) -> bool:
    """Whether this is plainly copper, a hole or hardware.

    A test point with a package may be a real part, and so may a spacer with a footprint.
    """
    if _FIDUCIAL.fullmatch(value) or re.fullmatch(r"(?:PCB|PWB)\d*", designator):
        return True
    is_loose = not package or is_hardware(package) or re.fullmatch(r"M\d[\dx×*. ]*|FR-?4", package)
    if is_loose and is_hardware(value or package) and not _ELECTRICAL.match(designator):
        return True
    return not package and bool(
        _BARE_COPPER.fullmatch(value) or re.fullmatch(r"fid(?:ucial)?_?\d+", designator, re.I)
    )
