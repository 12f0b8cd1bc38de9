"""The tables of parts and packages, and of which nozzle picks them."""

from pmf_core.plant.tables.declaration import (
    NOZZLE,
    PACKAGE,
    PART,
    PlantTable,
    later_column,
    later_table,
    optional,
    required,
)

_FEW = {"least": 1, "most": 1000}

TABLES = (
    PlantTable("nozzle_parts", (NOZZLE, PART), required=False),
    PlantTable("nozzle_packages", (NOZZLE, PACKAGE), required=False),
    PlantTable(
        "nozzle_ranges",
        (
            NOZZLE,
            required("min_width_mm", "number", "The least shorter side of a body, included"),
            required("max_width_mm", "number", "The greatest, included; no limit if empty"),
        ),
        required=False,
    ),
    PlantTable(
        "packages",
        (
            PACKAGE,
            required("mounting", "text", "smd, through_hole or none"),
            optional("length_mm", "number", "The body's longer side"),
            optional("width_mm", "number", "The body's shorter side"),
            later_column("height_mm", "number", "The body's height"),
            later_column("tape_width_mm", "number", "The width of the tape that it comes in"),
        ),
        required=False,
    ),
    later_table(
        "part_feeders",
        PART,
        optional("feeders", "integer", "How many feeders may hold it at once", default=1, **_FEW),
        optional("feeder_width", "integer", "The feeder slots that one takes", **_FEW),
        goes_with=("line_setups", "module_lines"),
    ),
    later_table(
        "part_aliases",
        required("alias", "text", "Another name of the part, as a BOM writes it"),
        PART,
        goes_with=(),
    ),
)
