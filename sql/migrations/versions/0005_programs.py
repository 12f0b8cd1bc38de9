"""Format 3: programs, with their feeders and moves.

MariaDB commits each statement by itself, so every step must bear being done again.
"""

from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic.util import load_python_file

revision = "0005"
down_revision = "0004"

# Released migrations never change, so their types and functions are safe to build on.
first: Any = load_python_file(Path(__file__).parent, "0001_initial.py")
table, index, required, optional = first.table, first.index, first.required, first.optional
TEXT, NAME, WORD, FLAG = first.TEXT, first.NAME, first.WORD, first.FLAG
SMALL, COUNT, REAL = first.SMALL, first.COUNT, first.REAL


def upgrade() -> None:
    table(
        "pmf_programs",
        *required(plan_id=COUNT, seconds=REAL, lower_bound_seconds=REAL, subtours=COUNT),
        *required(status=WORD),
        *optional(machine_id=TEXT),
        *required(placements=COUNT, changes=SMALL, strokes=COUNT, travel_seconds=REAL),
        *required(pick_seconds=REAL, look_seconds=REAL, place_seconds=REAL, change_seconds=REAL),
        *required(tall_parts_last=FLAG),
        *optional(plain_seconds=REAL, busiest_part=NAME, seconds_with_another_reel=REAL),
        sa.PrimaryKeyConstraint("plan_id"),
    )
    table(
        "pmf_feeder_slots",
        *required(plan_id=COUNT, part=NAME, rack=TEXT, slot=SMALL, slots=SMALL, quantity=COUNT),
        *optional(package=NAME, tape_width_mm=REAL),
        *required(is_fixed=FLAG),
    )
    table(
        "pmf_program_moves",
        *required(plan_id=COUNT, sequence=COUNT, subtour=COUNT, action=WORD, position=SMALL),
        *optional(nozzle=NAME, part=NAME, designator=TEXT, rack=TEXT, slot=SMALL, board=COUNT),
        *optional(x_mm=REAL, y_mm=REAL, rotation=REAL),
        sa.PrimaryKeyConstraint("plan_id", "sequence"),
    )
    index("pmf_feeder_slots_plan", "pmf_feeder_slots", "plan_id")
