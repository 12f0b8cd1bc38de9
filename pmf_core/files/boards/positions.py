"""What a placement file says of where its components lie."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod

from pmf_core.files.board import Component
from pmf_core.files.boards.bom_line import BomLine
from pmf_core.files.boards.columns import EAGLE_ROTATION
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.sheets.headings import key
from pmf_core.files.sheets.numbers import decimal_mark, parse_number
from pmf_core.files.sheets.sheet import Sheet
from pmf_core.files.sheets.units import (
    heading_unit,
    is_units_row,
    millimetres_in,
    split_unit,
    stated_unit,
)

_ANGLE = re.compile(r"(?:S?M?S?R)?(.*?) ?(?:°|deg)?", re.IGNORECASE)
_GRID = re.compile(r"\b(?:rows|col(?:umn)?s)\W+(\d{1,4})\b|\b(\d\d?) ?(?:x|×|by) ?(\d\d?)\b(?! ?m)")
# A Neoden 4 job has such a row for each board: x, y, angle, and whether to skip it.
_BOARD_ROW = re.compile(r"mirror(?:[,; ]+[-\d.]+){3}[,; ]+no")


def unit_of(lines: Sequence[BomLine], sheet: Sheet) -> float | None:
    """The millimetres in the unit that the file names, if it does."""
    line = next((line for line in lines if line.has_place), None)
    if line is None:
        return None
    column, header, rows = line.columns["x"][0], line.header, list(sheet.rows)
    body = range(lines[0].row.number, lines[-1].row.number + 1)
    units = [
        heading_unit(header.at(column)),
        *(millimetres_in(row.at(column)) for row in rows[:3] if is_units_row(row.cells)),
        *(millimetres_in(line.row.at(i)) for i, h in enumerate(header.cells) if "unit" in key(h)),
        stated_unit(sheet.titles),
        stated_unit(
            [" ".join(row.cells) for row in rows[:9] + rows[-9:] if row.number not in body]
        ),
        *(split_unit(line.cell(axis))[1] for axis in "xy"),
    ]
    return next(filter(None, units), None)


def located(
    lines: Sequence[BomLine],
    groups: Sequence[list[Component]],
    unit: float,
    sheet: Sheet,
    remarks: Remarks,
) -> Iterator[list[Component]]:
    """Each line's components with its position. `unit` is for cells that name none."""
    written = [[split_unit(line.cell(axis)) for axis in "xy"] for line in lines]
    # Whether 1,875 is near 2 or 2,000 shows in the other coordinates.
    marks = {decimal_mark(text) for pair in written for text, _ in pair} - {None}
    mark = marks.pop() if len(marks) == 1 else None
    for line, group, ((across, x_unit), (up, y_unit)) in zip(lines, groups, written, strict=True):
        if len(group) > 1:
            cause = "several components share one row, so they have no position"
            remarks.add(line.row.number, cause, "Export a row for each component.")
            yield group
            continue
        x, y = _number(across, mark), _number(up, mark)
        one = replace(group[0], rotation=_rotation(line, group[0], sheet))
        if x is not None and y is not None:
            one = replace(
                one, x_mm=x * (x_unit or y_unit or unit), y_mm=y * (y_unit or x_unit or unit)
            )
        elif "x" in line.columns and not one.dnp:
            remarks.add(line.row.number, "a coordinate is missing", "The row has no position.")
        if one.rotation is None and (angle := line.cell("rotation")):
            remarks.add(line.row.number, f"{angle[:30]!r} is no angle", "The row has no rotation.")
        yield [one]


def _rotation(line: BomLine, component: Component, sheet: Sheet) -> float | None:
    angle = _ANGLE.fullmatch(line.cell("rotation"))
    if (turn := _number(angle[1]) if angle else None) is None:
        return None
    # EAGLE turns first and then mirrors left to right.
    is_eagle = "EAGLE layout" in sheet.form or EAGLE_ROTATION.fullmatch(line.cell("rotation"))
    return round(180 - turn if is_eagle and component.side == "bottom" else turn, 3) % 360


def check_panel(titles: Sequence[str], remarks: Remarks) -> None:
    """A machine's job lists one board, and says above the table how often it is repeated."""
    texts = [title[:300].lower() for title in titles]
    grids = [_GRID.findall(text) for text in texts if re.search("panel|nutzen|拼板", text)]
    copies = [prod(int(n) for found in grid for n in found if n) for grid in grids]
    if (most := max([*copies, sum(bool(_BOARD_ROW.match(text)) for text in texts)])) > 1:
        remarks.add(
            None,
            f"a panel repeats the board {most:,} times",
            f"One board was counted, so set the boards per panel to {most:,}.",
        )


def _number(text: str, mark: str | None = None) -> float | None:
    number = parse_number(text, mark or ("," if "," in text else ".")) if text else None
    return None if number is None else float(number)
