"""A run in a few lines of Markdown."""

from collections.abc import Sequence
from urllib.parse import quote

import sqlalchemy as sa

from pmf_core.reports.links import Links
from pmf_core.reports.markdown import escaped, markdown_table
from pmf_core.reports.night.contents import Night, read_night
from pmf_core.reports.page_table import cell_rows
from pmf_core.reports.phrases import (
    BAD_DATA,
    PHANTOM,
    PLANNED,
    SIZES_MISSING,
    UNBUILDABLE,
    UNDECIDED,
)
from pmf_core.reports.query import Query
from pmf_core.results.runs import read_run
from pmf_core.settings import Settings
from pmf_core.wording import counted, listed

MAX_SHOWN = 5


def summary_markdown(settings: Settings, run_id: str) -> str:
    """What broke, what changed and what to do, with the first few of each."""
    links = Links(settings.web_url)
    return read_run(settings, run_id, lambda c, run: _summary(c, read_night(c, run), links))


def _summary(connection: sa.Connection, night: Night, links: Links) -> str:
    run, states = night.run, night.states
    rare = {
        SIZES_MISSING: "with sizes missing",
        UNDECIDED: "not decided",
        PHANTOM: "built as part of others",
    }
    totals = [
        f"{states[PLANNED]:,} planned",
        f"{states[UNBUILDABLE]:,} cannot be built",
        f"{states[BAD_DATA]:,} with bad data",
        *(f"{states[state]:,} {words}" for state, words in rare.items() if states[state]),
    ]
    size = f"{counted(run.modules or 0, 'module')}, {counted(states.total(), 'plan')}"
    effects = [f"- {effect}: {count:,}" for effect, count in night.effects.items()]
    unknown, savings, lines = (
        _first_rows(connection, night.queries[name])
        for name in ("unknown", "head-savings", "lines")
    )
    has_setups = states.total() > night.line_plans
    address = links.run(run.run_id)
    blocks = [
        f"# {night.title} {run.run_id}",
        f"{size}: {', '.join(totals)}.",
        address and f"[Open it on the desk]({quote(address, safe=':/?=&%[]')})",
        "## Problems",
        *_problems(connection, night),
        unknown and f"## Unknown packages\n\n{unknown}",
        "## What changed",
        "\n".join(effects) or night.no_changes,
        "## Largest savings",
        savings or has_setups * "No other head was found that saves a subtour on a setup.",
        lines and "For a line, its page on the desk or `pmf advise --line` works them out.",
        lines and f"## Lines\n\n{lines}",
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _problems(connection: sa.Connection, night: Night) -> Sequence[str]:
    warnings = night.run.warnings
    blocks = [f"Warning: {escaped(warning)}" for warning in warnings[:MAX_SHOWN]]
    if len(warnings) > MAX_SHOWN:
        blocks.append(f"The report has {counted(len(warnings) - MAX_SHOWN, 'more warning')}.")
    rows = []
    for group in night.groups:
        first = night.faults[group.kind].read(connection, 4 * MAX_SHOWN).rows
        names = list(dict.fromkeys(fault.module_id for fault in first))[:MAX_SHOWN]
        names += [f"{group.modules - len(names):,} more"] * (group.modules > len(names))
        cause = group.cause
        rows.append([cause.title, cause.severity, f"{group.plans:,}", escaped(listed(names))])
    if rows:
        blocks.append(markdown_table(["Cause", "Severity", "Plans", "Modules"], rows))
    return blocks or ["None."]


def _first_rows(connection: sa.Connection, query: Query) -> str:
    table = query.read(connection, MAX_SHOWN)
    columns = table.columns_in("page")
    rows = [list(map(escaped, cells)) for cells in cell_rows(columns, table.rows)]
    return markdown_table([column.title for column in columns], rows) if rows else ""
