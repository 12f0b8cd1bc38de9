-- Required: package, mounting
-- Optional: length_mm, width_mm, height_mm, tape_width_mm
SELECT * FROM packages
