"""A packages table as a file: written to be filled in or kept, and read back."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pyarrow as pa

from pmf_core.catalog.footprints import Footprint
from pmf_core.files.tables.reading import read_table
from pmf_core.files.tables.writing import csv_file, unguarded
from pmf_core.plant.nozzle_rules import site_packages
from pmf_core.plant.part import NO_PACKAGE
from pmf_core.plant.tables import PLANT_TABLES, text_schema

log = logging.getLogger(__name__)

_LATER = ("height_mm", "tape_width_mm")


def package_row(footprint: Footprint) -> dict[str, Any]:
    """It has a height and a tape width only where somebody gave them."""
    return {name: value for name, value in asdict(footprint).items() if value or name not in _LATER}


def package_csv(known: Iterable[Footprint], unknown: Iterable[str] = ()) -> bytes:
    """Blank rows for the unknown packages come first."""
    rows = {footprint.package.casefold(): package_row(footprint) for footprint in known}
    blanks = [rows.pop(n.casefold(), {"package": n}) for n in unknown if n != NO_PACKAGE]
    names = PLANT_TABLES["packages"].names
    has_later = any(row.keys() & _LATER for row in (*blanks, *rows.values()))
    names = names if has_later else names[: -len(_LATER)]
    return csv_file(names, (map(row.get, names) for row in (*blanks, *rows.values())), "utf-8-sig")


def read_plant_file(path: Path, name: str, encoding: str | None = None) -> pa.Table:
    table = read_table(path, PLANT_TABLES[name].columns, encoding=encoding)
    for warning in table.warnings:
        log.warning("%s", warning)
    return unguarded(table.data)


def read_package_table(path: Path, encoding: str | None = None) -> Mapping[str, Footprint]:
    """By case-folded name, the rows that are filled in."""
    table, warnings = read_plant_file(path, "packages", encoding), list[str]()
    found = site_packages(table.cast(text_schema("packages")), warnings)
    for warning in warnings:
        log.warning("%s: %s", path.name, warning)
    return found
