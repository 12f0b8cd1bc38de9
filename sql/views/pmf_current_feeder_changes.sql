SELECT
    d.sequence, d.order_id, d.side, d.machine_id, d.part, d.action, d.rack, d.slot, d.components,
    r.run_id
FROM pmf_feeder_changes d
JOIN pmf_run_plans s ON s.plan_id = d.plan_id
JOIN pmf_runs r ON r.run_number = s.first_run
WHERE s.is_current
