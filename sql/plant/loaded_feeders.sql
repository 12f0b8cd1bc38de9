-- Required: machine_id, part
-- Optional: rack, slot, fixed
SELECT * FROM loaded_feeders
