SELECT
    r.run_id, r.previous_run_id, r.started_at,
    COALESCE(n.module_id, o.module_id) AS module_id,
    COALESCE(n.line_id, o.line_id) AS line_id,
    COALESCE(n.side, o.side) AS side,
    -- Other parts mean other nozzles too, so rules count as a cause only beside the same BOM.
    CASE
        WHEN o.plan_id IS NULL THEN 'new'
        WHEN n.plan_id IS NULL THEN 'removed'
        WHEN n.bom_key <> o.bom_key AND n.setup_key <> o.setup_key THEN 'BOM and setup'
        WHEN n.bom_key <> o.bom_key THEN 'BOM'
        WHEN n.setup_key <> o.setup_key AND n.rules_key <> o.rules_key THEN 'setup and nozzle rules'
        WHEN n.setup_key <> o.setup_key THEN 'setup'
        WHEN n.rules_key <> o.rules_key THEN 'nozzle rules'
        ELSE 'version or limits'
    END AS cause,
    o.status AS previous_status, n.status,
    o.subtours AS previous_subtours, n.subtours,
    o.placements AS previous_placements, n.placements,
    o.cycle_seconds AS previous_cycle_seconds, n.cycle_seconds,
    c.plan_id, c.previous_plan_id
FROM pmf_plan_changes c
JOIN pmf_runs r ON r.run_number = c.run_number
LEFT JOIN pmf_plans n ON n.plan_id = c.plan_id
LEFT JOIN pmf_plans o ON o.plan_id = c.previous_plan_id
WHERE COALESCE(n.result_kind, o.result_kind) = 'line'
