"""A proposal as a folder of table files, for the commands that leave loading to a person."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pmf_core.errors import InputError
from pmf_core.files.tables.reading import TABLE_SUFFIXES
from pmf_core.jobs.load import read_folder, table_csv, table_name
from pmf_core.plant.editing.proposal import Factory, Proposal
from pmf_core.plant.editing.saving import read_factory
from pmf_core.plant.tables import PLANT_TABLES, tables_read, text_schema
from pmf_core.settings import Settings
from pmf_core.wording import listed


def write_proposal(
    settings: Settings, folder: Path, propose: Callable[[Factory], Proposal]
) -> Proposal:
    """`pmf load` replaces whole tables, so each file also holds the rows that stay.

    They are those of the folder's own file if it has one, and else the plant's.
    """
    factory = read_factory(settings, tables_read("whole"))
    files = [path for path in folder.glob("*") if table_name(path) in PLANT_TABLES]
    if files := [path for path in files if path.suffix.lower() in TABLE_SUFFIXES]:
        own = {name: rows.cast(text_schema(name)) for name, rows in read_folder(folder).items()}
        machines = factory.plant.machines.keys()
        factory = replace(factory, tables={**factory.tables, **own})
        if lacking := sorted(machines - factory.plant.machines.keys()):
            raise InputError(
                f"The tables in {folder} lack the plant's machine {listed(lacking)}, which loading "
                "them would remove. Name an empty folder."
            )
    proposal = propose(factory)
    for path in files:
        if table_name(path) in proposal.tables and path.name != f"{table_name(path)}.csv":
            raise InputError(f"{path} would be a second file for its table. Name an empty folder.")
    after = factory.after(proposal.edits)
    folder.mkdir(parents=True, exist_ok=True)
    for name in proposal.tables:
        (folder / f"{name}.csv").write_bytes(table_csv(name, after.rows(name)))
    return proposal
