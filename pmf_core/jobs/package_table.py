"""A packages table as a file: written to be filled in or kept, and read back."""

import csv
import io
import logging
import re
from collections.abc import Iterable, Mapping
from dataclasses import astuple, fields
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from pmf_core.catalog.footprints import Footprint
from pmf_core.plant.nozzle_rules import site_packages
from pmf_core.plant.part import NO_PACKAGE
from pmf_core.plant.tables import PLANT_TABLES, text_schema

log = logging.getLogger(__name__)

# A spreadsheet would take a name that begins so for a formula; a ' before it keeps it text.
_FORMULA = r"[=+\-@]"


def package_csv(known: Iterable[Footprint], unknown: Iterable[str] = ()) -> bytes:
    """Blank rows for the unknown packages come first. The mark lets Excel see that it is UTF-8."""
    rows = {footprint.package.casefold(): astuple(footprint) for footprint in known}
    blanks = [
        rows.pop(name.casefold(), (name, None, None, None))
        for name in unknown
        if name != NO_PACKAGE
    ]
    writer = csv.writer(text := io.StringIO())
    writer.writerow(field.name for field in fields(Footprint))
    for name, *rest in (*blanks, *rows.values()):
        writer.writerow([f"'{name}" if re.match(_FORMULA, name) else name, *rest])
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
