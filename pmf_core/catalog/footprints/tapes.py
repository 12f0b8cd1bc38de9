"""The height of a standard package, and the tape that it comes in."""

import re
from dataclasses import replace

from pmf_core.catalog.footprints.footprint import Footprint
from pmf_core.catalog.footprints.tables import table


def with_tape(footprint: Footprint) -> Footprint:
    """A recognised package, with what the standards add.

    >>> with_tape(Footprint("TQFP-144", "smd", 20, 20)).tape_width_mm
    44.0
    """
    if not (footprint.length_mm and footprint.width_mm):
        return footprint
    for entry in table("tapes")["package"]:
        is_wide_enough = footprint.width_mm >= entry.get("narrowest", 0)
        if is_wide_enough and re.fullmatch(entry["name"], footprint.package):
            fitting = (tape for most, tape in entry.get("tapes", ()) if footprint.length_mm <= most)
            tape = next(fitting, entry.get("tape"))
            return replace(
                footprint, height_mm=entry.get("height"), tape_width_mm=tape and float(tape)
            )
    return footprint
