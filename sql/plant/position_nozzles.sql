-- Required: machine_id, position, nozzle
SELECT * FROM position_nozzles
