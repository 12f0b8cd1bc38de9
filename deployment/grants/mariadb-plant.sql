-- The user in PMF_PLANT_URL. Run this in the plant database.
-- With queries of your own, name the tables that they read instead.
-- The account stays locked until: ALTER USER pmf_plant_reader IDENTIFIED BY '...' ACCOUNT UNLOCK
CREATE USER pmf_plant_reader ACCOUNT LOCK;
GRANT SELECT ON modules TO pmf_plant_reader;
GRANT SELECT ON module_setups TO pmf_plant_reader;
GRANT SELECT ON bom_lines TO pmf_plant_reader;
GRANT SELECT ON machines TO pmf_plant_reader;
GRANT SELECT ON setups TO pmf_plant_reader;
GRANT SELECT ON setup_positions TO pmf_plant_reader;
-- Leave out those that the plant does not have.
GRANT SELECT ON nozzle_parts TO pmf_plant_reader;
GRANT SELECT ON nozzle_packages TO pmf_plant_reader;
GRANT SELECT ON nozzle_ranges TO pmf_plant_reader;
GRANT SELECT ON nozzle_stock TO pmf_plant_reader;
GRANT SELECT ON packages TO pmf_plant_reader;
GRANT SELECT ON line_setups TO pmf_plant_reader;
GRANT SELECT ON module_lines TO pmf_plant_reader;
GRANT SELECT ON part_feeders TO pmf_plant_reader;
GRANT SELECT ON placements TO pmf_plant_reader;
GRANT SELECT ON part_aliases TO pmf_plant_reader;
GRANT SELECT ON gantries TO pmf_plant_reader;
GRANT SELECT ON head_offsets TO pmf_plant_reader;
GRANT SELECT ON racks TO pmf_plant_reader;
GRANT SELECT ON loaded_feeders TO pmf_plant_reader;
GRANT SELECT ON position_nozzles TO pmf_plant_reader;
GRANT SELECT ON work_orders TO pmf_plant_reader;
GRANT SELECT ON changeovers TO pmf_plant_reader;
GRANT SELECT ON shifts TO pmf_plant_reader;
GRANT SELECT ON measured_times TO pmf_plant_reader;
