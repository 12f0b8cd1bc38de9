"""Format 3: kept boards, aliases of parts, and the heights and tapes of packages.

MariaDB commits each statement by itself, so every step must bear being done again.
"""

from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic.util import load_python_file

revision = "0004"
down_revision = "0003"

second: Any = load_python_file(Path(__file__).parent, "0002_ranges_packages_lines.py")
table, required, optional = second.table, second.required, second.optional
TEXT, NAME, TIME = second.TEXT, second.NAME, second.TIME
SMALL, COUNT, REAL = second.SMALL, second.COUNT, second.REAL


def upgrade() -> None:
    second.add_columns("pmf_packages", optional(height_mm=REAL, tape_width_mm=REAL))
    table(
        "pmf_boards",
        *required(module_id=NAME, volume=REAL, routes=TEXT, skip_unknown=sa.Boolean()),
        *required(current_number=SMALL),
        sa.PrimaryKeyConstraint("module_id"),
    )
    table(
        "pmf_board_revisions",
        *required(module_id=NAME, number=SMALL, revision=NAME, kept_at=TIME),
        *required(placements=COUNT, positions=COUNT, boards_per_panel=SMALL),
        *optional(variant=TEXT),
        *required(description=TEXT, components=TEXT, layout=TEXT),
        sa.PrimaryKeyConstraint("module_id", "number"),
    )
    table(
        "pmf_part_aliases",
        *required(alias=NAME, part=NAME, saved_at=TIME),
        sa.PrimaryKeyConstraint("alias"),
    )
