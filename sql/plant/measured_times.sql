-- Required: module_id, setup_id, seconds
-- Optional: side, line_id, measured_at
SELECT * FROM measured_times
