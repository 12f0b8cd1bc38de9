from contextlib import closing

import pytest

from pmf_core.pipeline.extract.step import extract
from pmf_core.pipeline.request import Request
from pmf_core.planning.programs.gantry import Gantry, Rack
from pmf_core.plant.gantry import LoadedFeeder
from tests.gantries import RACK, with_gantry


def plant_of(site):
    with closing(extract(site.settings, Request())) as snapshot:
        return snapshot.plant


def test_a_machine_has_its_gantry_feeders_and_the_slots_of_its_racks(lite):
    with_gantry(lite, camera_x_mm=5, camera_y_mm=60, seconds_per_look=0.05)
    lite.sql("UPDATE machines SET seconds_per_change = 2")
    lite.add("position_nozzles", {"machine_id": "M", "position": 3, "nozzle": "LARGE"})
    lite.add(
        "loaded_feeders",
        {"machine_id": "M", "part": "1k", "slot": 4, "fixed": True},
        {"machine_id": "M", "part": "mcu", "rack": "rear", "slot": 1},
    )
    machine = plant_of(lite).machines["M"]
    assert machine.gantry == Gantry(
        [(0, 0), (20, 0), (40, 0)],
        [Rack("front", (0, 0), (10, 0), 20)],
        *((40, 120), (800, 600), (9000, 7000), 0.1, 0.15, True, (5, 60), 0.05, (300, 60), 2),
        position_nozzles={3: ["large"]},
    )
    assert machine.loaded == (LoadedFeeder("1k", "front", 4, True), LoadedFeeder("mcu"))
    assert machine.position_nozzles == {3: ("large",)}
    assert (machine.feeder_slots, machine.pitch_mm) == (20, 10)
    lite.sql("UPDATE machines SET feeder_slots = 7")
    assert plant_of(lite).machines["M"].feeder_slots == 7


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ("UPDATE gantries SET x_speed_mm_s = 0", "x_speed_mm_s of machine M in gantries is 0"),
        ("UPDATE gantries SET x_speed_mm_s = 0.5", "cannot be used. speed_mm_s in x is 0.5"),
        ("UPDATE gantries SET camera_x_mm = 1", "only one of camera_x_mm and camera_y_mm"),
        ("DELETE FROM gantries", "has no rows in gantries"),
        ("DELETE FROM head_offsets WHERE position = 2", "has the positions 1 and 3 of machine M"),
        ("UPDATE racks SET step_x_mm = 0", "step_mm is (0, 0)"),
        ("UPDATE racks SET x_mm = 'left'", "x_mm of machine M in racks is 'left'"),
        ("INSERT INTO position_nozzles VALUES ('M', 4, 'small')", "a position from 1 to 3"),
        ("INSERT INTO loaded_feeders VALUES ('M', '1k', 'front', 21, 1)", "1 to 20 of 'front'"),
    ],
)
def test_bad_geometry_is_a_reason_and_changes_no_plan(lite, fault, said):
    fingerprints = "SELECT fingerprint FROM pmf_plans WHERE result_kind = 'setup'"
    with_gantry(lite).run()
    before = lite.sql(fingerprints)
    lite.sql(fault)
    machine = plant_of(lite).machines["M"]
    [reason] = machine.geometry_faults
    assert said in reason
    assert machine.gantry is None
    lite.run()
    assert lite.sql(fingerprints) == before


def test_geometry_of_no_machine_is_a_warning(lite):
    lite.add("racks", {"machine_id": "m"} | RACK)
    assert plant_of(lite).warnings == ("racks names m, which machines lacks. Correct the id.",)
