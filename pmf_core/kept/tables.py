"""The tables that hold people's work."""

import sqlalchemy as sa

from pmf_core.database.column_types import COUNT, FLAG, NAME, REAL, SMALL, TEXT, WORD, UtcTime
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
    column("height_mm", REAL, "The body's height", null=True),
    column("tape_width_mm", REAL, "The width of the tape that it comes in", null=True),
    sa.PrimaryKeyConstraint("package"),
)

boards = table(
    "pmf_boards",
    "Kept boards, and how each is built. Back it up: no run can make it again.",
    column("module_id", NAME, "The module"),
    column("volume", REAL, "Panels a week"),
    column("routes", TEXT, "JSON: setup or line, its id, and the side built there or null"),
    column("skip_unknown", FLAG, "Whether plans leave out packages of unknown size"),
    column("current_number", SMALL, "The number of its newest revision, which nights plan"),
    sa.PrimaryKeyConstraint("module_id"),
)

revisions = table(
    "pmf_board_revisions",
    "Every revision of each kept board. Back it up: no run can make it again.",
    column("module_id", NAME, "The module"),
    column("number", SMALL, "Counts a board's revisions from 1"),
    column("revision", NAME, "Its name. A restored revision has the name that it had before"),
    column("kept_at", UtcTime(), "When it was kept or restored (UTC)"),
    column("placements", COUNT, "On one board, by the rules at the time that it was first kept"),
    column("positions", COUNT, "How many of its components have a position"),
    column("boards_per_panel", SMALL, "Boards placed in one pass"),
    column("variant", TEXT, "The variant that was read from its files", null=True),
    column("description", TEXT, "The files that it came from"),
    column("components", TEXT, "JSON: each kind of component, with its designators"),
    column("layout", TEXT, "JSON: the components' positions and rotations, and the outline"),
    sa.PrimaryKeyConstraint("module_id", "number"),
)

part_aliases = table(
    "pmf_part_aliases",
    "Names that people have confirmed as one part. Back it up: no run can make it again.",
    column("alias", NAME, "Another name of the part, as a BOM writes it"),
    column("part", NAME, "The name that it is planned under"),
    column("saved_at", UtcTime(), "When it was confirmed (UTC)"),
    sa.PrimaryKeyConstraint("alias"),
)
