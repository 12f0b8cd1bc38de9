"""An OpenPnP machine as a proposal, which adds to the plant and replaces nothing."""

from pathlib import Path

from pmf_core.files.machines.configuration import read_configuration
from pmf_core.jobs.factory.proposals import new_machine
from pmf_core.jobs.openpnp.machine import machine_rows
from pmf_core.jobs.openpnp.parts import part_rows
from pmf_core.plant.editing.proposal import Factory, Proposal

# Where these tables speak of something already, the plant's word stands.
_KEYS = {
    "packages": "package",
    "part_aliases": "alias",
    "part_feeders": "part",
    "nozzle_ranges": "nozzle",
}


def importing(factory: Factory, folder: Path, machine_id: str) -> Proposal:
    config, assumed = read_configuration(folder), list[str]()
    edits = new_machine(factory, machine_id, machine_rows(config, machine_id, assumed))
    for table, rows in part_rows(config, factory.plant, assumed).items():
        present = factory.rows(table)
        if key := _KEYS.get(table):
            known = {row.get(key, "").casefold() for row in present}
            new = {row[key].casefold(): row for row in rows}
            rows = [row for name, row in new.items() if name not in known]
        edits.append(factory.edit(table, [*present, *rows]))
    notes = [*config.notes, *(f"Assumed: {sentence}" for sentence in assumed)]
    return Proposal(f"Import machine {machine_id} from OpenPnP", edits, notes)
