import gzip
import subprocess
import sys

import ncompress
import pytest

from pmf_core.catalog.footprints import Footprint
from pmf_core.errors import InputError
from pmf_core.files.designs.reading import read_design
from tests.files.designs.samples import ALL, PARTS, TEXTS, edited, odb, tarred, zipped


@pytest.mark.parametrize("form", ALL)
def test_every_format_gives_the_same_board(design, form):
    board = design(ALL[form])
    assert [(c.designator, c.package, c.value, c.side, c.dnp) for c in board.components] == [
        (name, package, value, "bottom" if name == "U1" else "top", name == "C1")
        for name, package, value, _, _ in PARTS
    ]
    assert (board.warnings, board.has_sides, board.sources[0].kind) == ((), True, "design")
    corners = {point for stroke in board.outline for point in stroke}
    assert {(x, abs(y)) for x, y in corners} == {(0, 0), (30, 0), (30, 20), (0, 20)}
    resistor, _, header, fiducial, amplifier = board.components
    assert (resistor.x_mm, resistor.y_mm, resistor.rotation) == (10, 5, 0)
    if form == "openpnp":
        assert (resistor.drawing, fiducial.mounting) == (None, "none")
        return
    assert (resistor.part, resistor.mounting) == ("10k CHIP", None)
    assert resistor.drawing == Footprint("CHIP", "smd", 1.6, 0.8)
    assert amplifier.drawing == Footprint("AMP", "smd", 4.9, 3.9)
    assert (amplifier.x_mm, amplifier.y_mm, amplifier.rotation % 180) == (18, 9, 90)
    assert amplifier.is_upright
    assert (header.drawing.mounting, fiducial.drawing.mounting) == ("through_hole", "none")


@pytest.mark.parametrize("form", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(design, form, encoding):
    resaved = ("\n" + TEXTS[form]).replace("\n", "\r\n").encode(encoding)
    assert design(resaved).components == design(TEXTS[form]).components


def test_a_declared_encoding_is_used(named):
    text = edited(TEXTS["eagle"], "utf-8", "windows-1251", "1µF", "Я")
    assert named(text.encode("cp1251"))["C1"].value == "Я"


WRAPPED = {
    "tar": tarred(odb(), "w"),
    "compress": tarred({f"{n}.Z": ncompress.compress(t.encode()) for n, t in odb().items()}),
    "gzip": zipped({f"{name}.gz": gzip.compress(text.encode()) for name, text in odb().items()}),
    "windows": zipped({f"A/{name}".upper().replace("/", "\\"): t for name, t in odb().items()}),
    "nested": zipped({"readme.txt": "", "job.tgz": ALL["odb.tgz"]}),
    "zipped design": zipped({"a.xml": "<a/>", "b.xml": ALL["ipc2581"], "__MACOSX/._b.xml": ""}),
    "gzipped design": gzip.compress(ALL["kicad"].encode()),
}


@pytest.mark.parametrize("form", WRAPPED)
def test_archives(named, form):
    assert named(WRAPPED[form]) == named(ALL["kicad"]) | {"U1": named(WRAPPED[form])["U1"]}
    assert named(WRAPPED[form])["U1"].x_mm == 18


def test_an_unpacked_job(design, tmp_path):
    for name, text in odb().items():
        (tmp_path / "out/job" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "out/job" / name).write_text(text, "utf-8")
    for folder in ("out", "out/job"):
        assert read_design(tmp_path / folder).components == design(ALL["odb.tgz"]).components
    assert read_design(tmp_path / "out/job/steps") is None


def test_an_archive_of_two_designs(design):
    with pytest.raises(InputError, match=r"a\.brd and b\.cad\. Unpack it"):
        design(zipped({"a.brd": ALL["eagle"], "b.cad": ALL["gencad"]}))


def test_tables_are_no_designs_and_cost_no_parser(tmp_path):
    from tests.files.conftest import write_ods, write_xls, write_xlsx

    for suffix, write in {"xlsx": write_xlsx, "xls": write_xls, "ods": write_ods}.items():
        write(tmp_path / f"bom.{suffix}", {"BOM": [["Ref", "Value"], ["R1", "1k"]]})
    texts = ["", "Ref,Value\nR1,1k", "<html><table>", '<?xml version="1.0"?><Workbook>', "(module)"]
    for index, text in enumerate(texts):
        (tmp_path / f"{index}.brd").write_text(text)
    code = """import sys, pathlib
from pmf_core.files.designs.reading import read_design
here = pathlib.Path(sys.argv[1])
assert not any(read_design(path) for path in [here, here / "absent", *here.iterdir()])
assert not [name for name in sys.modules if "designs.formats" in name or "measures" in name]"""
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True)


OLE = bytes.fromhex("d0cf11e0a1b11ae1").ljust(512, b"\0")


@pytest.mark.parametrize(
    ("content", "name", "advice"),
    [
        (OLE + "Board6".encode("utf-16-le"), "a.dat", "Altium.*Fabrication Outputs"),
        (b"|RECORD=Board|KIND=Protel", "a.dat", "Altium"),
        (b"\x10\x80e\0", "a.dat", "EAGLE 6 or later"),
        (b"\x04\x15\x13\0".ljust(0xF8, b"\0") + b"allv16", "a.dat", "Allegro.*IPC-2581"),
        (bytes(range(256)), "a.brd", "Allegro"),
        (zipped({"project.json": "{}"}), "a.epro", "EasyEDA"),
        (b"PCBNEW-BOARD Version 1", "a.brd", "newer KiCad"),
        (b"(kicad_sch (version 1))", "a.dat", r"\.kicad_pcb"),
        (b"G04 top*\n%FSLAX46Y46*%\n", "a.dat", "Gerber"),
        (b"<openpnp-job></openpnp-job>", "a.xml", r"\.board\.xml"),
        (b"<eagle><schematic><parts/></schematic></eagle>", "a.sch", "schematic.*brd"),
        (b"(footprint A (layer F.Cu))", "a.dat", "pmf packages"),
        (b"(kicad_pcb (version 4))", "a.dat", "no components"),
        (tarred({"top.gbr": "G04*"}), "a.tgz", "holds no ODB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_planned_gets_advice(design, content, name, advice):
    with pytest.raises(InputError, match=advice):
        design(content, name=name)


@pytest.mark.parametrize(
    ("name", "text", "part", "dnp"),
    [
        ("Manufacturer Part Number", "RC0603FR-0710KL", "RC0603FR-0710KL", False),
        ("LCSC", "C25804", "C25804", False),
        ("MPN", "~", "10k CHIP", False),
        ("MPN", "DNP", "10k CHIP", True),
        ("DNP", "x", "10k CHIP", True),
        ("DNP", "no", "10k CHIP", False),
        ("dnp", "", "10k CHIP", True),
        ("Fitted", "no", "10k CHIP", True),
        ("Status", "Do not place", "10k CHIP", True),
        ("Note", "DNP if U1 is fitted", "10k CHIP", False),
        ("Description", "ADC, 1 LSB DNL", "10k CHIP", False),
    ],
)
def test_fields(named, name, text, part, dnp):
    found = named(edited(TEXTS["kicad"], '"10k")', f'"10k") (property "{name}" "{text}")'))["R1"]
    assert (found.part, found.dnp) == (part, dnp)


def test_a_value_may_say_dnp(named):
    assert named(edited(TEXTS["eagle"], '"10k"', '"10k/NC"'))["R1"].dnp


def test_pads_without_paste_are_bare_copper_unless_none_has_any(design):
    board = design(edited(TEXTS["kicad"], ' "B.Paste"', ""))
    assert board.components[-1].drawing.mounting == "none"
    assert "U1 have no solder paste" in board.warnings[0]
    board = design(edited(TEXTS["kicad"], ' "B.Paste"', "", ' "F.Paste"', ""))
    assert (board.components[-1].drawing.mounting, board.warnings) == ("smd", ())


def test_repeated_designators_each_count(design):
    board = design(edited(TEXTS["kicad"], '"U1"', '"R1"'))
    assert len(board.components) == 5
    assert "more than one component is called R1" in board.warnings[0]
