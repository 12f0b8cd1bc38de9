"""The plans that a proposal would lose, gain or change, as tables."""

from pmf_core.jobs.effect import Effect
from pmf_core.reports.page_table import Listing, listing
from pmf_core.reports.table import Column, Table

_PLAN = [
    Column("Module", "name", "module_id"),
    Column("Built on", "text", lambda plan: plan.line_id or plan.setup_id, is_filter=True),
    Column("Side", "text", "side"),
]
_BEFORE = [
    Column("Subtours before", "count", "subtours_before", is_optional=True),
    Column("Seconds before", "estimate", "seconds_before"),
]
_AFTER = [
    Column("Subtours after", "count", "subtours_after", is_optional=True),
    Column("Seconds after", "estimate", "seconds_after"),
]


def effect_listings(effect: Effect) -> list[Listing]:
    tables = [
        Table("Plans lost", [*_PLAN, Column("Why", "sentence", "reason")], effect.lost),
        Table("Plans gained", [*_PLAN, *_AFTER], effect.gained),
        Table("Plans that change", [*_PLAN, *_BEFORE, *_AFTER], effect.changed),
    ]
    return [listing(table, 10) for table in tables if table.rows]
