SELECT
    d.starts_at, d.timezone, d.late_hours, d.busy_hours, d.feeders_loaded, d.lower_bound_hours,
    d.by_due_date_late_hours, d.by_due_date_busy_hours, d.by_due_date_feeders_loaded, d.leave_on,
    r.run_id
FROM pmf_weeks d
JOIN pmf_run_plans s ON s.plan_id = d.plan_id
JOIN pmf_runs r ON r.run_number = s.first_run
WHERE s.is_current
