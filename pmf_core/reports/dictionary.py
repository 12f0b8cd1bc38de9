"""The data dictionary, generated from the declarations that the store itself uses."""

import sys
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from pmf_core.database.column_types import UtcTime
from pmf_core.files.tables.fields import Field
from pmf_core.plant.problem import CAUSES, FATES
from pmf_core.plant.tables import PLANT_TABLES
from pmf_core.reports.markdown import markdown_table
from pmf_core.results.tables import PARQUET_FILES, TABLES, VIEWS
from pmf_core.store.tables import VERSION_TABLE

_INTRODUCTION = """\
# Data dictionary

Every column that pmf reads or writes. Dashboards and scripts should read the [views](#views) or the
[Parquet files](#parquet-files).

This page is generated: `python -m pmf_core.reports.dictionary > docs/data-dictionary.md`."""

_TYPES = {int: "integer", float: "number", str: "text", bool: "flag", bytes: "bytes"}


def data_dictionary() -> str:
    """The Markdown of docs/data-dictionary.md."""
    return "\n\n".join(_blocks()) + "\n"


def _blocks() -> Iterator[str]:
    yield _INTRODUCTION
    yield "## Plant tables"
    yield "What pmf reads, from its built-in tables or through a site's own queries."
    for table in PLANT_TABLES.values():
        yield f"### {table.name}"
        if not table.required:
            yield "Optional."
        rows = [
            [f"`{c.name}`", c.kind.replace("package", "text"), _yes(not c.required), _meaning(c)]
            for c in table.columns
        ]
        yield markdown_table(["Column", "Type", "Optional", "Meaning"], rows)

    yield "## Views"
    for view in VIEWS:
        yield from _described(view)

    yield "## Parquet files"
    yield "Each run has a folder of these under the Parquet root, complete for that run."
    for name, columns in PARQUET_FILES.items():
        if columns in VIEWS:
            yield f"### {name}.parquet"
            yield f"The run's {name}, with the columns of [{columns.name}](#{columns.name})."
        else:
            yield from _described(columns)

    yield "## Results tables"
    yield f"What the views are made of. Beside them, `{VERSION_TABLE}` names the migration."
    for stored in TABLES.values():
        yield from _described(stored)

    yield "## Problem kinds"
    yield "The values of `kind` in problems. After an error there is no count of subtours."
    causes = [[f"`{kind}`", *cause] for kind, cause in CAUSES.items()]
    yield markdown_table(["Kind", "Severity", "Cause", "Remedy"], causes)

    yield "## Fates of BOM lines"
    yield "The keys of `bom_line_fates`. A run counts each BOM line under exactly one."
    yield markdown_table(["Fate", "BOM lines"], [[f"`{f}`", words] for f, words in FATES.items()])


def _meaning(column: Field) -> str:
    default = "no" if column.default is False else f"{column.default or 0:g}"
    return column.meaning + ("" if column.default is None else f"; {default} if empty")


def _described(table: sa.Table) -> Iterator[str]:
    yield f"### {table.name}"
    yield table.info["meaning"]
    rows = [[f"`{c.name}`", _type(c), _yes(bool(c.nullable)), c.doc or ""] for c in table.columns]
    yield markdown_table(["Column", "Type", "Nullable", "Meaning"], rows)


def _type(column: sa.Column[Any]) -> str:
    return "time" if isinstance(column.type, UtcTime) else _TYPES[column.type.python_type]


def _yes(flag: bool) -> str:
    return "yes" if flag else ""


if __name__ == "__main__":
    # As bytes, so that the file is the same whatever the console's encoding.
    sys.stdout.buffer.write(data_dictionary().encode())
