import csv
from pathlib import Path

import pytest

from pmf_core.files.machines.configuration import read_configuration
from tests.shared_data import SHARED, needs_shared
from tests.site import new_site

OPENPNP = SHARED / "openpnp"


def place(tag, x, y, units="Millimeters"):
    return f'<{tag} units="{units}" x="{x}" y="{y}"/>'


def tips(*ids):
    listed = "".join(f"<string> {tip_id} </string>" for tip_id in ids)
    return f"<compatible-nozzle-tip-ids>{listed}</compatible-nozzle-tip-ids>"


def axis(letter, speed, units):
    rates = f'<feedrate-per-second value="{speed}" units="{units}"/>'
    rates += '<acceleration-per-second-2 value="4000" units="Millimeters"/>'
    return f'<axis id="{letter}" type="{letter}">{rates}</axis>'


def feeder(name, kind, part, *children, enabled="true", more=""):
    said = f'class="x.{kind}" name="{name}" enabled="{enabled}" part-id="{part}" {more}'
    return f"<feeder {said}>{''.join(children)}</feeder>"


FEEDERS = [
    feeder("a", "AutoFeeder", "chip-10k", place("location", 100, 0)),
    feeder("b", "AutoFeeder", "chip-1k", place("location", 112.3, 0.4), enabled="false"),
    feeder("c", "SlotAutoFeeder", "", place("location", 121, 0), more='feeder-id="F1"'),
    feeder("tray", "ReferenceTrayFeeder", "BIG-mcu", place("location", 10, 4, "Inches")),
    feeder(
        *("strip", "ReferenceStripFeeder", "chip-1u", place("location", 0, 0)),
        *(place("reference-hole-location", 300, 50), place("last-hole-location", 300, 54)),
        '<tape-width value="12" units="Millimeters"/>',
    ),
    feeder(
        *("blinds", "BlindsFeeder", "", place("location", 1, 1)),
        *(place("fiducial-1-location", 400, 500), place("fiducial-2-location", 480, 500)),
        '<pocket-centerline value="14" units="Millimeters"/>',
    ),
    feeder("bus", "PhotonFeeder", "chip-2u", place("location", 0, 0)),
]
MACHINE = f"""<openpnp-machine><machine speed="0.5">
<axes>{axis("X", 600, "Millimeters")}{axis("Y", 0.4, "Meters")}</axes>
<heads><head><nozzles>
<nozzle current-nozzle-tip-id="T1" changer-enabled="true" pick-dwell-milliseconds="100">
{place("head-offsets", -1, 0, "Inches")}{tips("T1", "GONE")}</nozzle>
<nozzle pick-dwell-milliseconds="100">{place("head-offsets", 20, 0)}{tips("T1", "T2")}</nozzle>
</nozzles></head></heads>
<feeders>{"".join(FEEDERS)}</feeders>
<cameras><camera looking="Up" settle-time-ms="150">
{place("head-offsets", 50, 60)}</camera></cameras>
<part-alignments><part-alignment enabled="true"/></part-alignments>
<nozzle-tips><nozzle-tip id="T1" name="=fine">
{place("changer-start-location", 10, 200)}</nozzle-tip>
<nozzle-tip id="T2" name="coarse">
{place("changer-start-location", 30, 200)}</nozzle-tip></nozzle-tips>
<properties><entry><object><banks><bank>
<feeders><feeder id="F1" part-id="chip-47k">{place("offsets", 3, 0)}</feeder>
</feeders></bank>
</banks></object></entry><entry><object><slots><slot address="7">{place("location", 5, 300)}</slot>
<slot address="8"/></slots></object></entry></properties>
<drivers><driver max-feed-rate="12000"/></drivers>
</machine></openpnp-machine>"""
PACKAGES = f"""<openpnp-packages>
<package id="chip"><footprint body-width="0.8" body-height="1.6"/>{tips("T1", "GONE")}</package>
<package id="BIG">{tips("T2")}</package><package id="FIDUCIAL-1">{tips("T1")}</package>
</openpnp-packages>"""
PARTS = """<openpnp-parts><part id="chip-10k" package-id="chip" height="0.45"/>
<part id="chip-1u" package-id="chip" height="0.09" height-units="Centimeters"/></openpnp-parts>"""


@pytest.fixture
def config():
    (folder := Path("config")).mkdir()
    for name, text in (("machine", MACHINE), ("packages", PACKAGES), ("parts", PARTS)):
        (folder / f"{name}.xml").write_text(text)
    return folder


@pytest.fixture
def empty(tmp_path):
    with new_site("sqlite", tmp_path) as site:
        site.pmf("init")
        yield site


def import_and_load(site, folder, name, out="tables"):
    notes = site.json("openpnp", folder, "--machine", name, "--out", out)["notes"]
    site.pmf("load", out)
    return " ".join(notes)


def test_a_configuration_becomes_plant_tables(empty, config):
    notes = import_and_load(empty, config, "DESK")
    assert "Position 2 holds coarse" in notes
    assert "limits each move to 200 mm/s" in notes
    assert "Both axes" not in notes

    def rows(table, columns):
        return sorted(empty.sql(f"SELECT {columns} FROM {table}"), key=str)

    assert rows("machines", "machine_id, positions, max_changes") == [("DESK", 2, 2)]
    assert rows("setup_positions", "setup_id, position, nozzle") == [
        ("DESK", 1, "=fine"),
        ("DESK", 2, "coarse"),
    ]
    assert rows("head_offsets", "position, x_mm") == [(1, -25.4), (2, 20)]
    assert rows("position_nozzles", "position, nozzle")[:2] == [(1, "=fine"), (2, "=fine")]
    rates = "x_speed_mm_s, y_speed_mm_s, x_acceleration_mm_s2, seconds_per_pick, seconds_per_look"
    assert rows("gantries", f"{rates}, camera_x_mm, changer_x_mm") == [
        (300, 200, 1000, 0.4, 0.15, 50, 20)
    ]
    assert rows("racks", "rack, slots, x_mm, y_mm, step_x_mm") == [
        ("Slot 7", 1, 5, 300, 8),
        ("a to c", 3, 100, 0, 12),
        ("blinds", 1, 400, 514, 8),
        ("strip", 1, 294.5, 48, 12),
        ("tray", 1, 254, 101.6, 8),
    ]
    assert rows("loaded_feeders", "part, rack, slot, fixed") == [
        ("BIG-mcu", "tray", 1, 1),
        ("chip-10k", "a to c", 1, 0),
        ("chip-1u", "strip", 1, 0),
        ("chip-2u", None, None, None),
        ("chip-47k", "a to c", 3, 0),
    ]
    assert rows("nozzle_packages", "package, nozzle") == [("BIG", "coarse"), ("chip", "=fine")]
    assert rows("packages", "package, length_mm, width_mm, height_mm, tape_width_mm") == [
        ("chip", 1.6, 0.8, 0.9, 12)
    ]


@pytest.mark.parametrize(
    ("encoding", "start"),
    [("utf-16", ""), ("cp1252", ""), ("cp1251", '<?xml version="1.0" encoding="windows-1251"?>')],
)
def test_files_are_read_in_the_encoding_that_an_editor_left(config, encoding, start):
    for name, text in (("machine", MACHINE), ("parts", PARTS)):
        (config / f"{name}.xml").write_text(start + text.replace("-1u", "-1µ"), encoding)
    found = read_configuration(config)
    assert "chip-1µ" in found.parts.keys() & {feeder.part for feeder in found.feeders}


def test_a_file_of_something_else_is_told_of(config):
    (config / "parts.xml").write_text(PACKAGES)
    assert "parts.xml lists no part." in read_configuration(config).notes[0]


def test_an_rfid_chip_is_no_fiducial(empty, config):
    (config / "packages.xml").write_text(PACKAGES.replace("BIG", "RFID-8"))
    import_and_load(empty, config, "M")
    assert sorted(empty.sql("SELECT package FROM nozzle_packages")) == [("RFID-8",), ("chip",)]


def test_a_second_machine_is_added_and_no_plan_of_the_first_is_lost(lite, config):
    lite.sql("DELETE FROM nozzle_packages WHERE package = 'chip'")
    lite.add("packages", {"package": "chip", "mounting": "smd", "length_mm": 2, "width_mm": 1})
    lite.add("nozzle_ranges", {"nozzle": "small", "min_width_mm": 0.5, "max_width_mm": 2})
    for name in ("ONE", "TWO"):
        lite.pmf("openpnp", config, "--machine", name, "--out", "tables")
    lite.pmf("load", "tables")
    assert lite.sql("SELECT machine_id FROM machines ORDER BY 1") == [("M",), ("ONE",), ("TWO",)]
    assert lite.sql("SELECT width_mm FROM packages") == [(1,)]
    lite.run()
    assert lite.subtours() == {"A": 6, "B": 3}

    again = lite.pmf("openpnp", config, "--machine", "one", "--out", "other", status=1)
    assert "There is a machine ONE already" in again.stderr
    lite.add("machines", {"machine_id": "LATER", "positions": 1})
    stale = lite.pmf("openpnp", config, "--machine", "THREE", "--out", "tables", status=1)
    assert "lack the plant's machine LATER" in stale.stderr


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (MACHINE[:900], "cut off"),
        ("", "the file is empty"),
        (MACHINE.replace('speed="0.5"', 'speed="0.0001"'), "an axis would not move"),
        (MACHINE.replace('x="112.3"', 'x="far"'), "'far' is not a number"),
        ("<openpnp-parts/>", "describes no machine"),
        ("<openpnp-machine><machine/></openpnp-machine>", "has no nozzle"),
        (f'<!DOCTYPE x [<!ENTITY a "b">]>{MACHINE}', "never expands"),
    ],
    ids=["cut", "empty", "still", "number", "other", "bare", "entity"],
)
def test_a_bad_file_is_refused_with_its_place(empty, config, text, said):
    (config / "machine.xml").write_text(text)
    error = empty.pmf("openpnp", config, "--machine", "M", "--out", "tables", status=1).stderr
    assert "machine.xml" in error
    assert said in error
    assert not Path("tables").exists()


@needs_shared
@pytest.mark.parametrize(
    ("name", "positions", "slots"),
    [("chrispville", 2, 11), ("lumen-jonnerd", 1, 19), ("jobprocessortest", 2, 8)],
)
def test_real_configurations_become_plants_that_check_accepts(empty, name, positions, slots):
    import_and_load(empty, OPENPNP / name, "M")
    assert empty.sql("SELECT positions FROM machines") == [(positions,)]
    assert empty.sql("SELECT sum(slots) FROM racks") == [(slots,)]
    empty.add_module("ONE", {"package": "R_0603_1608Metric"}, setup_id="M")
    found = empty.json("check")
    assert [p for p in found["problems"] if p["kind"] != "no_nozzle"] == found["warnings"] == []


@needs_shared
def test_openpnps_own_test_job_is_planned_on_its_own_machine(empty):
    folder = OPENPNP / "jobprocessortest"
    import_and_load(empty, folder, "M")
    job = folder / "pnp-test-panelized.job.xml"
    plans = empty.json("plan", job, "--setup", "M", "--program", PMF_PROGRAM_EFFORT="20")["plans"]
    assert [(plan["status"], plan["placements"]) for plan in plans] == [("optimal", 12)] * 2
    with Path("tables/loaded_feeders.csv").open(encoding="utf-8-sig") as file:
        loaded = {row["part"] for row in csv.DictReader(file)}
    for plan in plans:
        assert sum(move["action"] == "place" for move in plan["program"]["moves"]) == 12
        assert {a["part"] for a in plan["assignments"]} <= loaded
