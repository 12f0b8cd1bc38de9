"""How a table of the store is declared. Arrow schemas and the data dictionary derive from that."""

from functools import partial
from typing import Any

import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

from pmf_core.database.column_types import SMALL, TABLE_OPTIONS

FORMAT_VERSION = 3
VERSION_TABLE = "pmf_alembic_version"


def column(name: str, kind: TypeEngine[Any], meaning: str, null: bool = False) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=null, doc=meaning, autoincrement=False)


def like(table: sa.Table, names: str) -> list[sa.Column[Any]]:
    """Copies of the table's columns, for a view or a file."""
    sources = [table.c[name] for name in names.split()]
    return [column(c.name, c.type, c.doc or "", null=bool(c.nullable)) for c in sources]


def declare(
    among: sa.MetaData, name: str, meaning: str, *parts: sa.schema.SchemaItem, order: str = ""
) -> sa.Table:
    """`order` names the columns by which one result's rows are sorted when they are read back."""
    info = {"meaning": meaning, "order": order.split()}
    return sa.Table(name, among, *parts, info=info, **TABLE_OPTIONS)


def short_name(table: sa.Table) -> str:
    return table.name.removeprefix("pmf_")


metadata, view_metadata = sa.MetaData(), sa.MetaData()
# A view's query is the file of its name in sql/views.
table, view = partial(declare, metadata), partial(declare, view_metadata)

store = table(
    "pmf_store",
    "One row. Writers lock it, and so take turns.",
    column("format_version", SMALL, "The format of this store"),
    sa.PrimaryKeyConstraint("format_version"),
)
