"""Text whose cells are parted by a separator."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence

from pmf_core.errors import InputError
from pmf_core.files.sheets.sheet import SheetRow, clean

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", "!": "exclamation mark"}

# One cell may list thousands of designators, which is more than the csv module's default allows.
csv.field_size_limit(max(csv.field_size_limit(), 2**21))


def first_record(lines: Sequence[str], separator: str) -> tuple[list[str], int]:
    """The cells that start on the first line, and how many lines they take."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        cells = next(reader, [])
    except csv.Error:
        return [], 1
    if reader.line_num > 1 and not _closes_its_quotes(lines[: reader.line_num], separator):
        return [], 1
    return [clean(cell) for cell in cells], reader.line_num


def delimited_rows(
    lines: Iterable[str], separator: str, width: int, first_number: int, place: str
) -> Iterator[SheetRow]:
    """Rows numbered by the line on which they start."""
    taken: list[str] = []

    def feed() -> Iterator[str]:
        for line in lines:
            taken.append(line if taken else _with_quotes_escaped(line, separator, width))
            yield taken[-1]

    number = first_number
    try:
        for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True):
            if len(taken) > 1 and not _closes_its_quotes(taken, separator):
                raise csv.Error
            yield SheetRow(number, [clean(cell) for cell in cells])
            number += len(taken)
            taken.clear()
    except csv.Error as error:
        raise InputError(
            f"{place} row {number}: a quotation mark is never closed, or a cell is over 2 MB, in "
            f"{taken[0].strip()[:60]!r}. Close the quotation or remove the mark."
        ) from error


def _closes_its_quotes(lines: Sequence[str], separator: str) -> bool:
    trimmed = (re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line) for line in lines)
    try:
        next(csv.reader(trimmed, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True


def _with_quotes_escaped(line: str, separator: str, width: int) -> str:
    """Altium and EAGLE quote every cell but leave the inch mark in 0.1" as it is."""
    if not line.startswith('"'):
        return line
    inside = line.rstrip().removesuffix(separator)
    joint = f'"{separator}"'
    cells = inside[1:-1].split(joint)
    if (
        not inside.endswith('"')
        or len(cells) not in (width, width - 1)
        or not any('"' in cell.replace('""', "") for cell in cells)
        # A line that leaves some cells unquoted is of another kind.
        or (len(cells) < width and not line.rstrip().endswith(separator))
    ):
        return line
    return '"' + joint.join(cell.replace('"', '""') for cell in cells) + '"\n'
