SELECT
    c.module_id, c.line_id, c.side, l.setup_id, l.subtours, l.placements, l.seconds, l.sequence,
    l.machine_id, l.feeders, l.feeder_slots_used, c.run_id, l.changes, l.restoring_changes,
    l.mounts
FROM pmf_current_line_plans c
JOIN pmf_line_loads l ON l.plan_id = c.plan_id
