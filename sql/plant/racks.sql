-- Required: machine_id, rack, slots, x_mm, y_mm, step_x_mm, step_y_mm
SELECT * FROM racks
