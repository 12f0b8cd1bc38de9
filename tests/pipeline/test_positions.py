from contextlib import closing

import pytest

from pmf_core.catalog.footprints import Footprint
from pmf_core.catalog.rules import NozzleRules
from pmf_core.jobs.site import site_plant
from pmf_core.kept.packages import save_packages
from pmf_core.pipeline.extract.from_plant import extract_modules
from pmf_core.plant.part import Part
from pmf_core.plant.positions import Spot


def place(site, *rows, module="P"):
    names = ("designator", "x_mm", "y_mm", "rotation", "part")
    site.add(
        "placements", *({"module_id": module, **dict(zip(names, r, strict=False))} for r in rows)
    )


def positions(site, module="P"):
    with closing(extract_modules(site.settings, positions=True)) as snapshot:
        return {k: v for boms in snapshot.batches() for k, v in boms.positions().items()}[module]


def test_the_bom_gives_each_position_its_part_side_and_dnp(site):
    site.with_small_plant().add_module(
        "P",
        {"designators": "R1-R2"},
        {"part": "c", "designators": "C1", "quantity": 1, "side": "bottom"},
        {"part": "c", "designators": "C2", "quantity": 1, "dnp": True},
        {"part": "bare"},
        panel_columns=2,
    )
    place(site, ("r1", 1, 2, -90), ("R2", 3, 4), ("C1", 5, 6), ("C2", 7, 8))
    place(site, ("U1", 0, 0, 0, "bare"), ("U2", 0, 9, 0, "bare"))
    found = positions(site)
    assert (found.faults, found.panel_columns) == ([], 2)
    assert sorted(found.spots) == [
        Spot("C1", 5, 6, None, "c", "bottom"),
        Spot("C2", 7, 8, None, None, "top", dnp=True),
        Spot("R1", 1, 2, 270, "r", "top"),
        Spot("R2", 3, 4, None, "r", "top"),
        Spot("U1", 0, 0, 0, "bare", "top"),
        Spot("U2", 0, 9, 0, "bare", "top"),
    ]
    [own] = found.of(Part("r", "chip", 3, "R2", ()), "top", boards_per_panel=3)
    assert own.designator == "R2"


def test_where_positions_and_bom_disagree_is_said_and_no_doubtful_one_is_used(lite):
    lite.add_module("P", {"designators": "R1 R2 R3 R4", "quantity": 4}, {"part": "bare"})
    place(lite, ("R1", 1, 1), ("R1", 2, 2), ("R2", 1e9, 0), ("R4", 4, 4, 0, "other"))
    place(lite, ("FID1", 0, 0), ("U1", 0, 0, 0, "bare"))
    found = positions(lite)
    assert [spot.designator for spot in found.spots if spot.part] == ["R4"]
    expected = ["x_mm of R2", "has R2 and R3,", "for FID1,", "for R1,", "parts for R4", "'bare'"]
    assert all(text in fault for text, fault in zip(expected, found.faults, strict=True))


def test_moving_a_component_replans_no_count(lite):
    lite.add_module("P", {"designators": "R1 R2"})
    place(lite, ("R1", 1, 1), ("R2", 2, 2))
    lite.run()
    before = lite.sql("SELECT COUNT(*) FROM pmf_plans")
    lite.sql("UPDATE placements SET x_mm = 9")
    lite.run()
    assert lite.sql("SELECT COUNT(*) FROM pmf_plans") == before


@pytest.mark.parametrize(
    ("package", "height_mm", "tape_mm"),
    [
        ("R_0402_1005Metric", None, 8),
        ("R_2512_6332Metric", None, 12),
        ("SOT-23", 1.2, 8),
        ("SOIC-8_3.9x4.9mm_P1.27mm", 1.75, 12),
        ("SOIC-14_3.9x8.7mm_P1.27mm", 1.75, 16),
        ("SOIC-20W_7.5x12.8mm_P1.27mm", 2.65, 24),
        ("TSSOP-20_4.4x6.5mm_P0.65mm", 1.2, 16),
        ("QFN-32-1EP_5x5mm_P0.5mm", 1.0, 12),
        ("LQFP-48_7x7mm_P0.5mm", 1.6, 16),
        ("TQFP-144_20x20mm_P0.5mm", 1.2, 44),
        ("TO-263-2", 4.85, 24),
        ("chip", None, None),
    ],
)
def test_standard_packages_have_their_height_and_tape(package, height_mm, tape_mm):
    assert NozzleRules().height_and_tape(package) == (height_mm, tape_mm)


def test_a_tape_gives_the_slots_unless_part_feeders_does(lite):
    lite.add("packages", {"package": "ic", "mounting": "smd", "tape_width_mm": 24})
    lite.add("part_feeders", {"part": "narrow", "feeder_width": 1}, {"part": "mcu", "feeders": 2})
    save_packages(lite.settings, [Footprint("ic", "smd", 9, 9, 5, 16)], "person")
    plant = site_plant(lite.settings)
    assert plant.feeding("mcu", "IC") == (5, 24, 3)
    assert plant.feeding("mcu", "ic", pitch_mm=10.5).slots == 3
    assert plant.feeding("narrow", "ic") == (5, 24, 1)
    assert plant.feeding("1k", "chip") == (None, None, 1)
