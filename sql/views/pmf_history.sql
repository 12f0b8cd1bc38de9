SELECT
    p.module_id, p.setup_id, p.side, p.status, p.subtours, p.placements, p.best_subtours,
    r.run_id, s.volume, s.description, p.machine_id, p.positions, p.not_placed, p.left_out_lines,
    p.slot_use, p.bottleneck, p.seconds, p.best_status, p.best_action, p.recommended_changes,
    p.recommended_subtours, p.recommended_seconds, p.plan_id,
    r.run_number, r.kind, r.started_at, p.subtours_low, p.subtours_high, p.unknown_placements, p.estimated_placements
FROM pmf_plans p
JOIN pmf_run_plans s ON s.plan_id = p.plan_id
JOIN pmf_runs r
    ON r.kind = s.kind
    AND r.run_number >= s.first_run
    AND (s.last_run IS NULL OR r.run_number <= s.last_run)
WHERE r.status = 'published' AND p.result_kind = 'setup'
