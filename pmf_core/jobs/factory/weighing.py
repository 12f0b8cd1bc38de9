"""What a proposal would do, the files that carry it to a site, and the modules it concerns."""

from contextlib import closing

from pmf_core.files.tables.writing import zipped
from pmf_core.jobs.effect import Effect, effect
from pmf_core.jobs.load import table_csv
from pmf_core.pipeline.extract.from_plant import extract_modules
from pmf_core.plant.editing.proposal import Factory, Proposal
from pmf_core.plant.module import Module
from pmf_core.plant.tables import PLANT_TABLES
from pmf_core.settings import Settings


def effect_of(settings: Settings, factory: Factory, proposal: Proposal) -> Effect | None:
    """None if no plan can depend on it."""
    names = [name for name in proposal.tables if PLANT_TABLES[name].read != "apart"]
    if factory.is_absent or not names:
        return None
    tables = factory.after(proposal.edits).tables
    return effect(settings, {name: tables[name] for name in names})


def proposal_files(factory: Factory, proposal: Proposal) -> bytes:
    """A zip of each changed table as a whole, for pmf load, and of its changed rows in a folder."""
    after, files = factory.after(proposal.edits), {}
    for name in proposal.tables:
        edits = [edit for edit in proposal.edits if edit.table == name]
        rows = [row | {"change": "remove"} for edit in edits for row in edit.taken_out]
        rows += [row | {"change": "add"} for edit in edits for row in edit.put_in]
        files[f"{name}.csv"] = table_csv(name, after.rows(name))
        files[f"changed-rows/{name}.csv"] = table_csv(name, rows, ["change"])
    return zipped(files)


def modules_concerned(settings: Settings, proposal: Proposal) -> list[str]:
    """Those built where it changed something, or whose rows it changed; after a rule, all."""
    edits = [edit for edit in proposal.edits if PLANT_TABLES[edit.table].read != "apart"]
    named = {pair for edit in edits for pair in edit.where.items()}
    rows = (row for edit in edits for row in (*edit.taken_out, *edit.put_in))
    named |= {("module_id", row["module_id"]) for row in rows if "module_id" in row}
    is_for_all = any(
        not edit.where.keys() & {"machine_id", "setup_id", "line_id"} for edit in edits
    )

    def is_concerned(module: Module) -> bool:
        ids: list[tuple[str, str | None]] = [("module_id", module.module_id)]
        for target in (route.target for route in module.routes):
            ids.append((f"{target.kind}_id", target.name))
            ids += [("setup_id", setup.setup_id) for setup in target.setups]
            ids += [("machine_id", setup.machine.machine_id) for setup in target.setups]
        return is_for_all or not named.isdisjoint(ids)

    with closing(extract_modules(settings)) as snapshot:
        modules = (module for boms in snapshot.batches() for module in boms.modules)
        return [module.module_id for module in modules if is_concerned(module)]
