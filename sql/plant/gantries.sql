-- Required: machine_id, x_speed_mm_s, y_speed_mm_s, x_acceleration_mm_s2, y_acceleration_mm_s2,
--     seconds_per_pick, seconds_per_place, board_x_mm, board_y_mm
-- Optional: gang_picks, camera_x_mm, camera_y_mm, seconds_per_look, changer_x_mm, changer_y_mm
SELECT * FROM gantries
