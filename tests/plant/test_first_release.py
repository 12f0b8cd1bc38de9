"""A plant, and its users' rights, from before there were lines."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from pmf_core.pipeline.extract.from_plant import extract_modules
from pmf_core.plant.tables import PLANT_TABLES
from tests.users import user_of

LATER_TABLES = [name for name, table in PLANT_TABLES.items() if table.is_later]
FIRST_TABLES = [name for name in PLANT_TABLES if name not in LATER_TABLES]
on_servers = pytest.mark.parametrize("site", ["postgres", "mariadb"], indirect=True)


def as_first_made(site):
    site.with_small_plant()
    for name in LATER_TABLES:
        site.sql(f"DROP TABLE {name}")
    site.sql("ALTER TABLE machines DROP COLUMN feeder_slots")


def warnings_of(site, url=None):
    with closing(extract_modules(replace(site.settings, plant_url=url or site.url))) as snapshot:
        assert snapshot.reading.bom_lines == 4
        return list(snapshot.reading.warnings)


@on_servers
def test_a_reader_hears_of_missing_rights_only_once_there_are_lines(site):
    site.with_small_plant().add("line_setups", {"line_id": "L", "setup_id": "S1"})
    with user_of(site, FIRST_TABLES) as url:
        assert warnings_of(site, url) == []
    with user_of(site, [*FIRST_TABLES, "line_setups", "part_feeders"]) as url:
        [warning] = warnings_of(site, url)
    assert "may not read module_lines" in warning


@on_servers
def test_a_user_who_may_not_change_tables_loads_what_fits_them(site):
    as_first_made(site)
    with user_of(site, FIRST_TABLES, "SELECT, INSERT, DELETE") as url:
        Path("machines.csv").write_text("machine_id,positions\nM,4\n")
        site.pmf("load", ".", PMF_PLANT_URL=url)
        Path("machines.csv").write_text("machine_id,positions,feeder_slots\nM,5,40\n")
        assert "lacks feeder_slots" in site.pmf("load", ".", status=1, PMF_PLANT_URL=url).stderr
    assert site.sql("SELECT positions FROM machines") == [(4,)]
    site.pmf("load", ".")
    assert site.sql("SELECT positions, feeder_slots FROM machines") == [(5, 40)]


def test_a_sites_own_tables_with_the_new_names_are_left_alone(site):
    as_first_made(site)
    for name in ("line_setups", "part_feeders"):
        site.sql(f"CREATE TABLE {name} (line_id INTEGER, note TEXT)")
        site.add(name, {"line_id": 1})
    Path("machines.csv").write_text("machine_id,positions\nM,3\n")
    site.pmf("load", ".")
    site.pmf("init")
    assert warnings_of(site) == []
    Path("line_setups.csv").write_text("line_id,setup_id\n")
    assert "not pmf's" in site.pmf("load", ".", status=1).stderr
    assert site.sql("SELECT line_id FROM line_setups") == [(1,)]


def test_module_lines_without_line_setups_makes_no_plans(lite):
    lite.sql("DROP TABLE line_setups")
    lite.sql("DROP TABLE module_lines")
    lite.sql("CREATE TABLE module_lines AS SELECT 'A' AS module_id, 10 AS line_id")
    [warning] = warnings_of(lite)
    assert "means nothing without line_setups" in warning
    lite.run()
    assert lite.sql("SELECT count(*) FROM pmf_plans") == [(2,)]


@pytest.mark.parametrize("site", ["postgres"], indirect=True)
def test_adding_columns_gives_way_to_a_reader(site, monkeypatch):
    as_first_made(site)
    with site.engine.connect() as reader:
        # Should pmf wait instead, this ends the test.
        reader.exec_driver_sql("SET idle_in_transaction_session_timeout = '20s'")
        reader.exec_driver_sql("SELECT * FROM machines")
        monkeypatch.setattr("tenacity.nap.time.sleep", lambda _: reader.rollback())
        assert "Trying again" in site.pmf("init").stderr
    assert site.sql("SELECT feeder_slots FROM machines") == [(None,)]
