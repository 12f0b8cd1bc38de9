SELECT
    p.module_id, p.setup_id, p.line_id, p.side, d.part, d.rack, d.slot, d.slots, d.quantity,
    d.package, d.tape_width_mm, d.is_fixed, r.run_id
FROM pmf_plans p
JOIN pmf_feeder_slots d ON d.plan_id = p.plan_id
JOIN pmf_run_plans s ON s.plan_id = p.plan_id
-- An open span reaches to the latest published night.
JOIN pmf_runs r ON r.run_number = COALESCE(
    s.last_run,
    (SELECT MAX(run_number) FROM pmf_runs WHERE kind = 'nightly' AND status = 'published')
)
WHERE s.is_current
