SELECT
    d.sequence, d.order_id, d.module_id, d.side, d.line_id, d.setup_id, d.starts_at, d.ends_at,
    d.panels, d.cycle_seconds, d.feeders_loaded, d.late_hours, d.changeover_seconds, r.run_id
FROM pmf_batches d
JOIN pmf_run_plans s ON s.plan_id = d.plan_id
JOIN pmf_runs r ON r.run_number = s.first_run
WHERE s.is_current
