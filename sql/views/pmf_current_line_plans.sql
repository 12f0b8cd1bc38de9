SELECT
    p.module_id, p.line_id, p.side, p.status, p.cycle_seconds, p.lower_bound_seconds,
    p.cycle_seconds_low, p.cycle_seconds_high, r.run_id, s.volume, s.description, p.placements,
    p.not_placed, p.left_out_lines, p.unknown_placements, p.subtours, p.lower_bound_subtours,
    p.subtours_low, p.subtours_high, p.estimated_placements, p.plan_id,
    p.cycle_seconds_with_changes
FROM pmf_plans p
JOIN pmf_run_plans s ON s.plan_id = p.plan_id
-- An open span reaches to the latest published night.
JOIN pmf_runs r ON r.run_number = COALESCE(
    s.last_run,
    (SELECT MAX(run_number) FROM pmf_runs WHERE kind = 'nightly' AND status = 'published')
)
WHERE s.is_current AND p.result_kind = 'line'
