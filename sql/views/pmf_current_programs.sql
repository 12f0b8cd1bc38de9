SELECT
    p.module_id, p.setup_id, p.line_id, p.side, d.seconds, d.lower_bound_seconds, d.subtours,
    d.status, d.machine_id, d.placements, d.changes, d.strokes, d.travel_seconds, d.pick_seconds,
    d.look_seconds, d.place_seconds, d.change_seconds, d.tall_parts_last, d.plain_seconds,
    d.busiest_part, d.seconds_with_another_reel, r.run_id
FROM pmf_plans p
JOIN pmf_programs d ON d.plan_id = p.plan_id
JOIN pmf_run_plans s ON s.plan_id = p.plan_id
-- An open span reaches to the latest published night.
JOIN pmf_runs r ON r.run_number = COALESCE(
    s.last_run,
    (SELECT MAX(run_number) FROM pmf_runs WHERE kind = 'nightly' AND status = 'published')
)
WHERE s.is_current
