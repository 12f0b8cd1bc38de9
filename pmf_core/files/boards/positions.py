"""What a placement file says of where its components lie."""

import re
from collections.abc import Sequence
from dataclasses import replace
from math import prod

from pmf_core.files.board import Component
from pmf_core.files.boards.bom_line import BomLine
from pmf_core.files.boards.columns import EAGLE_ROTATION
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.sheets.headings import key
from pmf_core.files.sheets.numbers import parse_number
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
    line: BomLine, group: list[Component], unit: float, sheet: Sheet, remarks: Remarks
) -> list[Component]:
    """A line's components with its position. `unit` is for cells that name none."""
    if len(group) > 1:
        if line.has_place:
            remarks.add(
                line.row.number,
                "several components share one position",
                "They got none; export a row for each component.",
            )
        return group
    angle = _ANGLE.fullmatch(line.cell("rotation"))
    turn = _number(angle[1]) if angle else None
    is_eagle = "EAGLE layout" in sheet.form or EAGLE_ROTATION.fullmatch(line.cell("rotation"))
    if turn is not None:
        # EAGLE turns first and then mirrors left to right.
        turn = round(180 - turn if is_eagle and group[0].side == "bottom" else turn, 3) % 360
    x, y = _length(line.cell("x")), _length(line.cell("y"))
    if not (x and y):
        return [replace(group[0], rotation=turn)]
    x_mm, y_mm = x[0] * (x[1] or y[1] or unit), y[0] * (y[1] or x[1] or unit)
    return [replace(group[0], x_mm=x_mm, y_mm=y_mm, rotation=turn)]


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


def _length(cell: str) -> tuple[float, float | None] | None:
    text, unit = split_unit(cell)
    number = _number(text)
    return None if number is None else (number, unit)


def _number(text: str) -> float | None:
    # No tool parts thousands in a coordinate that has no decimals.
    number = parse_number(text, "," if "," in text else ".") if text else None
    return None if number is None else float(number)
