SELECT
    d.order_id, d.module_id, d.quantity, d.due_at, d.earliest_at, d.started, d.line_id, d.setup_id,
    d.ends_at, d.late_hours, d.message, r.run_id
FROM pmf_week_orders d
JOIN pmf_run_plans s ON s.plan_id = d.plan_id
JOIN pmf_runs r ON r.run_number = s.first_run
WHERE s.is_current
