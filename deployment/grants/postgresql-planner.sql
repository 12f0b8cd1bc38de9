-- A planner or BI tool: the views, and the tables that pmf report reads.
-- Run this in the results database after the first run, then set a password with \password.
-- After an upgrade that adds tables, run its GRANT statements again.
CREATE ROLE pmf_planner LOGIN;
ALTER ROLE pmf_planner SET default_transaction_read_only = on;
GRANT USAGE ON SCHEMA public TO pmf_planner;
GRANT SELECT ON
    pmf_store, pmf_runs, pmf_plans, pmf_plan_inputs, pmf_assignments, pmf_schedules, pmf_problems,
    pmf_unknown_packages, pmf_line_loads, pmf_line_assignments, pmf_packages, pmf_run_plans,
    pmf_plan_changes, pmf_alembic_version, pmf_current_plans, pmf_current_assignments,
    pmf_current_problems, pmf_current_schedules, pmf_history, pmf_changes, pmf_savings,
    pmf_current_unknown_packages, pmf_current_line_plans, pmf_current_line_loads,
    pmf_current_line_assignments, pmf_line_history, pmf_line_changes, pmf_boards,
    pmf_board_revisions, pmf_part_aliases, pmf_programs, pmf_feeder_slots, pmf_program_moves,
    pmf_weeks, pmf_week_orders, pmf_batches, pmf_feeder_changes, pmf_batch_programs,
    pmf_current_programs, pmf_current_feeder_slots, pmf_current_program_moves, pmf_current_week,
    pmf_current_orders, pmf_current_batches, pmf_current_feeder_changes, pmf_batch_history
TO pmf_planner;
