"""The plant's tables as the pipeline sees them, declared once, and their rows as values."""

import pyarrow as pa

from pmf_core.plant.tables import gantries, machines, modules, orders, parts
from pmf_core.plant.tables.declaration import Reading

_GROUPS = (modules, machines, parts, gantries, orders)
PLANT_TABLES = {table.name: table for group in _GROUPS for table in group.TABLES}


def tables_read(*ways: Reading) -> list[str]:
    return [name for way in ways for name, table in PLANT_TABLES.items() if table.read == way]


def text_schema(table: str) -> pa.Schema:
    """How a plant table arrives: every column present, and as text."""
    return pa.schema([(name, pa.string()) for name in PLANT_TABLES[table].names])
