-- Required: seconds_per_changeover, seconds_per_feeder
-- Optional: line_id, setup_id
SELECT * FROM changeovers
