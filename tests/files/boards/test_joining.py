import pytest

from pmf_core.errors import InputError
from pmf_core.files.boards.joining import read_board
from pmf_core.files.counts import count_board

BOM = "Designator,Value,Footprint,DNP\nR1 R2,10k,0402,\nC1,1u,0603,x\nJ1,Jack,ZZ-1,\n"
PLACES = "Designator,Mid X,Mid Y,Layer\n"


def test_the_bom_says_what_and_the_placement_file_where(file):
    places = file(PLACES + "R1,1,1,top\nr2,1,2,bottom\nC1,1,3,top\nU1,1,4,top\n", "cpl.csv")
    board = read_board([places, file(BOM)])
    assert [(c.designator, c.part, c.side, c.dnp) for c in board.components] == [
        ("R1", "10k 0402", "top", False),
        ("r2", "10k 0402", "bottom", False),
        ("C1", "1u 0603", "top", True),
        ("U1", "U1", "top", False),
        ("J1", "Jack ZZ-1", None, False),
    ]
    counts = count_board(board)
    assert (counts.dnp, counts.smd, counts.not_placed, counts.unknown) == (1, 2, 1, 1)
    told = "\n".join(board.warnings)
    assert "only in the BOM, and so not placed: J1" in told
    assert "only in the placement file, and read from it: U1" in told


def test_differences_are_reported_but_spellings_are_not(file):
    places = "Ref,Val,Package,PosX,PosY\nR1,10K,R_0402_1005Metric,1,1\nR2,22k,0805,1,2\n"
    told = "\n".join(read_board([file(BOM), file(places, "pos.csv")]).warnings)
    assert "R2 (0402 / 0805)" in told
    assert "R2 (10k / 22k)" in told
    assert "R1" not in told


def test_top_and_bottom_files(file):
    top, bottom = file("R1 1 2 0 1k 0402\n", "a.mnt"), file("R2 1 2 0 1k 0402\n", "a.mnb")
    board = read_board([top, bottom])
    assert ([c.side for c in board.components], board.warnings) == (["top", "bottom"], ())


def test_a_bom_s_name_gives_a_side_only_in_a_pair(file):
    top, bottom = file("Ref,Value\nR1,1k\n", "top.csv"), file("Ref,Value\nR2,1k\n", "bottom.csv")
    assert not read_board([top]).has_sides
    assert [c.side for c in read_board([top, bottom]).components] == ["top", "bottom"]


def test_files_that_would_count_twice_are_refused(file):
    with pytest.raises(InputError, match="would count twice"):
        read_board([file(BOM), file(BOM, "copy.csv")])


def test_files_of_different_boards_are_refused(file):
    with pytest.raises(InputError, match="share no designator"):
        read_board([file(BOM), file(PLACES + "U7,1,1,top\n", "cpl.csv")])


@pytest.mark.parametrize(
    "shape", ["{0}_{1}", "{0}-{1}", "Board_{1}-{0}", "{0}_CH{1}", "{1}:{0}", "{0}#{1}", "{0}({1})"]
)
def test_the_copies_of_a_panel_find_their_line(file, shape):
    rows = [f"{shape.format(name, n)},{n},1,top\n" for n in (1, 2) for name in ("R1", "R2", "C1")]
    board = read_board([file(BOM), file(PLACES + "".join(rows), "cpl.csv")])
    assert (count_board(board).smd, count_board(board).dnp) == (4, 2)
    assert "leave the boards per panel at 1" in board.warnings[0]


@pytest.mark.parametrize(
    ("placed", "parts"),
    [
        ("C70 C70_1", "1u 2u"),
        ("C70_1 C70_2 C70_1_1 C70_1_2", "1u 1u 2u 2u"),
        ("C70A C70B C70_1", "1u 1u 2u"),
        ("C70 C70_1 C70_7", "1u 2u C70_7"),
    ],
)
def test_exact_names_come_first(file, placed, parts):
    rows = "".join(f"{name},1,1,top\n" for name in placed.split())
    board = read_board([file("Ref,Value\nC70,1u\nC70_1,2u\n"), file(PLACES + rows, "cpl.csv")])
    assert [c.part for c in board.components] == parts.split()


@pytest.mark.parametrize(
    ("first", "second", "differ"),
    [
        *((a, b, False) for a, b in [("100n", "0.1uF"), ("4k7", "4.7 kΩ"), ("0R", "0")]),
        *((a, b, False) for a, b in [("10k 1%", "10K"), ("2u2", "2.2µF_16V"), ("104", "100nF")]),
        *((a, b, False) for a, b in [("R10", "100m"), ("LM358", "LM358DR"), ("1M", "1000k")]),
        *((a, b, False) for a, b in [("8MHz", "8.000 MHz"), ("1k", "A-1234"), ("1 K", "1kOhm")]),
        *((a, b, True) for a, b in [("10k", "100k"), ("1u 16V", "1u 25V"), ("LM358", "LM324")]),
        *((a, b, True) for a, b in [("1.0uF", "10uF"), ("100", "1000"), ("1N4148", "1N4007")]),
    ],
)
def test_only_another_value_is_told(file, first, second, differ):
    bom = file(f"Ref,Value,MPN\nR1,{first},A-1234\n")
    board = read_board([bom, file(f"Ref,Val,PosX,PosY\nR1,{second},1mm,1mm\n", "pos.csv")])
    assert ["another value" in warning for warning in board.warnings] == [True] * differ


def test_joining_keeps_positions_and_descriptions(file):
    bom = file("Ref,Value,Description\nR1,1k,Thin film\n")
    [found] = read_board([bom, file("Ref,X,Y,Rot\nR1,1mm,2mm,90\n", "pos.csv")]).components
    assert (found.x_mm, found.y_mm, found.rotation, found.description) == (
        1,
        2,
        90,
        "Thin film; 1k",
    )


def footprint(name, x, attributes="smd", pads=True):
    lands = "".join(
        f'(pad "{n}" smd rect (at {n * 2 - 3} 0) (size 1 1) (layers "F.Cu" "F.Paste"))'
        for n in (1, 2)
    )
    return (
        f'(footprint "Own:Thing" (layer "F.Cu") (at {x} -5) (attr {attributes})'
        f'(property "Reference" "{name}") (property "Value" "1k")'
        f'(fp_rect (start -1 -0.5) (end 1 0.5) (layer "F.Fab")) {lands * pads})'
    )


@pytest.fixture
def design(file):
    parts = [footprint("R1", 10), footprint("R2", 20, "smd dnp"), footprint("R3", 30)]
    edge = '(gr_rect (start 0 0) (end 40 -10) (layer "Edge.Cuts"))'
    logo = footprint("G***", 35, pads=False)
    return file(f"(kicad_pcb (version 20240108) {''.join(parts)} {logo} {edge})", "a.kicad_pcb")


def test_a_bom_rules_on_a_design_s_parts_and_dnp(file, design):
    bom = file("Ref,Value,Package,MPN,DNP\nR1,1k,0805,A-1,\nR2,1k,,B-2,\nR3,1k,SMD,C-3,x\n")
    board = read_board([design, bom])
    assert [(c.part, c.package, c.dnp, c.side, c.x_mm) for c in board.components[:3]] == [
        ("A-1", "0805", False, "top", 10),
        ("B-2", "Own:Thing", False, "top", 20),
        ("C-3", "Own:Thing", True, "top", 30),
    ]
    assert board.components[1].drawing.width_mm == 1
    assert board.outline == read_board([design]).outline != ()
    assert "G***" not in "".join(board.warnings)


def test_a_design_with_a_placement_file_keeps_its_own_origin(file, design):
    board = read_board([design, file(PLACES + "R1,110,105,top\nR2,120,105,top\n", "cpl.csv")])
    assert [(c.x_mm, c.dnp, c.bom_only) for c in board.components[:3]] == [
        *((10, False, False), (20, True, False), (30, False, True))
    ]
    assert board.outline
    assert board.components[0].drawing


def test_a_design_with_its_panel_s_placements_has_no_outline(file, design):
    board = read_board([design, file(PLACES + "R1_1,1,5,top\nR1_2,9,5,top\n", "cpl.csv")])
    assert ([c.x_mm for c in board.components if not c.bom_only], board.outline) == ([1, 9], ())


@pytest.mark.parametrize(
    ("placed", "copies"), [("R1-2", False), ("R1-1 R1-2 R2-1 R2-2", True), ("R1 R2", False)]
)
def test_a_placement_file_tells_whether_r1_2_is_a_range(file, placed, copies):
    rows = "".join(f"{name},{x},1,0\n" for x, name in enumerate(placed.split()))
    files = [file("Ref,Value\nR1-2,10k\n"), file(f"Ref,X (mm),Y (mm),Rot\n{rows}", "placed.csv")]
    read = read_board(files)
    assert [(c.designator, c.value) for c in read.components] == [
        (name, "10k") for name in placed.split()
    ]
    assert len(read.warnings) == copies


@pytest.mark.parametrize(
    ("bought", "placed", "differ"),
    [("22 пФ", "22p", 0), ("4.7 кОм", "4k7", 0), ("LED red", "RED", 0), ("22 нФ", "22p", 1)],
)
def test_values_in_other_letters_or_fewer_words(file, bought, placed, differ):
    spots = file(f"Ref,Val,X (mm),Y (mm)\nD1,{placed},1,1\n", "placed.csv")
    assert len(read_board([file(f"Ref,Value\nD1,{bought}\n"), spots]).warnings) == differ


BOM_SHEETS = {
    "Old": [["Ref", "Value"], ["R1", "1k"]],
    "New": [["Ref", "Value"], ["R1", "2k"]],
    "Placed": [],
}
PLACED_SHEETS = {
    "Old": [["Ref", "X (mm)", "Y (mm)"], ["R1", 1, 1]],
    "Placed": [["Ref", "X (mm)", "Y (mm)"], ["R1", 2, 2]],
}


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("New", ("2k", 1)),
        ("placed", ("1k", 2)),
        ("2", ("2k", 2)),
        (["New", "Placed"], ("2k", 2)),
        (["book.xlsx=New", "in/book.xls=Old"], ("2k", 1)),
    ],
)
def test_a_sheet_is_chosen_in_the_workbooks_that_have_it(workbook, sheet, expected):
    paths = [workbook(BOM_SHEETS), workbook(PLACED_SHEETS, "xls")]
    (found,) = read_board(paths, sheet=sheet).components
    assert (found.value, found.x_mm) == expected
    with pytest.raises(InputError, match=r"no sheet 'Neu'.*Old, New or Placed"):
        read_board(paths, sheet="Neu")


def test_two_sheets_of_one_workbook_are_joined(workbook):
    path = workbook({"Parts": BOM_SHEETS["New"], "Placed": PLACED_SHEETS["Placed"]})
    (found,) = read_board([path], sheet=["Parts", "Placed"]).components
    assert (found.value, found.x_mm) == ("2k", 2)


@pytest.mark.parametrize("ticks", [("yes", "no", "no"), ("x", "", ""), ("Y", "N", "Y")])
def test_a_column_that_was_wrongly_taken_is_switched_off(board, ticks):
    text = "Ref,Value,DNP,Assembled\nR1,1k,,{}\nR2,1k,,{}\nR3,1k,x,{}\n".format(*ticks)
    found = board(text, columns={"fitted": ""})
    assert [c.dnp for c in found.components] == [False, False, True]
    assert (found.warnings, found.variants) == ((), ())
    assert "fitted" not in found.sources[0].columns
