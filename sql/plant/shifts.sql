-- Required: day
-- Optional: starts, ends
SELECT * FROM shifts
