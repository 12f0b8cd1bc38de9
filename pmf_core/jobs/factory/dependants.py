"""What the results store has that rests on a setup or a line which a proposal takes away."""

from collections import Counter
from typing import NamedTuple

import sqlalchemy as sa

from pmf_core.kept.boards import current_revisions
from pmf_core.kept.reading import read_kept
from pmf_core.pipeline.extract.from_plant import plant_modules
from pmf_core.plant.editing.proposal import Factory, Proposal
from pmf_core.plant.plant import Plant
from pmf_core.results.tables import PARQUET_FILES
from pmf_core.settings import Settings

# Its kind, setup or line, and its name.
Place = tuple[str, str]


class Dependants(NamedTuple):
    # By kept board, the places that build it and would be gone. They forbid saving.
    boards: dict[str, list[str]]
    # By place that would be gone or lose a machine, the current week's batches on it.
    batches: dict[str, int]


def dependants_of(settings: Settings, factory: Factory, proposal: Proposal) -> Dependants:
    before, after = _machines(factory.plant), _machines(factory.after(proposal.edits).plant)
    if not (losing := {place for place in before if before[place] - after.get(place, set())}):
        return Dependants({}, {})
    gone, boards = before.keys() - after.keys(), {}
    for board in read_kept(settings, current_revisions):
        if own := [str(route) for route in board.routes if route[:2] in gone]:
            boards[board.module_id] = own
    # The plant says where its own modules are built, whatever is kept under their names.
    of_plant = plant_modules(settings) if boards else set()
    query = sa.select(*PARQUET_FILES["batches"].c["line_id", "setup_id"])
    rows = read_kept(settings, lambda connection: list(connection.execute(query)))
    places = [("line", line_id) if line_id else ("setup", setup_id) for line_id, setup_id in rows]
    return Dependants(
        {name: own for name, own in boards.items() if name not in of_plant},
        Counter(" ".join(place) for place in sorted(places) if place in losing),
    )


def _machines(plant: Plant) -> dict[Place, set[str | None]]:
    return {
        (target.kind, target.name or ""): {setup.machine.machine_id for setup in target.setups}
        for target in (*plant.setups.values(), *plant.lines.values())
    }
