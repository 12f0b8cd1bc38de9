"""The program of one machine for one side: the whole of it, or its share on a line."""

from pmf_core.plant.plant import Plant
from pmf_core.results.kinds.kind import Following, Kind, on_first_use
from pmf_core.settings import Settings

TABLES = ("programs", "feeder_slots", "program_moves")


def is_wanted(plant: Plant, settings: Settings) -> bool:
    return settings.program_effort != 0 and any(m.wants_programs for m in plant.machines.values())


KIND = Kind(
    "program",
    tables=TABLES,
    files={name: name for name in (*TABLES, "problems")},
    solve=on_first_use(f"{__name__}.solving:solve"),
    check=on_first_use(f"{__name__}.stored:StoredProgram.check"),
    since=3,
    stored_as=on_first_use(f"{__name__}.stored:StoredProgram"),
    following=Following(
        is_wanted, on_first_use(f"{__name__}.drafting:drafts"), needs_positions=True
    ),
)
