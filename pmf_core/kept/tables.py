"""The tables that hold people's work."""

import sqlalchemy as sa

from pmf_core.database.column_types import NAME, REAL, WORD, UtcTime
from pmf_core.store.tables import column, table

packages = table(
    "pmf_packages",
    "Mountings and sizes that people have saved. Back it up: no run can make it again.",
    column("package", NAME, "The package, in any letter case"),
    column("mounting", WORD, "smd, through_hole or none"),
    column("length_mm", REAL, "The body's longer side", null=True),
    column("width_mm", REAL, "The body's shorter side", null=True),
    column("source", WORD, "person, or drawing for a measurement"),
    column("saved_at", UtcTime(), "When it was saved (UTC)"),
    sa.PrimaryKeyConstraint("package"),
)
