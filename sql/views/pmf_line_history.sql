SELECT
    p.module_id, p.line_id, p.side, p.status, p.cycle_seconds, p.lower_bound_seconds,
    p.cycle_seconds_low, p.cycle_seconds_high, r.run_id, s.volume, s.description, p.placements,
    p.not_placed, p.left_out_lines, p.unknown_placements, p.subtours, p.lower_bound_subtours,
    p.subtours_low, p.subtours_high, p.estimated_placements, p.plan_id,
    r.run_number, r.kind, r.started_at, p.cycle_seconds_with_changes
FROM pmf_plans p
JOIN pmf_run_plans s ON s.plan_id = p.plan_id
JOIN pmf_runs r
    ON r.kind = s.kind
    AND r.run_number >= s.first_run
    AND (s.last_run IS NULL OR r.run_number <= s.last_run)
WHERE r.status = 'published' AND p.result_kind = 'line'
