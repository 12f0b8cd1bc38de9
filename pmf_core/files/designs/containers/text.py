"""From a design's bytes to UTF-8."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from pmf_core.files.designs import limits
from pmf_core.files.sheets.encoding import decode

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding=["']([\w.-]{1,30})["']""")
_CONTROLS = bytes([*range(9), 11, 12, *range(14, 32)])


def as_utf8(data: bytes, place: str, encoding: str | None, warnings: list[str]) -> bytes:
    """With plain line ends, and without the control characters that pasted text brings in."""
    if not encoding and (declared := _DECLARED.match(data)):
        # Editors change a file's encoding and leave its declaration, so that may be wrong.
        with suppress(LookupError, ValueError):
            name = codecs.lookup(declared[1].decode()).name
            if re.match(r"cp|iso|gb|big5|shift|euc|koi|mac", name):
                data = data.decode(name).encode()
    text = decode(data, place, encoding)
    warnings += text.warnings
    return text.utf8.translate(None, _CONTROLS)


def read_utf8(path: Path, warnings: list[str]) -> bytes:
    return as_utf8(limits.file_bytes(path), str(path), None, warnings)


def line_at(place: object, data: bytes, offset: int) -> str:
    number = data.count(b"\n", 0, offset) + 1
    return f"{place} line {number:,}"
