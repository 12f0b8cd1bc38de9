"""The tables of machines, their heads, and the lines that they stand in."""

from pmf_core.planning.arguments import MAX_POSITIONS
from pmf_core.planning.lines.station import MAX_SECONDS
from pmf_core.plant.tables.declaration import (
    LINE,
    MACHINE,
    NOZZLE,
    SETUP,
    PlantTable,
    heading,
    later_column,
    later_table,
    optional,
    required,
)

_ESTIMATE = "For the time estimate"

TABLES = (
    PlantTable(
        "machines",
        (
            MACHINE,
            required(
                "positions", "integer", "Nozzle positions on the head", least=1, most=MAX_POSITIONS
            ),
            optional("max_changes", "integer", "Nozzle changes allowed in a plan", default=0),
            optional("seconds_per_subtour", "number", _ESTIMATE, most=MAX_SECONDS),
            optional("seconds_per_placement", "number", _ESTIMATE, most=MAX_SECONDS, default=0.0),
            optional("seconds_per_change", "number", _ESTIMATE, most=MAX_SECONDS),
            later_column("feeder_slots", "integer", "Room for feeders; enough if empty"),
            later_column(
                "seconds_per_panel",
                "number",
                "Transfer and fiducials",
                most=MAX_SECONDS,
                default=0.0,
            ),
        ),
    ),
    PlantTable("setups", (SETUP, MACHINE)),
    PlantTable(
        "setup_positions",
        (
            heading(SETUP),
            required("position", "integer", "From 1; one with no row is empty", least=1),
            NOZZLE,
        ),
    ),
    PlantTable(
        "nozzle_stock",
        (
            heading(MACHINE),
            NOZZLE,
            required("copies", "integer", "A machine with no rows has any nozzle in any number"),
        ),
        required=False,
    ),
    later_table(
        "line_setups",
        heading(LINE),
        SETUP,
        optional("sequence", "integer", "The order of the machines; by setup_id if empty"),
        goes_with=("line_setups", "module_lines"),
    ),
)
