"""Between pandas and the pipeline's Arrow tables. pandas is imported at the first call."""

from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from pmf_core.database.query_rows import as_text, trimmed
from pmf_core.errors import InputError
from pmf_core.files.sheets.package_cells import package_text
from pmf_core.files.tables.fields import Field
from pmf_core.files.tables.reading import FieldHeadings
from pmf_core.plant.tables import PLANT_TABLES, text_schema
from pmf_core.wording import listed

if TYPE_CHECKING:
    from pandas import DataFrame


def to_frame(table: pa.Table) -> "DataFrame":
    import pandas as pd

    nullable = {
        pa.int64(): pd.Int64Dtype(),
        pa.float64(): pd.Float64Dtype(),
        pa.bool_(): pd.BooleanDtype(),
        pa.string(): pd.StringDtype(),
    }
    return table.to_pandas(types_mapper=nullable.get)


def text_table(name: str, frame: Any) -> pa.Table:
    """A plant table as a database's would arrive: every column present, and as trimmed text."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The table {name} is a {type(frame).__name__}. Give a DataFrame.")
    found = [(label, frame.iloc[:, index]) for index, label in enumerate(frame.columns)]
    levels = [(n, frame.index.get_level_values(i)) for i, n in enumerate(frame.index.names) if n]
    fields, columns = PLANT_TABLES[name].columns, []
    in_columns, in_index = _by_field(fields, found), _by_field(fields, levels)
    for field in fields:
        named = in_columns.get(field.name) or in_index.get(field.name, [])
        if len(named) > 1:
            raise InputError(f"The table {name} has {len(named)} columns {field.name}. Keep one.")
        if not named and field.required and (len(frame) or found):
            has = listed([repr(label) for label, _ in found], most=12) or "none"
            raise InputError(
                f"The table {name} lacks the column {field.name}; it has {has}. Add or rename it."
            )
        columns.append(
            _texts(name, field, named[0]) if named else pa.nulls(len(frame), pa.string())
        )
    return pa.table(columns, schema=text_schema(name))


def _by_field(fields: Sequence[Field], columns: list[tuple[Any, Any]]) -> dict[str, list[Any]]:
    """The columns that each field may be, by the headings that `pmf load` knows."""
    matches = FieldHeadings(fields).match([str(label) for label, _ in columns])
    return {name: [columns[index][1] for index in found] for name, found in matches.items()}


def _texts(table: str, field: Field, values: Any) -> pa.Array:
    try:
        codes, distinct = values.factorize()
    except TypeError:
        raise InputError(
            f"The column {field.name} of {table} holds lists or the like. Give one value a cell."
        ) from None
    cells = trimmed(as_text([_plain(value) for value in np.asarray(distinct)]))
    if field.kind == "package":
        # pandas reads the package 0402 as the number 402.
        cells = pa.array([c and package_text(c) for c in cells.to_pylist()], pa.string())
    return cells.take(pa.array(codes, mask=codes < 0))


def _plain(value: Any) -> Any:
    """A float32 of 0.45 must stay 0.45, which it does only by way of its own text."""
    if isinstance(value, np.floating):
        return Decimal(str(value))
    if isinstance(value, str):
        return value.encode(errors="backslashreplace").decode()
    return value.item() if isinstance(value, np.generic) else value
