"""Format 3: each result names its kind, and a line plan may have nozzle changes.

MariaDB commits each statement by itself, so every step must bear being done again.
"""

from pathlib import Path
from typing import Any

from alembic import op
from alembic.util import load_python_file

revision = "0003"
down_revision = "0002"

# Released migrations never change, so their types and functions are safe to build on.
second: Any = load_python_file(Path(__file__).parent, "0002_ranges_packages_lines.py")
add_columns, optional = second.add_columns, second.optional
TEXT, WORD, SMALL, REAL = second.TEXT, second.WORD, second.SMALL, second.REAL


def upgrade() -> None:
    add_columns("pmf_runs", optional(format_version=SMALL))
    op.execute(
        "UPDATE pmf_runs SET format_version = CASE WHEN line_plans IS NULL THEN 1 ELSE 2 END "
        "WHERE format_version IS NULL"
    )
    add_columns("pmf_plans", optional(result_kind=WORD, cycle_seconds_with_changes=REAL))
    op.execute(
        "UPDATE pmf_plans SET result_kind = CASE WHEN line_id IS NULL THEN 'setup' ELSE 'line' END "
        "WHERE result_kind IS NULL"
    )
    add_columns("pmf_line_loads", optional(changes=SMALL, restoring_changes=SMALL, mounts=TEXT))
    op.execute("UPDATE pmf_line_loads SET changes = 0, restoring_changes = 0 WHERE changes IS NULL")
