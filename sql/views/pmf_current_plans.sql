SELECT
    p.module_id, p.setup_id, p.side, p.status, p.subtours, p.placements, p.best_subtours,
    r.run_id, s.volume, s.description, p.machine_id, p.positions, p.not_placed, p.left_out_lines,
    p.slot_use, p.bottleneck, p.seconds, p.best_status, p.best_action, p.recommended_changes,
    p.recommended_subtours, p.recommended_seconds, p.plan_id,
    p.subtours_low, p.subtours_high, p.unknown_placements, p.estimated_placements
FROM pmf_plans p
JOIN pmf_run_plans s ON s.plan_id = p.plan_id
-- An open span reaches to the latest published night.
JOIN pmf_runs r ON r.run_number = COALESCE(
    s.last_run,
    (SELECT MAX(run_number) FROM pmf_runs WHERE kind = 'nightly' AND status = 'published')
)
WHERE s.is_current AND p.result_kind = 'setup'
