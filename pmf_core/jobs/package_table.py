"""A packages table as a file: written to be filled in or kept, and read back."""

import csv
import io
import logging
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pmf_core.catalog.footprints import Footprint
from pmf_core.plant.nozzle_rules import site_packages
from pmf_core.plant.part import NO_PACKAGE
from pmf_core.plant.tables import PLANT_TABLES, text_schema

log = logging.getLogger(__name__)

# A spreadsheet would take a name that begins so for a formula; a ' before it keeps it text.
_FORMULA = r"[=+\-@]"
_LATER = ("height_mm", "tape_width_mm")


def package_row(footprint: Footprint) -> dict[str, Any]:
    """It has a height and a tape width only where somebody gave them."""
    return {name: value for name, value in asdict(footprint).items() if value or name not in _LATER}


def package_csv(known: Iterable[Footprint], unknown: Iterable[str] = ()) -> bytes:
    """Blank rows for the unknown packages come first. The mark lets Excel see that it is UTF-8."""
    rows = {footprint.package.casefold(): package_row(footprint) for footprint in known}
    blanks = [rows.pop(n.casefold(), {"package": n}) for n in unknown if n != NO_PACKAGE]
    names = PLANT_TABLES["packages"].names
    has_later = any(row.keys() & _LATER for row in (*blanks, *rows.values()))
    writer = csv.DictWriter(text := io.StringIO(), names if has_later else names[: -len(_LATER)])
    writer.writeheader()
    for row in (*blanks, *rows.values()):
        writer.writerow(row | {"package": re.sub(f"^(?={_FORMULA})", "'", row["package"])})
    return text.getvalue().encode("utf-8-sig", errors="replace")


def read_plant_file(path: Path, name: str, encoding: str | None = None) -> pa.Table:
    # Imported here, as most what-ifs read no table.
    from pmf_core.files.tables.reading import read_table

    table = read_table(path, PLANT_TABLES[name].columns, encoding=encoding)
    for warning in table.warnings:
        log.warning("%s", warning)
    if name != "packages":
        return table.data
    names = pc.replace_substring_regex(table.data["package"], f"^'({_FORMULA})", r"\1")
    return table.data.set_column(0, "package", names)


def read_package_table(path: Path, encoding: str | None = None) -> Mapping[str, Footprint]:
    """By case-folded name, the rows that are filled in."""
    table, warnings = read_plant_file(path, "packages", encoding), list[str]()
    found = site_packages(table.cast(text_schema("packages")), warnings)
    for warning in warnings:
        log.warning("%s: %s", path.name, warning)
    return found
