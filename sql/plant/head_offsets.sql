-- Required: machine_id, position, x_mm, y_mm
SELECT * FROM head_offsets
