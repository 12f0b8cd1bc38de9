"""A board's files as a DataFrame."""

import logging
from collections.abc import Mapping, Sequence
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from pmf_core.errors import InputError
from pmf_core.files.boards import joining
from pmf_core.files.counts import handling_of
from pmf_core.jobs.frames.conversion import to_frame
from pmf_core.jobs.site import site_plant
from pmf_core.settings import load_settings

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)

_TEXT, _NUMBER = pa.string(), pa.float64()
_COLUMNS = pa.schema(
    {"designator": _TEXT, "quantity": pa.int64(), "part": _TEXT, "package": _TEXT, "side": _TEXT}
    | {"dnp": pa.bool_(), "mounting": _TEXT, "length_mm": _NUMBER, "width_mm": _NUMBER}
    | {"size_from": _TEXT, "x_mm": _NUMBER, "y_mm": _NUMBER, "rotation": _NUMBER}
)


def read_board(
    *paths: str | PathLike[str],
    variant: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    units: str | None = None,
    bottom_x: str | None = None,
) -> "DataFrame":
    """Read a board's files as `pmf inspect` does, with the packages of the configured site.

    There is a row for each designator, or for each BOM line that has none. Warnings are logged,
    and kept in the frame's `attrs["warnings"]`.
    """
    for path in paths:
        if not isinstance(path, str | PathLike):
            raise InputError(f"{path!r} is no path. Give each file as an argument of its own.")
    board = joining.read_board(
        [Path(path) for path in paths],
        columns=columns,
        sheet=sheet,
        variant=variant,
        encoding=encoding,
        units=units,
        bottom_x=bottom_x,
    )
    rules = site_plant(load_settings()).rules
    rows = []
    for component, same in groupby(board.components):
        count, handling = len(list(same)), handling_of(component, rules)
        row = {name: getattr(component, name) or None for name in ("designator", "part", "package")}
        row |= {
            name: getattr(component, name) for name in ("side", "dnp", "x_mm", "y_mm", "rotation")
        }
        row |= {n: getattr(handling, n) for n in ("mounting", "length_mm", "width_mm", "size_from")}
        rows += (
            [row | {"quantity": 1}] * count if component.designator else [row | {"quantity": count}]
        )
    for warning in board.warnings:
        log.warning("%s", warning)
    frame = to_frame(pa.Table.from_pylist(rows, _COLUMNS))
    frame.attrs["warnings"] = list(board.warnings)
    return frame
