"""The tables, views and Parquet files of weeks."""

from typing import Any

import sqlalchemy as sa

from pmf_core.database.column_types import (
    BYTES,
    COUNT,
    FLAG,
    NAME,
    REAL,
    SMALL,
    TEXT,
    WORD,
    UtcTime,
)
from pmf_core.results.tables.schema import plan_id, runs
from pmf_core.results.tables.views import run_id
from pmf_core.store.tables import column, like, table, view

weeks = table(
    "pmf_weeks",
    "The sums of each week. Hours are working hours.",
    plan_id(),
    column("starts_at", UtcTime(), "From when it is planned (UTC)"),
    column("timezone", NAME, "The time zone of its shifts and dates"),
    column("late_hours", REAL, "The sum of its orders' lateness"),
    column("busy_hours", REAL, "The sum of its batches' times, with their changeovers"),
    column("feeders_loaded", COUNT, "Feeders loaded in all its changeovers"),
    column("lower_bound_hours", REAL, "No week of the same orders has fewer busy hours"),
    column("by_due_date_late_hours", REAL, "As late_hours, if the orders were built by due date"),
    column("by_due_date_busy_hours", REAL, "As busy_hours, likewise"),
    column("by_due_date_feeders_loaded", COUNT, "As feeders_loaded, likewise"),
    column("leave_on", TEXT, "JSON object: by machine, the parts worth leaving on all week"),
    column("refused", TEXT, "JSON object: the jobs that no line could take, for pmf verify"),
    sa.PrimaryKeyConstraint("plan_id"),
)

week_orders = table(
    "pmf_week_orders",
    "Each order of a week, planned or left out.",
    plan_id(),
    column("number", COUNT, "Counts the week's orders"),
    column("order_id", NAME, "The order, or where its row is if it has no id"),
    column("module_id", NAME, "Its module", null=True),
    column("quantity", COUNT, "Boards to build", null=True),
    column("due_at", UtcTime(), "When it is due (UTC)", null=True),
    column("earliest_at", UtcTime(), "When it may begin (UTC)", null=True),
    column("started", FLAG, "Whether it was on its line already"),
    column("line_id", TEXT, "The line that it is pinned to", null=True),
    column("setup_id", TEXT, "The setup that it is pinned to", null=True),
    column("ends_at", UtcTime(), "When its last side ends (UTC); null if left out", null=True),
    column("late_hours", REAL, "Working hours from due_at to ends_at, or 0", null=True),
    column("message", TEXT, "Why it is left out, if it is", null=True),
    sa.PrimaryKeyConstraint("plan_id", "number"),
    order="number",
)

batches = table(
    "pmf_batches",
    "Each side of each order of a week, on its line or setup.",
    plan_id(),
    column("sequence", COUNT, "Counts the week's batches in the order of their start"),
    column("order_id", NAME, "The order"),
    column("module_id", NAME, "Its module"),
    column("side", WORD, "top or bottom"),
    column("line_id", NAME, "The line; null on a setup", null=True),
    column("setup_id", NAME, "The setup; null on a line", null=True),
    column("starts_at", UtcTime(), "When its changeover begins (UTC)"),
    column("ends_at", UtcTime(), "When its last panel is done (UTC)"),
    column("panels", COUNT, "Panels to build"),
    column("cycle_seconds", REAL, "The slowest machine's time for a panel"),
    column("feeders_loaded", COUNT, "Feeders loaded or moved in its changeover"),
    column("late_hours", REAL, "Working hours past the due time; 0 but for an order's last side"),
    column("changeover_seconds", REAL, "Working time before its first panel"),
    column("detail", TEXT, "JSON of its loads and slots, for reports and pmf verify"),
    sa.PrimaryKeyConstraint("plan_id", "sequence"),
    order="sequence",
)

feeder_changes = table(
    "pmf_feeder_changes",
    "What each changeover does with each feeder. One that is moved is unloaded and loaded.",
    plan_id(),
    column("number", COUNT, "Counts the week's rows"),
    column("sequence", COUNT, "The batch"),
    *like(batches, "order_id side"),
    column("machine_id", NAME, "The machine"),
    column("part", TEXT, "The feeder's part"),
    column("action", WORD, "unload, keep or load"),
    column("rack", TEXT, "Its rack, where the machine has racks", null=True),
    column("slot", SMALL, "The lowest slot that it takes there", null=True),
    column("components", COUNT, "What the batch takes from it; 0 if it only waits or comes off"),
    sa.PrimaryKeyConstraint("plan_id", "number"),
    order="number",
)

table(
    "pmf_batch_programs",
    "Each machine's program for a batch, where it has a gantry and the module has positions.",
    plan_id(),
    *like(feeder_changes, "sequence machine_id"),
    column("seconds", REAL, "Its time for a panel; null if none could be made", null=True),
    column("program", BYTES, "JSON of its inputs, feeders and moves, packed with zstd"),
    sa.Index("pmf_batch_programs_plan", "plan_id"),
    order="sequence machine_id",
)


def _shown(source: sa.Table) -> list[sa.Column[Any]]:
    inner = ("plan_id", "number", "detail", "refused")
    return [*like(source, " ".join(c.name for c in source.c if c.name not in inner)), run_id()]


FILES = {
    name: view(f"pmf_current_{name}", meaning, *_shown(source))
    for name, source, meaning in [
        ("week", weeks, "The sums of the last published week, in one row."),
        ("orders", week_orders, "The orders of the current week, with those left out."),
        ("batches", batches, "The batches of the current week."),
        ("feeder_changes", feeder_changes, "The changeovers of the current week, by feeder."),
    ]
}
view(
    "pmf_batch_history",
    "The batches of every published week. Filter it by order_id or run_id.",
    *_shown(batches),
    *like(runs, "run_number started_at"),
)
