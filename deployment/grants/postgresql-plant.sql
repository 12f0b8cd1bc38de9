-- The user in PMF_PLANT_URL. Run this in the plant database, then set a password with \password.
-- With queries of your own, name the tables that they read instead.
CREATE ROLE pmf_plant_reader LOGIN;
ALTER ROLE pmf_plant_reader SET default_transaction_read_only = on;
GRANT USAGE ON SCHEMA public TO pmf_plant_reader;
GRANT SELECT ON modules, module_setups, bom_lines, machines, setups, setup_positions
TO pmf_plant_reader;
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
