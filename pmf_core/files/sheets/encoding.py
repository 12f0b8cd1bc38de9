"""From the bytes of a text file to UTF-8 with plain line ends."""

import codecs
import re
from typing import NamedTuple

from pmf_core.errors import InputError
from pmf_core.files.sheets.headings import headings
from pmf_core.files.sheets.limits import MEGABYTE

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "cp950", "cp866")
# Text this short defeats statistics, but a word of the trade appears in one code page only.
_TRADE_WORDS = """空贴 芯片 三极管 磁珠 晶振 电源 主板 开关 插座 排针 plošný součást osazen
电容 电阻 电感 贴片 二极管 连接器 電容 電阻 抵抗 コンデンサ チップ
저항 콘덴서 резистор конденсатор диод микросхема мкф ком"""
# The syllables that make up nearly all Korean prose, loan words of the trade included.
_COMMON_HANGUL = frozenset(
    """가각간감갑값강같개거건검것게격결경계고공과관광교구국군권규그극근글금급기길김나난날남납내너널
    넥네년노논뉴는능니님다단달담당대더덕던데덴도독동되된두듈드득들등디따때또라락란람랙램랜량러런럼레
    렉렌력련로록론롤료루류르른를름리릭린릴림립링마만말망매머먼메멘면명모목무문물미민및바박반받발방배
    백버번범법베변별보복본볼봉부분불브블비비빈사산삼삽상색생서석선설성세센셀션소속손솔송쇄수순술쉬스
    습승시식신실심십싱아안않알암압액앰야약양어언업없에엔여역연열영예오온올와완외요용우운울워원월위유
    육율으은을음의이인일임입있자작잔장재저적전절점접정제조존종좌주준중즈증지직진질집차착참창채처척천
    철첨청체초촉총최추축출충측층치칩카칸캐커컨컴케코콘크클키타탁탄탈태택터턴테텍템토톤통투트특티틱팅
    파판패퍼페펌평포폭표품퓨프플피핀필하학한할함합항해핸행향허헤현형호홀화확환활회효후휴히"""
)
_HANGUL = re.compile("[가-힣]")
# The punctuation and the 3,755 commonest letters of GBK.
_COMMON_GBK = re.compile(rb"(?:[\0-\x7f]|[\xa1-\xa3\xa6\xb0-\xd7][\xa1-\xfe])*+")
_RUSSIAN = re.compile(rb"(?:[\0-\x7f]|(?<![A-Za-z])[\xc0-\xdf]?[\xe0-\xff]++(?![A-Za-z]))*+")
_SYMBOLS = "µ°±×®™©–—‘’“”„€£²³¼½¾Ø·…§\u00a0"
_WESTERN = re.compile(rf"(?:[\0-\x7f{_SYMBOLS}ºª]|(?<![À-ÿ]{{2}})[À-ÿŒœŠšŽž])*+")
_HIGH_WORD = re.compile(rb"[^\s,;\"]{0,40}[\x80-\xff][^\s,;\"]{0,40}")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_UNDECODED = re.compile("[\udc80-\udcff]")


class Text(NamedTuple):
    utf8: bytes
    encoding: str
    warnings: tuple[str, ...] = ()


def decode(data: bytes, place: str, encoding: str | None = None) -> Text:
    """`encoding` is the user's word, which only a byte-order mark overrules."""
    is_marked = data.startswith((codecs.BOM_UTF8, *(mark for mark, _ in _MARKS)))
    text = _as_named(data, place, encoding) if encoding and not is_marked else None
    text = text or _transcode(data, place)
    utf8 = text.utf8.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    head = utf8[:4096]
    if (
        len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) * 50 > len(head) + 100
        or head[:5] == b"%PDF-"
    ):
        raise InputError(
            f"{place}: this is neither text nor a workbook. Export the table as CSV or .xlsx."
        )
    if b"\r" in utf8:
        utf8 = utf8.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Text(utf8, text.encoding, text.warnings)


def _as_named(data: bytes, place: str, encoding: str) -> Text | None:
    try:
        name = codecs.lookup(encoding).name
        # One name serves for all the files given, and no code page yields UTF-8 by chance.
        if not name.startswith("utf") and not data.isascii() and _is_utf8(data):
            return None
        return Text(data.decode(name).encode(), name)
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{place} row {row}: this is not {encoding} text. "
            "Give another --encoding, or leave it out."
        ) from error
    except (LookupError, ValueError):
        raise InputError(
            f"There is no encoding {encoding!r}. "
            "Give --encoding a name such as utf-8, cp1252, cp1250, gbk, big5 or shift_jis."
        ) from None


def _transcode(data: bytes, place: str) -> Text:
    if wide := _wide_encoding(data):
        try:
            return Text(data.decode(wide).encode(), wide[:6])
        except UnicodeDecodeError as error:
            raise InputError(
                f"{place}: the {wide[:6]} text breaks off at byte {error.start:,}. "
                "Export the file again."
            ) from error
    if _is_utf8(data):
        return Text(data, "UTF-8")

    first = _HIGH_BYTE.search(data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    sample = b" ".join(dict.fromkeys(_HIGH_WORD.findall(data[start : start + MEGABYTE // 4])))
    if _is_mostly_utf8(sample) or data.startswith(codecs.BOM_UTF8):
        return _mended(data, place)
    code_page, is_sure = _code_page(sample)
    row = data.count(b"\n", 0, start) + 1
    warning = (
        f"{place} row {row}: the file is not UTF-8, so its "
        f"encoding was taken to be {code_page}, giving "
        f"{sample.decode(code_page, 'replace')[:30]!r}. If that is wrong, give --encoding."
    )
    decoded = data.decode(code_page, "replace")
    is_sure = is_sure and "\ufffd" not in decoded
    return Text(decoded.encode(), code_page, () if is_sure else (warning,))


def _wide_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) * 5 > len(head) and min(even, odd) * 20 < len(head):
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    return None


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), MEGABYTE):
            decoder.decode(data[start : start + MEGABYTE])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(sample: bytes) -> bool:
    """Whether a Western editor left its own bytes in a UTF-8 file."""
    words = sample.split()
    broken = [word for word in words if not _is_utf8(word)]
    return len(broken) < len(words) and bool(_WESTERN.fullmatch(_patched(b" ".join(broken))))


def _patched(data: bytes) -> str:
    text = data.decode("utf-8", "surrogateescape")
    return _UNDECODED.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _mended(data: bytes, place: str) -> Text:
    text = data.decode("utf-8", "surrogateescape")
    stray = _UNDECODED.search(text)
    row = text.count("\n", 0, stray.start() if stray else 0) + 1
    warning = (
        f"{place} row {row}: the file mixes encodings, and bytes that are not UTF-8 were read as "
        "cp1252. Check the row, or save the file as UTF-8."
    )
    return Text(_patched(data).encode(), "UTF-8", (warning,))


def _code_page(sample: bytes) -> tuple[str, bool]:
    """The likeliest code page, and whether the text leaves no real doubt."""
    readings = {page: sample.decode(page, "replace") for page in _CODE_PAGES}
    readings = {page: text for page, text in readings.items() if "\ufffd" not in text}
    # Most Chinese text also decodes as cp949, but with Han letters, which Korean rarely has.
    if re.search("[\u4e00-\u9fff\uf900-\ufaff]", readings.get("cp949", "")):
        del readings["cp949"]
    # Short Chinese text may have none, but then it gives syllables that Korean hardly uses.
    syllables = _HANGUL.findall(readings.get("cp949", ""))
    is_korean = 4 * sum(map(_COMMON_HANGUL.__contains__, syllables)) > 3 * len(syllables) > 3
    is_korean |= len(syllables) >= 10
    western = readings.get("cp1252", "\ufffd")
    if all(letter.isascii() or letter in _SYMBOLS for letter in western):
        return "cp1252", True

    words = [name for names in headings().values() for name in names] + _TRADE_WORDS.split()
    clues = [word for word in words if len(word) > 1 and not word.isascii()]
    found = {
        page: sum(clue in text for clue in clues) + len(re.findall(r"\d[km]?ω|\dμ[fh]", text))
        for page, text in ((page, text.lower()) for page, text in readings.items())
    }
    best = max(found, key=lambda page: found[page], default="cp1252")
    if found.get(best):
        return best, list(found.values()).count(found[best]) == 1
    if is_korean and "cp949" in readings:
        return "cp949", False
    # Two accented letters in a Latin word also look like one Chinese letter.
    is_in_a_word = re.search(rb"(?<![\x80-\xff])[\x80-\xff]{2}[A-Za-z]", sample)
    if _COMMON_GBK.fullmatch(sample) and not (is_in_a_word and _WESTERN.fullmatch(western)):
        return "gb18030", False
    if _WESTERN.fullmatch(western):
        return "cp1252", False
    if _RUSSIAN.fullmatch(sample):
        return "cp1251", False
    readings.pop("cp949", None)

    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    guess = from_bytes(sample, cp_isolation=list(readings), threshold=0.5).best()
    return (guess.encoding if guess and readings else best), False
