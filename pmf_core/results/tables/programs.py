"""The tables, views and Parquet files of programs."""

from typing import Any

import sqlalchemy as sa

from pmf_core.database.column_types import COUNT, FLAG, NAME, REAL, SMALL, TEXT, WORD
from pmf_core.results.tables.schema import plan_id, plans
from pmf_core.results.tables.views import run_id
from pmf_core.store.tables import column, like, table, view

programs = table(
    "pmf_programs",
    "The program of one machine for one panel. Where there is none, pmf_problems says why.",
    plan_id(),
    column("seconds", REAL, "Its time with all travel, but without seconds_per_panel"),
    column("lower_bound_seconds", REAL, "No program is quicker"),
    column("subtours", COUNT, "Its subtours, which may be more than the fewest"),
    column("status", WORD, "optimal if it reaches its bound, else feasible"),
    column("machine_id", TEXT, "The machine", null=True),
    column("placements", COUNT, "Components that it places"),
    column("changes", SMALL, "Nozzle changes before its last placement"),
    column("strokes", COUNT, "Strokes at the feeders; a gang of picks is one"),
    column("travel_seconds", REAL, "Of its seconds, those of the head's travel"),
    column("pick_seconds", REAL, "Those of the strokes at the feeders"),
    column("look_seconds", REAL, "Those at the fixed camera"),
    column("place_seconds", REAL, "Those of the strokes at the board"),
    column("change_seconds", REAL, "Those of nozzle changes, with those that restore the head"),
    column("tall_parts_last", FLAG, "False if too few changes were allowed for that"),
    column("plain_seconds", REAL, "The time of the plain order, with no search", null=True),
    column("busiest_part", NAME, "The part of which one more reel was tried, if any", null=True),
    column("seconds_with_another_reel", REAL, "The program's time with that reel", null=True),
    sa.PrimaryKeyConstraint("plan_id"),
)

feeder_slots = table(
    "pmf_feeder_slots",
    "The feeders that a program picks from.",
    plan_id(),
    column("part", NAME, "The part"),
    column("rack", TEXT, "The rack"),
    column("slot", SMALL, "The lowest slot that the feeder takes, from 1"),
    column("slots", SMALL, "How many slots it takes"),
    column("quantity", COUNT, "Components that it gives for one panel"),
    column("package", NAME, "The part's package as written", null=True),
    column("tape_width_mm", REAL, "The width of its tape, if known", null=True),
    column("is_fixed", FLAG, "Whether loaded_feeders fixes it there"),
    sa.Index("pmf_feeder_slots_plan", "plan_id"),
    order="rack slot",
)

program_moves = table(
    "pmf_program_moves",
    "A program's actions, in the order of work.",
    plan_id(),
    column("sequence", COUNT, "Counts the moves, from 1"),
    column("subtour", COUNT, "From 1. Changes that restore the head are one past the last"),
    column("action", WORD, "change, pick, look or place"),
    column("position", SMALL, "The position that acts, from 1"),
    column("nozzle", NAME, "The nozzle on it; null if a change empties it", null=True),
    column("part", NAME, "The part; null for a change, as are all that follow", null=True),
    column("designator", TEXT, "The component", null=True),
    column("rack", TEXT, "The rack of its feeder", null=True),
    column("slot", SMALL, "The lowest slot of its feeder", null=True),
    column("board", COUNT, "Its board in the panel, from 1", null=True),
    column("x_mm", REAL, "Where it is placed, face up, from the panel's lower left", null=True),
    column("y_mm", REAL, "The same in y", null=True),
    column("rotation", REAL, "Degrees anticlockwise, seen from above in the machine", null=True),
    sa.PrimaryKeyConstraint("plan_id", "sequence"),
    order="sequence",
)


def _columns(of: sa.Table) -> list[sa.Column[Any]]:
    return [
        *like(plans, "module_id"),
        column("setup_id", TEXT, "The machine's setup"),
        column("line_id", TEXT, "The line; null for a setup alone", null=True),
        *like(plans, "side"),
        *like(of, " ".join(of.c.keys()[1:])),
        run_id(),
    ]


FILES = {
    "programs": view(
        "pmf_current_programs", "The programs of the current plans.", *_columns(programs)
    ),
    "feeder_slots": view(
        "pmf_current_feeder_slots", "The feeders of the current programs.", *_columns(feeder_slots)
    ),
    "program_moves": view(
        "pmf_current_program_moves", "The moves of the current programs.", *_columns(program_moves)
    ),
}
