"""The packages of unknown size, by how much they hold up."""

import sqlalchemy as sa

from pmf_core.reports.held import held
from pmf_core.reports.query import Query, Record
from pmf_core.reports.table import Column
from pmf_core.results.runs import Run
from pmf_core.results.tables import schema


def unknown_query(run: Run | None) -> Query:
    """Those of a run, or of the current plans. Spellings that differ in case are one package."""
    unknown = schema.unknown_packages
    uses = held(run, *unknown.c["package", "placements"])
    rows = uses.join(unknown, unknown.c.plan_id == schema.plans.c.plan_id).subquery()
    # A side of a module counts once, on however many setups and lines it is planned.
    sides = (
        sa.select(
            sa.func.min(rows.c.package).label("package"),
            rows.c.module_id,
            sa.func.count(rows.c.plan_id.distinct()).label("plans"),
            sa.func.max(rows.c.volume * rows.c.placements).label("weekly"),
        )
        .group_by(sa.func.lower(rows.c.package), rows.c.module_id, rows.c.side)
        .subquery()
    )
    select = sa.select(
        sa.func.min(sides.c.package).label("package"),
        sa.cast(sa.func.sum(sides.c.plans), sa.Integer).label("plans"),
        sa.func.count(sides.c.module_id.distinct()).label("modules"),
        sa.func.sum(sides.c.weekly).label("placements_a_week"),
        sa.func.min(sides.c.module_id).label("module_id"),
    ).group_by(sa.func.lower(sides.c.package))
    columns = [
        Column("Package", "name", "package"),
        Column("Plans held up", "count", "plans"),
        Column("Modules", "count", "modules"),
        Column("Its placements a week", "amount", "placements_a_week"),
        Column("For example in", "text", "module_id", link="module"),
    ]
    order = ["-plans", "-placements_a_week", "package"]
    return Query("unknown", "Unknown packages", columns, select, order)


def unknown_packages(connection: sa.Connection, limit: int | None = None) -> list[Record]:
    """Those of the current plans, worst first, with the columns of `unknown_query`."""
    return list(unknown_query(None).read(connection, limit).rows)
