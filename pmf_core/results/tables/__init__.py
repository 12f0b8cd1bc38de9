"""All that the store holds. A file here declares a kind's tables, views and Parquet `FILES`."""

from importlib import import_module
from pkgutil import iter_modules

import sqlalchemy as sa

from pmf_core.kept import tables as _kept  # noqa: F401
from pmf_core.store.tables import metadata, short_name, view_metadata

# The plans come first, as the other kinds build on them.
_NAMES = dict.fromkeys(["schema", "views", *(file.name for file in iter_modules(__path__))])
_DECLARING = [import_module(f"{__name__}.{name}") for name in _NAMES]

# By their names, less the pmf_.
TABLES = {short_name(table): table for table in metadata.tables.values()}
VIEWS = tuple(view_metadata.tables.values())
PARQUET_FILES: dict[str, sa.Table] = {
    name: columns for file in _DECLARING for name, columns in getattr(file, "FILES", {}).items()
}
