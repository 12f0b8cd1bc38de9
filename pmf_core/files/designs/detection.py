"""Which design format a file is in, by its first bytes. No parser is imported to tell."""

import codecs
import re
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Literal

from pmf_core.files.designs import limits
from pmf_core.files.designs.advice import refuse_foreign
from pmf_core.files.sheets.sheet import ZIP_MARK

TextFormat = Literal["kicad", "kicad_mod", "eagle", "ipc2581", "gencad", "openpnp", "openpnp_job"]
Format = Literal[TextFormat, "archive", "folder"]

HEAD_BYTES = 8192
# The members of an archive, and the files of a folder, that are worth a look inside.
DESIGN_SUFFIXES = (".kicad_pcb", ".brd", ".cvg", ".xml", ".ipc", ".cad", ".gcd", ".gencad")
ARCHIVE_SUFFIXES = (".tgz", ".tar", ".gz", ".zip")
_PROLOGUE = r"(?:\s|<\?.*?\?>|<!--.*?-->)*+"
_XML = rf"{_PROLOGUE}(?:<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>{_PROLOGUE})?<(?:!DOCTYPE\s+)?(?:\w+:)?"
_STARTS: dict[TextFormat, str] = {
    "kicad": r"\s*\(\s*kicad_pcb\b",
    "kicad_mod": r"(?:\s|#[^\n]*+)*+\((?:footprint|module)\s[^\n(]*+\s*\(",
    "eagle": _XML + r"eagle[\s>]",
    "ipc2581": _XML + r"IPC-2581[\s>]",
    "openpnp": _XML + r"openpnp-board[\s>]",
    "openpnp_job": _XML + r"openpnp-(?:job|panel)[\s>]",
    "gencad": r"(?:[^$\n]*+\n){0,20}?\s*\$HEADER\s",
}
# Long declarations push the first tag, which tells the format, out of the head.
_ENTITY = rf"{_PROLOGUE}<!DOCTYPE[^\[>]*+\[.*?<!ENTITY"
_WORKBOOK = re.compile(rb"\[Content_Types\]\.xml|mimetype|_rels/|xl/|docProps/|META-INF/")
_ODB_MEMBER = re.compile(rb"(?:steps|matrix|fonts|symbols|misc)[/\\]|odb", re.IGNORECASE)


def format_of(path: Path) -> Format | None:
    """Raises InputError, with the export to make, for a design that pmf cannot read."""
    try:
        if path.is_dir():
            return "folder" if odb_root(path) else None
        if not path.is_file():
            return None
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
        if form := text_format(head):
            return form
        refuse_foreign(path, head, text := _as_text(head))
        if re.match(_ENTITY, text, re.S):
            raise limits.has_entity(path)
        return "archive" if _is_design_archive(path, head) else None
    except OSError:
        # The reader of tables says why a file cannot be opened.
        return None


def text_format(head: bytes) -> TextFormat | None:
    text = _as_text(head[:HEAD_BYTES])
    return next((name for name, start in _STARTS.items() if re.match(start, text, re.S)), None)


def odb_root(folder: Path, depth: int = 2) -> Path | None:
    """The ODB++ job that this folder is, or wraps as an unpacked archive does."""
    inside = {child.name.lower(): child for child in folder.iterdir() if child.is_dir()}
    if {"steps", "matrix"} <= inside.keys():
        return folder
    found = (odb_root(child, depth - 1) for child in inside.values() if depth)
    roots = [root for root in found if root]
    return roots[0] if len(roots) == 1 else None


def is_tar(head: bytes) -> bool:
    return re.fullmatch(rb"\0[0-7 \0]{56}", head[99:156]) is not None or head[257:262] == b"ustar"


def _is_design_archive(path: Path, head: bytes) -> bool:
    if head.startswith(b"\x1f\x8b"):
        with suppress(zlib.error):
            head = zlib.decompressobj(wbits=31).decompress(head, HEAD_BYTES)
        return is_tar(head) or bool(text_format(head)) or path.suffix.lower() == ".tgz"
    if not head.startswith(ZIP_MARK):
        return is_tar(head) and any(head[:100]) and any(head[148:156])
    first = head[30 : 30 + int.from_bytes(head[26:28], "little")]
    if _WORKBOOK.match(first):
        return False
    from pmf_core.files.designs.containers.archives import zip_names

    if (names := zip_names(path)) is None:
        return bool(_ODB_MEMBER.search(first)) or path.suffix.lower() == ".zip"
    if {"[content_types].xml", "mimetype", "content.xml"} & set(names):
        return False
    suffixes = DESIGN_SUFFIXES + ARCHIVE_SUFFIXES
    return any("steps/" in name or name.endswith(suffixes) for name in names)


def _as_text(head: bytes) -> str:
    """The marks of every format are ASCII, so dropping zeros reads UTF-16 and UTF-32 too."""
    head = head.replace(b"\0", b"")
    for mark in (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        head = head.removeprefix(mark)
    return head.decode("latin-1")
