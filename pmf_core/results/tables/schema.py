"""The tables of runs, of what all results share, and of plans on setups and lines."""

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
from pmf_core.store.tables import column, table
from pmf_core.wording import MAX_NAME


def plan_id() -> sa.Column[Any]:
    return column("plan_id", COUNT, "The stored plan")


def _picks() -> list[sa.Column[Any]]:
    return [
        column("part", NAME, "The part"),
        column("position", SMALL, "The position, from 1"),
        column("nozzle", NAME, "The nozzle type on it"),
        column("quantity", COUNT, "Components of the part that it picks for one panel"),
    ]


runs = table(
    "pmf_runs",
    "One row a run.",
    column("run_number", COUNT, "Counts the runs in the order of their start"),
    column("run_id", WORD, "The run's name, and that of its Parquet folder"),
    column("kind", WORD, "nightly, adhoc or week"),
    column("source", WORD, "plant or file"),
    column("only_side", WORD, "The one side that a run from a file was asked for", null=True),
    column("status", WORD, "running, published or failed"),
    column("started_at", UtcTime(), "When the run began (UTC)"),
    column("read_at", UtcTime(), "When it read its data (UTC)", null=True),
    column("finished_at", UtcTime(), "When it was published or found failed (UTC)", null=True),
    column("previous_run_id", WORD, "The nightly run that this one replaced", null=True),
    column("modules", COUNT, "Modules read", null=True),
    column("bom_lines", COUNT, "BOM lines read for them", null=True),
    column("optimal", COUNT, "Plans with that status", null=True),
    column("infeasible", COUNT, "Plans with that status", null=True),
    column("invalid", COUNT, "Plans with that status", null=True),
    column("warnings", TEXT, "JSON list of faults that belong to no one module", null=True),
    column("error", TEXT, "Why the run failed", null=True),
    column(
        "line_plans", COUNT, "Plans on lines, which the three totals above leave out", null=True
    ),
    column("line_plans_found", COUNT, "Of those, the optimal and the feasible", null=True),
    column("bom_line_fates", TEXT, "JSON object: how many BOM lines met each fate", null=True),
    column("empty_tables", TEXT, "JSON list of the needed tables that had no row", null=True),
    column("format_version", SMALL, "The format in which its files were written", null=True),
    sa.PrimaryKeyConstraint("run_number"),
    sa.Index("pmf_runs_run_id", "run_id", unique=True),
    sa.Index("pmf_runs_latest", "kind", "status", "run_number"),
)

plans = table(
    "pmf_plans",
    "One row for each result, of any kind, that has distinct inputs.",
    plan_id(),
    column("fingerprint", sa.String(64), "Hash of all the inputs, versions and limits"),
    column("module_id", TEXT, "The module"),
    column("setup_id", TEXT, "The setup; null if the module has none", null=True),
    column("side", WORD, "top or bottom"),
    column("machine_id", TEXT, "The setup's machine", null=True),
    column("positions", SMALL, "Positions on its head", null=True),
    column(
        "status", WORD, "optimal, infeasible (the head cannot pick a part) or invalid (bad data)"
    ),
    column("subtours", COUNT, "Proven fewest subtours on today's head, if optimal", null=True),
    column("placements", COUNT, "Components placed on one panel; null if invalid", null=True),
    column("not_placed", COUNT, "Through-hole parts, fiducials and the like on one panel"),
    column("left_out_lines", COUNT, "BOM lines for other setups or for hand fitting"),
    column("slot_use", REAL, "placements / (subtours × positions), from 0 to 1", null=True),
    column("bottleneck", TEXT, "The proof of subtours, as a sentence", null=True),
    column("bottleneck_nozzles", TEXT, "JSON list of the nozzle types in it", null=True),
    column("bottleneck_positions", SMALL, "The positions that hold them", null=True),
    column("bottleneck_placements", COUNT, "The placements that only they pick", null=True),
    column(
        "seconds", REAL, "Estimated time for a panel on today's head, transfer included", null=True
    ),
    column("best_status", WORD, "Of the best fixed head: as status in pmf_schedules", null=True),
    column("best_subtours", COUNT, "Subtours on the best head, with no changes", null=True),
    column("best_action", TEXT, "How to get from today's head to it", null=True),
    column("recommended_changes", SMALL, "The number of changes with the least time", null=True),
    column("recommended_subtours", COUNT, "Subtours with that many changes", null=True),
    column("recommended_seconds", REAL, "Estimated time with that many changes", null=True),
    column("bom_key", WORD, "Hash of the BOM"),
    column("setup_key", WORD, "Hash of the setup and its machine"),
    column("rules_key", WORD, "Hash of the nozzles that pick each part"),
    column("subtours_low", COUNT, "The fewest that unknown parts leave possible", null=True),
    column("subtours_high", COUNT, "The most; both equal subtours if that is known", null=True),
    column("unknown_placements", COUNT, "Placements of unknown size on one panel", null=True),
    column("estimated_placements", COUNT, "Those whose size rests on a drawing", null=True),
    column("line_id", TEXT, "The line, if the plan is for one", null=True),
    column("cycle_seconds", REAL, "The slowest machine's time for a panel", null=True),
    column("lower_bound_seconds", REAL, "No sharing of the parts is quicker", null=True),
    column("cycle_seconds_low", REAL, "The least that unknown parts leave possible", null=True),
    column("cycle_seconds_high", REAL, "The most; both equal cycle_seconds if known", null=True),
    column("lower_bound_subtours", COUNT, "The bound on a line with no timings", null=True),
    column("result_kind", WORD, "setup or line for a plan, or the name of another kind", null=True),
    column(
        "cycle_seconds_with_changes",
        REAL,
        "The cycle time with nozzle changes, if today's heads lack a nozzle",
        null=True,
    ),
    sa.PrimaryKeyConstraint("plan_id"),
    sa.Index("pmf_plans_fingerprint", "fingerprint", unique=True),
    # Neither kind of index limits the length of an id.
    sa.Index(
        "pmf_plans_module",
        "module_id",
        postgresql_using="hash",
        mysql_length=MAX_NAME,
        mariadb_length=MAX_NAME,
    ),
)

plan_inputs = table(
    "pmf_plan_inputs",
    "What each plan was made from, for reports and pmf verify. Parquet has the readable form.",
    plan_id(),
    column("size_bytes", COUNT, "Length of the document unpacked"),
    column("document", BYTES, "Four lines of JSON (plan, setup, BOM, nozzles), packed with zstd"),
    sa.PrimaryKeyConstraint("plan_id"),
)

assignments = table(
    "pmf_assignments",
    "What each position of today's head picks.",
    plan_id(),
    *_picks(),
    sa.Index("pmf_assignments_plan", "plan_id"),
)

schedules = table(
    "pmf_schedules",
    "The best head of each plan, for each number of changes that can help.",
    plan_id(),
    column("max_changes", SMALL, "Changes allowed"),
    column("status", WORD, "optimal, infeasible, or at the limit of effort feasible or unknown"),
    column("subtours", COUNT, "Subtours of this schedule", null=True),
    column("lower_bound", COUNT, "No schedule has fewer subtours", null=True),
    column("changes", SMALL, "Changes made"),
    column("restoring_changes", SMALL, "Further changes that restore the head for the next panel"),
    column("seconds", REAL, "Estimated time for a panel", null=True),
    column("mounts", TEXT, "JSON list of [position, nozzle, first subtour, last subtour, picks]"),
    sa.PrimaryKeyConstraint("plan_id", "max_changes"),
)

problems = table(
    "pmf_problems",
    "What is wrong with a plan's data or head.",
    plan_id(),
    column("part", TEXT, "The part, if it concerns one", null=True),
    column("severity", WORD, "error (there is no plan) or warning"),
    column("kind", WORD, "The cause, as a fixed word"),
    column("message", TEXT, "Place, value and remedy"),
    sa.Index("pmf_problems_plan", "plan_id"),
)

unknown_packages = table(
    "pmf_unknown_packages",
    "The packages of unknown size in each plan.",
    plan_id(),
    column("package", NAME, "The package as written, or (no package)"),
    column("placements", COUNT, "Its components on one panel"),
    sa.Index("pmf_unknown_packages_plan", "plan_id"),
)

line_loads = table(
    "pmf_line_loads",
    "Each machine's share of a line plan, or of its plan with nozzle changes.",
    plan_id(),
    column("sequence", SMALL, "The machine's place in the line, from 1"),
    column("setup_id", NAME, "The machine's setup"),
    column("machine_id", NAME, "The machine"),
    column("subtours", COUNT, "The fewest subtours for its share"),
    column("placements", COUNT, "Components that it places on one panel"),
    column("seconds", REAL, "Its time for a panel; null if the line has no timings", null=True),
    column("feeders", SMALL, "Parts that it holds"),
    column("feeder_slots_used", COUNT, "The feeder slots that those take"),
    column("changes", SMALL, "Nozzle changes before its last placement", null=True),
    column("restoring_changes", SMALL, "Further changes that restore today's head", null=True),
    column(
        "mounts", TEXT, "With changes: JSON of [position, nozzle, first, last subtour]", null=True
    ),
    sa.PrimaryKeyConstraint("plan_id", "sequence"),
    order="sequence",
)

line_assignments = table(
    "pmf_line_assignments",
    "What each position of each machine of a line picks.",
    plan_id(),
    column("setup_id", NAME, "The machine's setup"),
    *_picks(),
    sa.Index("pmf_line_assignments_plan", "plan_id"),
    order="setup_id part position",
)

run_plans = table(
    "pmf_run_plans",
    "Which runs hold which plan. One row covers a span of nights in which nothing changed.",
    plan_id(),
    column("first_run", COUNT, "run_number of the first run of the span"),
    column("last_run", COUNT, "That of the last; null while the latest night holds it", null=True),
    column("kind", WORD, "The kind of the runs in the span"),
    column("volume", REAL, "Panels a week"),
    column("description", TEXT, "The module's description", null=True),
    column("is_current", FLAG, "Whether the current views show it"),
    column("is_withdrawn", FLAG, "Whether pmf prune --module has withdrawn it"),
    sa.PrimaryKeyConstraint("plan_id", "first_run"),
    sa.ForeignKeyConstraint(["plan_id"], ["pmf_plans.plan_id"], name="pmf_run_plans_plan"),
    sa.Index("pmf_run_plans_overlays", "kind", "is_current"),
)

plan_changes = table(
    "pmf_plan_changes",
    "The plans that differ between a nightly run and the one before.",
    column("run_number", COUNT, "The later run"),
    column("plan_id", COUNT, "Its plan; null if removed", null=True),
    column("previous_plan_id", COUNT, "The earlier run's plan; null if new", null=True),
    sa.Index("pmf_plan_changes_run", "run_number"),
    sa.Index("pmf_plan_changes_plan", "plan_id"),
)
