-- Required: module_id, designator, x_mm, y_mm
-- Optional: rotation, part
SELECT * FROM placements
