"""A Gerber X3 component layer, as the placement file that it is."""

import re

from pmf_core.errors import InputError
from pmf_core.files.sheets.encoding import Text
from pmf_core.files.sheets.sheet import Sheet, SheetRow, clean

# Attributes may also be written as comments, for programs that know none.
COMPONENT_LAYER = re.compile(rb"(?:%|G04 #@! )TF\.FileFunction,Component,L\d+,(Top|Bot)", re.I)
_FIELDS = {
    "C": "Designator",
    "CVal": "Value",
    "CFtp": "Footprint",
    "CPgN": "Package",
    "CMPN": "MPN",
    "CMnt": "Mounting",
}
_FLASH = re.compile(r"(?:G0?[123])?(?:X([-+]?\d{1,15}))?(?:Y([-+]?\d{1,15}))?[-+IJ\d]*D0?([123])")
# Up to this release, KiCad wrote its own angle for the bottom, and not the standard's.
_OLD_KICAD = re.compile(rb"GenerationSoftware,KiCad,Pcbnew,\(?(?:5\.|6\.0\.[0-5]\b)")


def gerber_sheet(text: Text, place: str, side: str) -> Sheet:
    """A component is a flash of the aperture ComponentMain, with the attributes then in force."""
    code = text.utf8.decode()
    digits = re.search(r"%FSLAX\d(\d)Y\d\d\*", code)
    unit = re.search(r"%MO(MM|IN)\*", code)
    if not (digits and unit and re.search(r"M0?2\*", code)):
        raise InputError(
            f"{place}: the Gerber file lacks its number format, its unit or its end, so it seems "
            "to be cut off. Copy or export the file again."
        )
    # The standard turns a component over from left to right.
    turn = 180 * (side.lower() == "bot" and not _OLD_KICAD.search(text.utf8))
    rows, mains, attributes = [], set(), dict[str, str]()
    aperture, point, number = "", ["0", "0"], 1
    for word in code.split("*"):
        number += word.count("\n")
        word = word.strip("%\r\n ").removeprefix("G04 #@! ")
        if word.startswith(("TO.", "TA.")):
            name, _, value = word[3:].partition(",")
            attributes[name] = _unescaped(value)
        elif word.startswith("TD"):
            attributes = {name: v for name, v in attributes.items() if word[3:] not in ("", name)}
        elif (added := re.match(r"ADD(\d+)", word)) and "Main" in attributes.get(
            "AperFunction", ""
        ):
            mains.add(added[1])
        elif chosen := re.fullmatch(r"(?:G54)?D([1-9]\d+)", word):
            aperture = chosen[1]
        elif moved := _FLASH.fullmatch(word):
            point = [moved[1] or point[0], moved[2] or point[1]]
            if moved[3] == "3" and aperture in mains:
                angle = attributes.get("CRot", "0")
                angle = str(float(angle) + turn) if re.fullmatch(r"[-+]?\d*\.?\d+", angle) else ""
                at = [f"{int(n) / 10 ** int(digits[1]):f}{unit[1].lower()}" for n in point]
                cells = [attributes.get(name, "") for name in _FIELDS]
                rows.append(SheetRow(number, [*cells, *at, angle, side]))
    if not rows and "TO.C," in code:
        raise InputError(
            f"{place}: the Gerber file names components, but marks the place of none. "
            "Export a placement file."
        )
    header = SheetRow(0, [*_FIELDS.values(), "X", "Y", "Rotation", "Side"])
    return Sheet(place, f"{text.encoding}, Gerber X3", header, rows, warnings=text.warnings)


def _unescaped(value: str) -> str:
    value = re.sub(r"\\u(?![dD][89a-fA-F])([0-9a-fA-F]{4})", lambda m: chr(int(m[1], 16)), value)
    return clean(re.sub(r'^"(.*)"$', r"\1", value))
