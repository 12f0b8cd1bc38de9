-- Required: module_id
-- Optional: boards_per_panel, volume, description, revision, panel_columns, panel_step_x_mm,
--     panel_step_y_mm
SELECT * FROM modules
