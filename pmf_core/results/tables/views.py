"""The views and the Parquet files of plans, on setups and on lines."""

from functools import partial
from typing import Any

import sqlalchemy as sa

from pmf_core.database.column_types import COUNT, NAME, REAL, SMALL, TEXT, WORD
from pmf_core.results.tables import schema
from pmf_core.store.tables import column, declare, like, view


def _key() -> list[sa.Column[Any]]:
    return like(schema.plans, "module_id setup_id side")


def run_id() -> sa.Column[Any]:
    return column("run_id", WORD, "The run that holds the plan")


# For a Parquet file that has the columns of no view.
file = partial(declare, sa.MetaData())


def _plan() -> list[sa.Column[Any]]:
    return [
        *_key(),
        *like(schema.plans, "status subtours placements best_subtours"),
        run_id(),
        *like(schema.run_plans, "volume description"),
        *like(
            schema.plans,
            "machine_id positions not_placed left_out_lines slot_use bottleneck seconds "
            "best_status best_action recommended_changes recommended_subtours "
            "recommended_seconds plan_id",
        ),
    ]


def _range() -> list[sa.Column[Any]]:
    return like(schema.plans, "subtours_low subtours_high unknown_placements estimated_placements")


def _line_key() -> list[sa.Column[Any]]:
    return [
        *like(schema.plans, "module_id"),
        column("line_id", TEXT, "The line"),
        *like(schema.plans, "side"),
    ]


def _line_plan() -> list[sa.Column[Any]]:
    statuses = "optimal, infeasible, invalid, or at the limit of effort feasible or unknown"
    return [
        *_line_key(),
        column("status", WORD, statuses),
        *like(
            schema.plans, "cycle_seconds lower_bound_seconds cycle_seconds_low cycle_seconds_high"
        ),
        run_id(),
        *like(schema.run_plans, "volume description"),
        *like(schema.plans, "placements not_placed left_out_lines unknown_placements"),
        column("subtours", COUNT, "Those of the machine that has the most", null=True),
        *like(
            schema.plans,
            "lower_bound_subtours subtours_low subtours_high estimated_placements plan_id",
        ),
    ]


def _change(*key: sa.Column[Any]) -> list[sa.Column[Any]]:
    causes = "new, removed, BOM, setup, nozzle rules, BOM and setup, setup and nozzle rules, "
    return [
        run_id(),
        *like(schema.runs, "previous_run_id started_at"),
        *key,
        column("cause", WORD, causes + "or version or limits"),
        column("previous_status", WORD, "The status before; null if new", null=True),
        column("status", WORD, "The status after; null if removed", null=True),
        column("previous_subtours", COUNT, "Subtours before", null=True),
        column("subtours", COUNT, "Subtours after", null=True),
        column("previous_placements", COUNT, "Placements before", null=True),
        column("placements", COUNT, "Placements after", null=True),
    ]


def _changed_plans() -> list[sa.Column[Any]]:
    return like(schema.plan_changes, "plan_id previous_plan_id")


def _part() -> list[sa.Column[Any]]:
    return [
        column("part", NAME, "The part"),
        column("package", NAME, "Its package as written", null=True),
        column("quantity", COUNT, "Components on one panel"),
        column("designators", TEXT, "Those of one board, as written", null=True),
        column("nozzles", TEXT, "JSON list of the nozzles that pick it, or null if not placed"),
        run_id(),
    ]


current_plans = view(
    "pmf_current_plans",
    "The last published nightly run, overlaid by ad hoc runs that read their data later.",
    *_plan(),
    *_range(),
)
current_assignments = view(
    "pmf_current_assignments",
    "The assignments of the current plans.",
    *_key(),
    *like(schema.assignments, "part position nozzle quantity"),
    run_id(),
)
current_problems = view(
    "pmf_current_problems",
    "The problems of the current plans, those on lines included.",
    *_key(),
    *like(schema.problems, "part kind message severity"),
    run_id(),
    *like(schema.plans, "line_id"),
)
current_schedules = view(
    "pmf_current_schedules",
    "The best head of each current plan, by number of changes.",
    *_key(),
    *like(
        schema.schedules,
        "max_changes status subtours lower_bound changes restoring_changes seconds mounts",
    ),
    run_id(),
)
history = view(
    "pmf_history",
    "The plans of every published run. Filter it by module_id or run_id.",
    *_plan(),
    *like(schema.runs, "run_number kind started_at"),
    *_range(),
)
changes = view(
    "pmf_changes",
    "What changed from one nightly run to the next, and why.",
    *_change(*_key()),
    *_changed_plans(),
)

savings = view(
    "pmf_savings",
    "The current plans that another head, or nozzle changes, would shorten.",
    *_key(),
    *like(schema.run_plans, "volume"),
    *like(schema.plans, "subtours best_subtours"),
    column("saved_subtours", COUNT, "subtours − best_subtours", null=True),
    column("saved_subtours_a_week", REAL, "volume × saved_subtours", null=True),
    *like(
        schema.plans,
        "best_action seconds recommended_changes recommended_subtours recommended_seconds",
    ),
    column("saved_seconds_a_week", REAL, "volume × (seconds − recommended_seconds)", null=True),
    run_id(),
)

current_unknown_packages = view(
    "pmf_current_unknown_packages",
    "The packages of unknown size in the current plans, those on lines included.",
    *like(schema.plans, "module_id setup_id line_id side"),
    *like(schema.unknown_packages, "package placements"),
    *like(schema.run_plans, "volume"),
    run_id(),
)

current_line_plans = view(
    "pmf_current_line_plans",
    "The current plans of modules on lines.",
    *_line_plan(),
    *like(schema.plans, "cycle_seconds_with_changes"),
)

current_line_loads = view(
    "pmf_current_line_loads",
    "Each machine's share of the current line plans.",
    *_line_key(),
    *like(
        schema.line_loads,
        "setup_id subtours placements seconds sequence machine_id feeders feeder_slots_used",
    ),
    run_id(),
    *like(schema.line_loads, "changes restoring_changes mounts"),
)

current_line_assignments = view(
    "pmf_current_line_assignments",
    "The assignments of the current line plans.",
    *_line_key(),
    *like(schema.line_assignments, "setup_id part position nozzle quantity"),
    run_id(),
)

line_history = view(
    "pmf_line_history",
    "The line plans of every published run. Filter it by module_id or run_id.",
    *_line_plan(),
    *like(schema.runs, "run_number kind started_at"),
    *like(schema.plans, "cycle_seconds_with_changes"),
)

line_changes = view(
    "pmf_line_changes",
    "What changed on lines from one nightly run to the next. A cause of setup means the line's.",
    *_change(*_line_key()),
    column("previous_cycle_seconds", REAL, "The cycle time before", null=True),
    column("cycle_seconds", REAL, "The cycle time after", null=True),
    *_changed_plans(),
)

FILES = {
    "plans": current_plans,
    "assignments": current_assignments,
    "problems": current_problems,
    "parts": file(
        "parts.parquet",
        "Input: the fitted parts of each plan, with repeated lines added up.",
        *_key(),
        *_part(),
    ),
    "line_plans": current_line_plans,
    "line_loads": current_line_loads,
    "line_assignments": current_line_assignments,
    "line_parts": file(
        "line_parts.parquet", "Input: the fitted parts of each line plan.", *_line_key(), *_part()
    ),
    "heads": file(
        "heads.parquet",
        "Input: each position of each setup.",
        column("setup_id", TEXT, "The setup"),
        *like(schema.plans, "machine_id"),
        column("position", SMALL, "The position, from 1"),
        column("nozzle", NAME, "Its nozzle; null if empty", null=True),
        column("max_changes", SMALL, "Changes that the machine allows"),
        column("stock", TEXT, "JSON of the machine's copies by nozzle, or null if unlimited"),
        column("seconds_per_subtour", REAL, "The machine's timing", null=True),
        column("seconds_per_placement", REAL, "The machine's timing", null=True),
        column("seconds_per_change", REAL, "The machine's timing", null=True),
        run_id(),
        column("seconds_per_panel", REAL, "The machine's timing"),
        column("feeder_slots", COUNT, "Its room for feeders; null if enough", null=True),
    ),
}
