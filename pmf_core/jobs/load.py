"""pmf load: a folder of table files into the built-in plant tables."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

import pyarrow as pa

from pmf_core.errors import InputError
from pmf_core.files.tables.reading import TABLE_SUFFIXES
from pmf_core.files.tables.writing import csv_file
from pmf_core.jobs.package_table import read_plant_file
from pmf_core.plant.builtin import replace_tables
from pmf_core.plant.tables import PLANT_TABLES
from pmf_core.plant.values import MAX_COUNT, amount
from pmf_core.settings import Settings
from pmf_core.wording import listed, suggestion

log = logging.getLogger(__name__)


def load_folder(settings: Settings, folder: Path, encoding: str | None = None) -> dict[str, int]:
    """Replace each table that has a file in `folder`. Return the row count of each."""
    # Every file is read before any table is touched.
    tables = read_folder(folder, encoding)
    replace_tables(settings, tables.items())
    return {name: len(rows) for name, rows in tables.items()}


def read_folder(folder: Path, encoding: str | None = None) -> dict[str, pa.Table]:
    files = _table_files(folder).items()
    return {name: read_plant_file(path, name, encoding) for name, path in files}


def table_csv(name: str, rows: Iterable[Mapping[str, str]], first: Sequence[str] = ()) -> bytes:
    """A plant table as a file that `read_folder` reads back, after any `first` columns."""
    numbers = {c.name for c in PLANT_TABLES[name].columns if c.kind in ("integer", "number")}

    def cell(column: str, text: str | None) -> object:
        """A negative number is no formula."""
        is_number = column in numbers and amount(text, -MAX_COUNT) is not None
        return Decimal(text) if text and is_number else text

    header = [*first, *PLANT_TABLES[name].names]
    return csv_file(header, ([cell(c, row.get(c)) for c in header] for row in rows), "utf-8-sig")


def table_name(path: Path) -> str:
    return path.stem.strip().lower().replace(" ", "_").replace("-", "_")


def _table_files(folder: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        # Editors leave such files beside the ones that are open.
        if path.name.startswith((".", "~")) or path.suffix.lower() not in TABLE_SUFFIXES:
            continue
        name = table_name(path)
        if name not in PLANT_TABLES:
            hint = suggestion(name, PLANT_TABLES)
            log.warning("%s is named after no plant table, and was left out.%s", path.name, hint)
        elif found.setdefault(name, path) != path:
            raise InputError(f"{found[name]} and {path.name} are both for {name}. Remove one.")
    if not found:
        raise InputError(
            f"{folder} has no table file. Name each after its table, as in modules.csv; "
            f"the tables are {listed(list(PLANT_TABLES))}."
        )
    return {name: found[name] for name in PLANT_TABLES if name in found}
