"""Generic machines to start from. Every figure is an example, and none is any maker's."""

from typing import Any, NamedTuple

from pmf_core.catalog.rules import EXAMPLE_RANGES, WidthRange

Rows = dict[str, list[dict[str, Any]]]


class Template(NamedTuple):
    title: str
    description: str
    head: str
    max_changes: int
    slots_per_rack: int
    speed_mm_s: int
    # For a subtour, a placement, a nozzle change and a panel.
    seconds: tuple[float, float, float | None, float]
    is_revolver: bool = False
    ranges: tuple[WidthRange, ...] = EXAMPLE_RANGES

    def rows(self, machine_id: str) -> Rows:
        """With one setup, which is named as the machine is."""
        head, names = self.head.split(), ("subtour", "placement", "change", "panel")
        timings = {f"seconds_per_{n}": value for n, value in zip(names, self.seconds, strict=True)}
        own: dict[str, Any] = {"machine_id": machine_id}
        rows: Rows = {
            "machines": [own | {"positions": len(head), "max_changes": self.max_changes} | timings],
            "setups": [own | {"setup_id": machine_id}],
            "setup_positions": [
                {"setup_id": machine_id, "position": position, "nozzle": nozzle}
                for position, nozzle in enumerate(head, start=1)
            ],
        }
        return rows | example_geometry(
            machine_id, len(head), 2 * self.slots_per_rack, self.is_revolver, self.speed_mm_s
        )


TEMPLATES = {
    "desktop": Template(
        "Desktop machine",
        "Two nozzles that each take many sizes, and 100 feeder slots.",
        *("D1 D2", 2, 50, 400, (1.2, 0.7, 6, 15)),
        # Two of the usual five would build hardly any board without a change.
        ranges=(WidthRange("D1", 0.1, 3), WidthRange("D2", 1.2, 100)),
    ),
    "gantry4": Template(
        "Gantry of 4",
        "Four nozzles in a row, a nozzle changer, and 120 feeder slots.",
        *("N2 N3 N4 N5", 4, 60, 1000, (1.2, 0.25, 2, 4)),
    ),
    "gantry6": Template(
        "Gantry of 6",
        "Six nozzles in a row, a nozzle changer, and 140 feeder slots.",
        *("N1 N2 N2 N3 N4 N5", 4, 70, 1200, (1.3, 0.22, 2, 4)),
    ),
    "revolver12": Template(
        "Revolver of 12",
        "Twelve nozzles on a turning head, and 140 feeder slots.",
        *("N1 N1 N1 N2 N2 N2 N2 N3 N3 N4 N4 N5", 0, 70, 1500, (1.1, 0.2, None, 3), True),
    ),
}


def example_geometry(
    machine_id: str, positions: int, slots: int, is_revolver: bool = False, speed_mm_s: int = 1000
) -> Rows:
    """A board between a front and a rear rack. A revolver looks at its parts as it turns."""
    width, stroke = 4 * slots, 0.05 if is_revolver else round(80 / speed_mm_s, 2)
    gantry = {
        **{f"{axis}_speed_mm_s": speed_mm_s for axis in "xy"},
        **{f"{axis}_acceleration_mm_s2": 10 * speed_mm_s for axis in "xy"},
        **{"seconds_per_pick": stroke, "seconds_per_place": stroke},
        **{"board_x_mm": width // 4, "board_y_mm": 120},
    }
    if not is_revolver:
        gantry |= {"gang_picks": positions > 2, "seconds_per_look": stroke}
        gantry |= {"camera_x_mm": width // 2, "camera_y_mm": 55}
        gantry |= {"changer_x_mm": 20, "changer_y_mm": 200}
    own, step = {"machine_id": machine_id}, {"step_x_mm": 8, "step_y_mm": 0}
    return {
        "gantries": [own | gantry],
        "head_offsets": [
            own | {"position": n + 1, "x_mm": 0 if is_revolver else 24 * n, "y_mm": 0}
            for n in range(positions)
        ],
        "racks": [
            own | {"rack": name, "slots": slots // 2, "x_mm": 0, "y_mm": y_mm} | step
            for name, y_mm in (("front", 0), ("rear", 400))
        ],
    }
