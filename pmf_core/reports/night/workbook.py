"""The workbook of a run."""

from typing import Any

import sqlalchemy as sa

from pmf_core.plant.problem import FATES
from pmf_core.reports.links import Links
from pmf_core.reports.night.contents import read_night
from pmf_core.reports.night.plans import WHOLE_VOLUME
from pmf_core.reports.night.problems import problem_sheet
from pmf_core.reports.night.savings import COUNTED_ONCE
from pmf_core.reports.night.since_published import read_standing
from pmf_core.reports.phrases import BAD_DATA, PLANNED, UNBUILDABLE
from pmf_core.reports.table import Table
from pmf_core.results.runs import Run

_ONLY_WITH_ROWS = ("unknown", "line-changes", "lines", "line-plans")


def night_book(
    connection: sa.Connection, run: Run, links: Links
) -> tuple[list[tuple[str, Any]], list[Table]]:
    """Its facts and its sheets."""
    night = read_night(connection, run)
    notes = [*read_standing(connection, run).notes, COUNTED_ONCE, WHOLE_VOLUME]
    if night.line_plans:
        notes.append("Savings leave out lines. Each line's page, or pmf advise, works those out.")
    facts = [
        (night.title, run.run_id),
        ("Data read (UTC)", run.read_at),
        ("Modules", run.modules),
        ("Plans", night.states.total()),
        *({PLANNED: 0, UNBUILDABLE: 0, BAD_DATA: 0} | night.states).items(),
        ("Changed", night.effects.total() or night.no_changes),
        ("Subtours a week", night.subtours_a_week),
        ("Best heads would save", night.saved_a_week),
        *(
            ("BOM lines", f"{run.bom_line_fates[fate]:,} {words}")
            for fate, words in FATES.items()
            if run.bom_line_fates.get(fate)
        ),
        ("On the desk", links.run(run.run_id)),
        *(("Note", note) for note in notes),
        *(("Warning", warning) for warning in run.warnings),
    ]
    tables = {name: query.read(connection) for name, query in night.queries.items()}
    sheets = [table for name, table in tables.items() if table.rows or name not in _ONLY_WITH_ROWS]
    return facts, [problem_sheet(connection, run, night.groups), *sheets]
