"""pmf export: current programs, written as files for their machines."""

import logging
from contextlib import ExitStack
from pathlib import Path

import sqlalchemy as sa

from pmf_core.errors import InputError
from pmf_core.reports.held import held
from pmf_core.reports.output import replacing
from pmf_core.reports.program.export import export_files
from pmf_core.reports.program.module import read_programs
from pmf_core.reports.program.view import ProgramView
from pmf_core.results.runs import read_run
from pmf_core.results.tables.schema import plans
from pmf_core.settings import Settings
from pmf_core.wording import suggestion

log = logging.getLogger(__name__)


def export(
    settings: Settings,
    module_id: str,
    setup_id: str | None,
    line_id: str | None,
    side: str | None,
    form: str,
    out: Path,
) -> list[Path]:
    """With no `side`, both; with no `setup_id`, every machine of the line."""
    stored = read_run(settings, None, lambda connection, _: _stored(connection, module_id))
    chosen = [
        view
        for view in stored
        if view.inputs.line_id == line_id
        and setup_id in (None, view.inputs.setup_id)
        and side in (None, view.inputs.side)
    ]
    if not (made := [view for view in chosen if view.figures]):
        raise InputError(_why_none(module_id, chosen, stored))
    for view in chosen:
        for caution in view.cautions:
            log.warning("%s%s: %s", "" if view.figures else "No program for ", view.title, caution)
    files = {name: content for v in made for name, content in export_files(v, form).items()}
    out.mkdir(parents=True, exist_ok=True)
    # None is replaced before all are written, or a full disk would mix a new job with an old one.
    with ExitStack() as drafts:
        for name, content in files.items():
            with drafts.enter_context(replacing(out / name)) as file:
                file.write(content)
    return [out / name for name in files]


def _stored(connection: sa.Connection, module_id: str) -> list[ProgramView]:
    if found := read_programs(connection, module_id):
        return found
    known = set(connection.scalars(held(None).with_only_columns(plans.c.module_id)))
    if module_id not in known and (hint := suggestion(module_id, sorted(known))):
        raise InputError(f"The current plans have no module {module_id!r}.{hint}")
    raise InputError(
        f"No program of a module {module_id!r} is stored. A run makes one where the module has "
        "positions and its machine has a gantry, unless PMF_PROGRAM_EFFORT is 0."
    )


def _why_none(module_id: str, chosen: list[ProgramView], stored: list[ProgramView]) -> str:
    places = "; ".join(sorted(view.title for view in stored if view.figures))
    if places and not chosen:
        return (
            f"Module {module_id} has no program there, but on these: {places}. "
            "Name one of them with --setup, --line and --side."
        )
    view = (chosen or stored)[0]
    return f"Module {module_id} has no program on {view.title}. {' '.join(view.problems)}"
