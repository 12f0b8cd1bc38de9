"""A part as one plan holds it, and the feeders that the plant has for it."""

from typing import NamedTuple

from pmf_core.planning.arguments import NozzleSet
from pmf_core.plant.problem import Problem
from pmf_core.plant.tables.records import records_by
from pmf_core.plant.tables.text_rows import Tables

# Stands for the package of a part that has none, wherever unknown packages are listed.
NO_PACKAGE = "(no package)"


class Feeders(NamedTuple):
    """How many feeders may hold a part, and the slots that each takes if the plant says so."""

    copies: int = 1
    width: int | None = None


class Feeding(NamedTuple):
    """What programs and weeks know of a part's reel. Plans go by part_feeders alone."""

    height_mm: float | None
    tape_width_mm: float | None
    slots: int
    # Whether `slots` follows from the tape's width, as part_feeders is silent.
    is_from_tape: bool


class Pin(NamedTuple):
    """The components of a part that its BOM lines give to one setup of a line."""

    setup_id: str
    quantity: int
    designators: str | None


class Part(NamedTuple):
    """A fitted part. `quantity` is for a panel, `designators` for a board."""

    part: str
    package: str | None
    quantity: int
    designators: str | None
    # None if the machine does not place it.
    nozzles: NozzleSet | None
    # Whether it has no nozzle only because its size is not known.
    is_unknown: bool = False
    # Whether its size is an estimate from a drawing.
    is_estimated: bool = False
    # These matter only on a line, and the width also where feeder slots are limited.
    feeders: int = 1
    feeder_width: int = 1
    pins: tuple[Pin, ...] = ()


def without_package(part: str) -> Problem:
    said = f"part '{part}' has no package. Give it one, or add the part to nozzle_parts."
    return Problem("bad_line", said, part)


def read_feeders(tables: Tables) -> dict[str, Feeders | Problem]:
    """By part: its row of part_feeders, or what is wrong with it."""
    found: dict[str, Feeders | Problem] = {}
    for part, (row, *others) in records_by(tables, "part_feeders", "part").items():
        if others:
            said = f"part '{part}' has {len(others) + 1} different rows in part_feeders. Keep one."
            found[part] = Problem("bad_feeder", said, part)
        elif fault := next(iter(row.faults.values()), None):
            said = fault.sentence(f"part '{part}' in part_feeders")
            found[part] = Problem("bad_feeder", said, part)
        else:
            found[part] = Feeders(row["feeders"], row["feeder_width"])
    return found
