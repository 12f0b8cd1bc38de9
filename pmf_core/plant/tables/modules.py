"""The tables of what is built."""

from pmf_core.plant.tables.declaration import (
    ANYWHERE,
    LINE,
    MODULE,
    PACKAGE,
    PART,
    SETUP,
    PlantTable,
    heading,
    later_column,
    later_table,
    optional,
    required,
)
from pmf_core.plant.values import MAX_BOARDS_PER_PANEL

_SIDE = optional("side", "text", "The side built there; both if empty")
_BOARDS = {"least": 1, "most": MAX_BOARDS_PER_PANEL}

TABLES = (
    PlantTable(
        "modules",
        (
            MODULE,
            optional(
                "boards_per_panel", "integer", "Boards placed in one pass", default=1, **_BOARDS
            ),
            optional("volume", "number", "Panels a week", default=1.0),
            optional("description", "text", "Shown in reports"),
            later_column("revision", "text", "The board's revision; no plan depends on it"),
            later_column("panel_columns", "integer", "Boards side by side in a panel", **_BOARDS),
            later_column("panel_step_x_mm", "number", "From one column to the next", **ANYWHERE),
            later_column("panel_step_y_mm", "number", "From one row to the next", **ANYWHERE),
        ),
        read="by_module",
    ),
    PlantTable("module_setups", (heading(MODULE), SETUP, _SIDE), read="by_module"),
    later_table(
        "module_lines",
        *(heading(MODULE), LINE, _SIDE),
        goes_with=("line_setups", "module_lines"),
        read="by_module",
    ),
    PlantTable(
        "bom_lines",
        (
            heading(MODULE),
            PART,
            PACKAGE,
            required("quantity", "number", "Components on one board; repeated lines add up"),
            optional("side", "text", "top or bottom; top if empty"),
            optional("designators", "text", "A list such as R1 R2 R5-R8, for pick lists"),
            optional("dnp", "flag", "Do not place; false if empty"),
            optional("setup_id", "text", "The one setup that places the line; all if empty"),
            later_column("description", "text", "Read for a size where the package gives none"),
        ),
        read="by_module",
    ),
    later_table(
        "placements",
        heading(MODULE),
        required("designator", "text", "The component, as the BOM names it"),
        required("x_mm", "number", "Its centre, seen from the top", **ANYWHERE),
        required("y_mm", "number", "Its centre, seen from the top", **ANYWHERE),
        optional("rotation", "number", "Degrees anticlockwise, seen from the top", **ANYWHERE),
        optional("part", "text", "Its part, for a BOM that gives no designators"),
        goes_with=("gantries",),
        read="apart",
    ),
)
