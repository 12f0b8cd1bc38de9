"""Design files that pmf cannot read, and the export to make instead."""

import re
from pathlib import Path

from pmf_core.errors import InputError
from pmf_core.files.sheets.sheet import OLE_MARK

_ANY = "Export IPC-2581, ODB++ or GenCAD from it, or a placement file and a BOM."
_ALTIUM = (
    "an Altium Designer file",
    "Open the board in Altium and choose File > Fabrication Outputs > ODB++ or IPC-2581.",
)
_ALLEGRO = (
    "a binary board file, such as Cadence Allegro's or OrCAD's",
    "In Allegro or OrCAD, choose File > Export > IPC-2581, or export ODB++.",
)
_EAGLE = (
    "a binary EAGLE file from before version 6",
    "Open it in EAGLE 6 or later, or in Fusion, and save it, which writes XML.",
)
_EASYEDA = ("an EasyEDA file", "Export ODB++ from it, or the pick and place file and the BOM.")
_KICAD = "Give the board, the .kicad_pcb file."
_BY_TEXT = {
    r"\|RECORD=Board\|": _ALTIUM,
    r"PCBNEW-(?:BOARD|LibModule)": (
        "a KiCad file from before version 4",
        "Open it in a newer KiCad and save it.",
    ),
    r"\s*(?:\(kicad_sch\b|EESchema Schematic)": ("a KiCad schematic", _KICAD),
    r"[!*]PADS-(?:POWERPCB|LAYOUT|PCB)": ("a PADS layout", _ANY),
    r"\.HEADER\s+(?:BOARD|PANEL)_FILE": ("an IDF file, for mechanical CAD", _ANY),
    r"ACCEL_ASCII": ("a P-CAD file", _ANY),
    r".?DTBOARD": ("a DipTrace board", _ANY),
    r'\s*(?:\["DOCTYPE",\s*"PCB"|\{\s*"head"\s*:\s*\{[^}]*"docType")': _EASYEDA,
    r"(?![\s\S]*FileFunction,Component,)(?:(?:G04|%)[^\n]*+\s++)*?%FS[LT][AI]X\d\dY\d\d\*%": (
        "a Gerber file other than a component layer",
        "In the tool that made it, export ODB++ or IPC-2581, or a placement file and a BOM.",
    ),
}
# Only for content that is neither text nor a workbook.
_BY_SUFFIX = {
    **dict.fromkeys((".pcbdoc", ".pcblib", ".schdoc", ".cmpcbdoc", ".cspcbdoc"), _ALTIUM),
    **dict.fromkeys((".brd", ".dra", ".mcm"), _ALLEGRO),
    **dict.fromkeys((".epro", ".epro2", ".eprj"), _EASYEDA),
    **dict.fromkeys(
        (".f3z", ".fbrd"), ("a Fusion archive", "In Fusion, export the board as an EAGLE .brd.")
    ),
    ".pdsprj": ("a Proteus project", _ANY),
    ".pcb": ("a binary board file, such as that of PADS or Xpedition", _ANY),
}


def refuse_foreign(path: Path, head: bytes, text: str) -> None:
    found = next((kind for start, kind in _BY_TEXT.items() if re.match(start, text)), None)
    if head.startswith(OLE_MARK):
        streams = _ole_directory(path, head)
        if "Workbook".encode("utf-16-le") in streams:
            return
        if any(name.encode("utf-16-le") in streams for name in ("Board6", "FileHeader")):
            found = _ALTIUM
    elif head[:2] in (b"\x10\x80", b"\x10\x00"):
        found = _EAGLE
    is_binary = len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) * 100 > len(head)
    # Allegro's version number. Its name, at 0xF8, is gone from version 18 and from repaired files.
    is_numbered = head[3:4] == b"\0" and head[2] in range(0x12, 0x17)
    if is_numbered and (is_binary or head[0xF8:0xFB] == b"all"):
        found = _ALLEGRO
    if found is None and is_binary and not (b"xl/" in head or b"[Content_Types]" in head):
        found = _BY_SUFFIX.get(path.suffix.lower())
    if found:
        raise InputError(f"{path}: this is {found[0]}, which pmf cannot read. {found[1]}")


def _ole_directory(path: Path, head: bytes) -> bytes:
    """The start of a compound file's list of streams."""
    sector_bytes = 4096 if head[30:31] == b"\x0c" else 512
    with path.open("rb") as file:
        file.seek((int.from_bytes(head[48:52], "little") + 1) * sector_bytes)
        return file.read(4096)
