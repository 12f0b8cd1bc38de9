"""Format 3: weeks, with their orders, batches, changeovers and programs.

MariaDB commits each statement by itself, so every step must bear being done again.
"""

from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic.util import load_python_file

revision = "0006"
down_revision = "0005"

# Released migrations never change, so their types and functions are safe to build on.
first: Any = load_python_file(Path(__file__).parent, "0001_initial.py")
table, index, required, optional = first.table, first.index, first.required, first.optional
TEXT, NAME, WORD, FLAG, TIME = first.TEXT, first.NAME, first.WORD, first.FLAG, first.TIME
SMALL, COUNT, REAL, BYTES = first.SMALL, first.COUNT, first.REAL, first.BYTES


def upgrade() -> None:
    table(
        "pmf_weeks",
        *required(plan_id=COUNT, starts_at=TIME, timezone=NAME),
        *required(late_hours=REAL, busy_hours=REAL, feeders_loaded=COUNT, lower_bound_hours=REAL),
        *required(by_due_date_late_hours=REAL, by_due_date_busy_hours=REAL),
        *required(by_due_date_feeders_loaded=COUNT, leave_on=TEXT, refused=TEXT),
        sa.PrimaryKeyConstraint("plan_id"),
    )
    table(
        "pmf_week_orders",
        *required(plan_id=COUNT, number=COUNT, order_id=NAME),
        *optional(module_id=NAME, quantity=COUNT, due_at=TIME, earliest_at=TIME),
        *required(started=FLAG),
        *optional(line_id=TEXT, setup_id=TEXT, ends_at=TIME, late_hours=REAL, message=TEXT),
        sa.PrimaryKeyConstraint("plan_id", "number"),
    )
    table(
        "pmf_batches",
        *required(plan_id=COUNT, sequence=COUNT, order_id=NAME, module_id=NAME, side=WORD),
        *optional(line_id=NAME, setup_id=NAME),
        *required(starts_at=TIME, ends_at=TIME, panels=COUNT, cycle_seconds=REAL),
        *required(feeders_loaded=COUNT, late_hours=REAL, changeover_seconds=REAL, detail=TEXT),
        sa.PrimaryKeyConstraint("plan_id", "sequence"),
    )
    table(
        "pmf_feeder_changes",
        *required(plan_id=COUNT, number=COUNT, sequence=COUNT, order_id=NAME, side=WORD),
        *required(machine_id=NAME, part=TEXT, action=WORD),
        *optional(rack=TEXT, slot=SMALL),
        *required(components=COUNT),
        sa.PrimaryKeyConstraint("plan_id", "number"),
    )
    table(
        "pmf_batch_programs",
        *required(plan_id=COUNT, sequence=COUNT, machine_id=NAME),
        *optional(seconds=REAL),
        *required(program=BYTES),
    )
    index("pmf_batch_programs_plan", "pmf_batch_programs", "plan_id")
