"""Plant tables: a file's columns matched to declared fields and given their types."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from pmf_core.errors import InputError
from pmf_core.files.sheets.detection import NoHeaderError, find_sheets
from pmf_core.files.sheets.headings import key, meanings
from pmf_core.files.sheets.limits import TABLE_LIMITS
from pmf_core.files.sheets.sheet import Sheet
from pmf_core.files.tables.cells import read_records
from pmf_core.files.tables.conversion import typed_columns
from pmf_core.files.tables.fields import Field
from pmf_core.wording import listed

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

# The fields that board files have too, and whose headings are therefore known in many languages.
_MEANINGS = {"designators": "designator"} | {
    name: name for name in ("quantity", "package", "side", "dnp", "description", "part")
}


@dataclass(frozen=True)
class Table:
    """`data` has exactly the fields asked for; `rows` has each row's number in the file."""

    data: pa.Table
    rows: Sequence[int]
    warnings: tuple[str, ...]


def read_table(
    path: Path,
    fields: Sequence[Field],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    headings: "FieldHeadings | None" = None,
) -> Table:
    """Reads one table. Empty cells and absent optional columns are null."""
    headings = headings or FieldHeadings(fields)
    try:
        sheets = find_sheets(path, headings, TABLE_LIMITS, sheet, encoding)
    except NoHeaderError as error:
        raise InputError(
            f"{error}: found no header with the columns of this table. "
            f"Add a header row that names: {', '.join(field.name for field in fields)}."
        ) from None
    if sheet and sheets[0].book and not sheets[0].is_chosen:
        raise InputError(
            f"{path.name}: there is no sheet {sheet!r} with rows. "
            f"Give --sheet one of: {listed([found.name for found in sheets], 'or', 20)}."
        )
    stem = key(path.stem)
    chosen = max(sheets, key=lambda s: (key(s.name) == stem, headings.score(s.header.cells)))
    columns, warnings = _columns(chosen, headings)
    rivals = [s.name for s in sheets if s is not chosen and not headings.missing(s.header.cells)]
    if rivals and key(chosen.name) != stem:
        warnings.append(
            f"{chosen.place} was read, but the columns are also on: {listed(rivals, most=8)}. "
            "Keep the whole table on one sheet, named as the file is."
        )
    records = read_records(chosen, columns, fields)
    data = typed_columns(records.texts, records.rows, fields, records.units, chosen)
    return Table(data, records.rows, (*chosen.warnings, *warnings, *records.warnings))


@dataclass(frozen=True)
class FieldHeadings:
    fields: Sequence[Field]

    def match(self, cells: Sequence[str]) -> dict[str, list[int]]:
        """The columns of each field: by its own name if any has it, or else by another."""
        found = {}
        names = {key(field.name) for field in self.fields}
        for field in self.fields:
            short = key(field.name.removesuffix("_id").removesuffix("_mm"))
            own = [i for i, cell in enumerate(cells) if key(cell) == key(field.name)]
            other = [
                i
                for i, cell in enumerate(cells)
                if key(cell) not in names
                and (key(cell) == short or _MEANINGS.get(field.name) in meanings(cell))
            ]
            if own or other:
                found[field.name] = own or other
        return found

    def missing(self, cells: Sequence[str]) -> list[str]:
        found = self.match(cells)
        return [field.name for field in self.fields if field.required and field.name not in found]

    def score(self, cells: Sequence[str]) -> int:
        # "Module:" labels a line of a title block, and must lose to the header below it.
        columns = [found[0] for found in self.match(cells).values()]
        score = sum(1 if cells[column].endswith(":") else 2 for column in columns)
        return score * (1 if self.missing(cells) else 2)

    def knows(self, heading: str) -> bool:
        return bool(self.match([heading]))


def _columns(sheet: Sheet, headings: FieldHeadings) -> tuple[dict[str, int], list[str]]:
    cells, place = sheet.header.cells, f"{sheet.place} row {sheet.header.number}"
    if missing := headings.missing(cells):
        raise InputError(
            f"{place}: the header has no column {', '.join(missing)}, only "
            f"{listed([repr(cell) for cell in cells if cell], most=12)}. Add or rename the column."
        )
    found = headings.match(cells)
    for name, columns in found.items():
        if len(columns) > 1:
            twins = listed([repr(cells[column]) for column in columns], most=8)
            raise InputError(
                f"{place}: {twins} could each be the column {name}. "
                f"Keep one of them, or name only one {name}."
            )
    used = {name: columns[0] for name, columns in found.items()}
    unknown = [repr(cell) for i, cell in enumerate(cells) if cell and i not in used.values()]
    warning = (
        f"{place}: ignored the unknown column {listed(unknown, most=8)}. "
        f"This table has: {', '.join(field.name for field in headings.fields)}."
    )
    return used, [warning] if unknown else []
