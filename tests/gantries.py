"""Gantries and positions for the small plant."""

GANTRY = {
    **{"x_speed_mm_s": 800, "y_speed_mm_s": 600},
    **{"x_acceleration_mm_s2": 9000, "y_acceleration_mm_s2": 7000},
    **{"seconds_per_pick": 0.1, "seconds_per_place": 0.15, "board_x_mm": 40, "board_y_mm": 120},
    **{"gang_picks": True, "changer_x_mm": 300, "changer_y_mm": 60},
}
RACK = {"rack": "front", "slots": 20, "x_mm": 0, "y_mm": 0, "step_x_mm": 10, "step_y_mm": 0}


def with_gantry(site, machine_id="M", positions=3, **columns):
    own = {"machine_id": machine_id}
    site.add("gantries", own | GANTRY | columns)
    site.add("racks", own | RACK)
    offsets = [{"position": n + 1, "x_mm": 20 * n, "y_mm": 0} for n in range(positions)]
    site.add("head_offsets", *(own | offset for offset in offsets))
    return site


def place(site, module_id, **points):
    """Each designator with its x and y, and perhaps its rotation."""
    names = ("designator", "x_mm", "y_mm", "rotation")
    rows = [dict(zip(names, (name, *point), strict=False)) for name, point in points.items()]
    site.add("placements", *({"module_id": module_id} | row for row in rows))


# Enough for a search to gain something, and quick.
EFFORT = {"PMF_PROGRAM_EFFORT": "50"}


def with_board(site, module_id="P", setup_id="S1", **columns):
    """Six chips and an IC on top, two chips below, and a DNP one in the lower left corner."""
    site.add_module(
        module_id,
        {"part": "1k", "quantity": 4, "designators": "R1-R4"},
        {"part": "1uF", "quantity": 2, "designators": "C1 C2"},
        {"part": "mcu", "package": "ic", "quantity": 1, "designators": "U1"},
        {"part": "1k", "quantity": 2, "designators": "R5 R6", "side": "bottom"},
        {"part": "0R", "quantity": 1, "designators": "R9", "dnp": True},
        setup_id=setup_id,
        **columns,
    )
    top = {f"R{n}": (100 + 5 * n, 52, 0) for n in range(1, 5)}
    top |= {"C1": (110, 60, 90), "C2": (130, 70, 90), "U1": (120, 60, 270)}
    place(site, module_id, **top, R5=(104, 55, 30), R6=(125, 65, 180), R9=(100, 50))
    return site
