import pytest

from pmf_core.errors import InputError
from pmf_core.files.boards.joining import read_board


def places(board):
    return [(c.x_mm, c.y_mm) for c in board.components]


@pytest.mark.parametrize(
    "text",
    [
        "Ref,X,Y\nR1,2.54mm,25.4mm\nR2,200mil,1in\n",
        "Ref;X (mil);Y (mil)\nR1;100,000;1000\nR2;200;1.000,0\n",
        "Units used: inch\nRef,X,Y\nR1,0.1,1\nR2,0.2,1\n",
        "Ref,X,Y\n,[mil],[mil]\nR1,100,1000\nR2,200,1000\n",
        "Ref,X,Y,Units\nR1,100,1000,mil\nR2,200,1000,mil\n",
        "UUNITS = MILS\nR1 100 1000 0 R0402\nR2 200 1000 0 R0402\n",
        "Ref,X,Y\nR1,2.54,25.4\nR2,5.08,25.4\n",
        'Ref,X（mil）,Y（mil）\nR1,100.0,"1,000"\nR2,200,"1,000"\n',
        "Ref;X (mil);Y (mil)\nR1;100,0;1.000\nR2;200;1.000\n",
        "Ref,X,Y\nR1,0.1,1\nR2,0.2,1\n",
    ],
)
def test_units(board, text):
    found = board(text)
    assert (places(found), found.warnings) == ([(2.54, 25.4), (5.08, 25.4)], ())


def test_spacing_shows_mils_but_a_doubt_gives_no_position(board):
    rows = "".join(f"R{step},{100 * step},0\n" for step in range(1, 11))
    assert places(board("Ref,X,Y\n" + rows))[-1] == (25.4, 0)
    assert places(board("Ref,X,Y\nR1,100,0\nR2,200,0\n")) == [(None, None)] * 2


@pytest.mark.parametrize("name", ["amp.mnt", "AMP.MNT"])
def test_eagle_s_custom_settles_the_unit(board, name):
    assert places(board("R1 10.00 20.00 90 10k R0402\n", name)) == [(10, 20)]


def test_a_negated_bottom_is_seen_from_the_top(board):
    found = board("Ref,PosX,PosY,Rot,Side\nR1,4,-2,-90,top\nR2,-6,-2,360,bottom\nR3,8,-2,0,top\n")
    assert places(found) == [(4, -2), (6, -2), (8, -2)]
    assert [c.rotation for c in found.components] == [270, 0, 0]


def test_full_width_digits_and_a_total(board):
    assert places(board("Ref,Val,X (mm),Y (mm)\nR1,1k,１．５,－２\nTotal,,1.5,-2\n")) == [(1.5, -2)]


def test_a_missing_coordinate_and_a_bad_angle_are_told(board):
    found = board("Ref,Val,X (mm),Y (mm),Rot\nR1,1k,NaN,2,0\nR2,1k,1,2,left\n")
    assert [(c.x_mm, c.rotation) for c in found.components] == [(None, 0), (1, None)]
    assert ["coordinate" in found.warnings[0], "no angle" in found.warnings[1]] == [True, True]


KICAD = "Ref,Val,Package,PosX,PosY,Rot,Side\n"


def placed(top, bottom=(), header=KICAD, y=5, package="R_0603_1608Metric"):
    spots = [(x, "top") for x in top] + [(x, "bottom") for x in bottom]
    return header + "".join(f"R{n},1k,{package},{x},{y},0,{s}\n" for n, (x, s) in enumerate(spots))


def xs(board):
    return [c.x_mm for c in board.components]


@pytest.mark.parametrize(
    ("above", "below", "mm"),
    [
        ("All coordinates are given in mils\n", "", 0.0254),
        ("Placement report (inches)\n", "", 25.4),
        ("Alle Maße in Zoll\n", "", 25.4),
        ("Positions in thousandths of an inch\n", "", 0.0254),
        ("Heights are in mm. X and Y are in inches.\n", "", 25.4),
        ("## Unit = inches, Angle = deg.\n", "", 25.4),
        ("", "# Dimensions are in inches\n", 25.4),
        ("Printed 03/04/2026 (mm/dd/yyyy) to MIL-STD-275\nPanel: 12 x 9 mm\n", "", 1),
    ],
)
def test_a_sentence_names_the_unit(board, above, below, mm):
    found = board(above + placed([4, 9]) + below)
    assert (xs(found), found.warnings) == (pytest.approx([4 * mm, 9 * mm]), ())


def test_an_open_unit_is_asked_for_and_the_answer_is_used(file):
    path = file(placed([1, 2, 3], package="OWN"))
    found = read_board([path])
    assert (xs(found), found.questions) == ([None] * 3, ("units",))
    assert "--units" in found.warnings[0]
    found = read_board([path], units="inch")
    assert (xs(found), found.questions, found.warnings) == ([25.4, 50.8, 76.2], (), ())
    with pytest.raises(InputError, match="mm, inch or mil"):
        read_board([path], units="feet")


def test_other_files_settle_the_unit(file):
    bare = file("Ref,X,Y,Side\nD1,1,1,top\nD2,2,1,top\n")
    bom = file("Ref,Value,Package\nD1 D2,RGB,LED_WS2812B_PLCC4_5.0x5.0mm_P3.2mm\n", "bom.csv")
    other = file("Ref,X (in),Y (in),Side\nC1,1,1,bottom\n", "other.csv")
    assert xs(read_board([bare])) == [None, None]
    assert xs(read_board([bom, bare])) == xs(read_board([bare, other]))[:2] == [25.4, 50.8]


def test_a_design_leaves_nothing_to_ask(file):
    design = """(kicad_pcb (footprint "A" (layer "F.Cu") (at 25.4 0) (property "Reference" "R0"))
        (footprint "A" (layer "B.Cu") (at 50.8 0) (property "Reference" "R1")))"""
    found = read_board([file(design, "a.kicad_pcb"), file(placed([1], [-2], package="A"))])
    assert (xs(found), found.questions, found.warnings) == ([25.4, 50.8], (), ())


@pytest.mark.parametrize(
    ("top", "bottom", "y"), [([-20, -16, 20], [-9, -5, 12], 5), ([], [-8, -12], 5)]
)
def test_an_open_negation_is_asked_for_and_the_answer_is_used(file, top, bottom, y):
    path = file(placed(top, bottom, y=y))
    found = read_board([path])
    assert (xs(found), found.questions) == (top + [None] * len(bottom), ("bottom_x",))
    assert "--bottom-x" in found.warnings[0]
    assert xs(read_board([path], bottom_x="as-is")) == top + bottom
    assert xs(read_board([path], bottom_x="negated")) == top + [-x for x in bottom]


def test_negation_is_judged_by_the_other_side(board):
    # A connector hangs over the edge, and a board lies left of its origin.
    assert xs(board(placed([-2, 4, 50], [1, -5, -44]))) == [-2, 4, 50, -1, 5, 44]
    assert xs(board(placed([-4, -8, -50], [5, 9]))) == [-4, -8, -50, -5, -9]
    other = "Designator,Comment,Footprint,Mid X,Mid Y,Rotation,Layer\n"
    assert xs(board(placed([-20, -16, 20], [-9, -5], other))) == [-20, -16, 20, -9, -5]


def test_eagle_s_bottom_angles_are_those_of_its_board(file):
    design = """<eagle><board><elements><element name="U1" package="SO8" x="4" y="5" rot="MR30"/>
        </elements></board></eagle>"""
    for path in (file(design, "a.brd"), file("U1 4.00 5.00 30 LM358 SO8\n", "a.mnb")):
        assert [(c.x_mm, c.rotation) for c in read_board([path]).components] == [(4, 150)]


def test_copies_of_one_name_keep_their_own_parts_and_places(file):
    one = '(footprint "R_0603" (layer "F.Cu") (at {} 0) (property "Reference" "R1")\n'
    one += '(property "Value" "{}") (attr smd {}))'
    copies = one.format(40, "2k", "dnp") + one.format(10, "1k", "") + one.format(70, "3k", "")
    design = file(f"(kicad_pcb {copies})", "a.kicad_pcb")
    for spots, expected in (([0, 60, 30], [10, 70, 40]), ([60, 0], [70, 10])):
        rows = "".join(f"R1,{x}mm,0mm\n" for x in spots)
        found = read_board([design, file("Ref,X,Y\n" + rows)]).components
        parts = {10: ("1k", False), 40: ("2k", True), 70: ("3k", False)}
        assert [(c.x_mm, c.value, c.dnp) for c in found] == [(x, *parts[x]) for x in expected]


@pytest.mark.parametrize(
    ("titles", "copies"),
    [
        ("PanelizedPCB,UnitLength,0,UnitWidth,0,Rows,1,Columns,1,\n", 1),
        ("PanelizedPCB,UnitLength,40.5,UnitWidth,30,Rows,4,Columns,1,\n", 4),
        ("Panel: 2 x 5\n", 10),
        (
            "#Feeder,Feeder ID,Type,Nozzle,X,Y,Angle,Footprint,Value,Pick height\n"
            "stack,1,0,1,409.5,89.6,90,0603,1k,0.5\nmirror_create,3,1,0,0,0,0,0,0,0,\n"
            "mirror,5,5,0,No,\nmirror,45,5,0,No,\nmirror,85,5,0,Yes,\n",
            2,
        ),
    ],
)
def test_a_machine_s_panel_is_told(board, titles, copies):
    table = "#SMD,Feeder ID,Nozzle,Name,Value,Footprint,X,Y,Rotation,Skip\n"
    found = board(titles + table + "comp,1,1,R1,1k,0603,5,5,0,No\ncomp,1,1,R2,1k,0603,9,5,0,Yes\n")
    assert [(c.x_mm, c.dnp) for c in found.components] == [(5, False), (9, True)]
    assert [f"repeats the board {copies} times" in w for w in found.warnings] == [True] * (
        copies > 1
    )


@pytest.mark.parametrize(
    "row",
    [
        "R{} 10.0 5.0 0.000 90.000 RES F12 N06",
        "R{} 10.0 5.0 90 R0603 F12 N06",
        "R{},10.0,5.0,0.5,90.0,RES",
        "R{}\t10.0\t5.0\t90\tRES\tF12\tN06\t1\tA0",
    ],
)
def test_a_machine_s_table_is_not_read_as_eagle_s(board, row):
    with pytest.raises(InputError, match="found no header"):
        board("".join(row.format(n) + "\n" for n in (1, 2, 3)))


def test_kibot_s_groups_keep_their_count_and_join_a_placement_file(file):
    rows = 'References,Quantity Per PCB,Value,Footprint X,Footprint Y\n"R0 R1",2,2k,5mm,5mm\n'
    bom = file(rows, "bom.csv")
    assert (xs(read_board([bom])), len(read_board([bom]).warnings)) == ([None, None], 1)
    found = read_board([bom, file(placed([5, 9]))])
    assert [(c.value, c.x_mm) for c in found.components] == [("2k", 5), ("2k", 9)]


@pytest.mark.parametrize(
    "cell", ["M3*6", "M2.5x8", "m3 × 10", "spare for R1", "Extra: R1", "try instead of R1"]
)
def test_screws_and_spares_are_no_designators(board, cell):
    found = board(f"Customer #,Qty,Value,Package\nR1 M3,2,1k,0603\n{cell},4,other,0603\n")
    assert [c.designator for c in found.components] == ["R1", "M3"]
    assert "is no designator" in found.warnings[0]


@pytest.mark.parametrize("cells", [("M3*6", "M3*8", "10k"), ("V2", "V2", "V2")])
def test_sizes_and_a_project_s_name_are_no_column_of_designators(board, cells):
    rows = "{},4,screw\n{},2,screw\n{},3,RES 0603\n".format(*cells)
    found = board("Customer Reference,Qty,Description\n" + rows)
    assert [c.designator for c in found.components] == [""] * 9


GERBER = """%TF.GenerationSoftware,KiCad,Pcbnew,{}*%
%TF.FileFunction,Component,L4,Bot*%
%FSLAX25Y25*%
%MOIN*%
G04 #@! TA.AperFunction,ComponentMain*
%ADD10C,0.3*%
G04 #@! TD*
%TA.AperFunction,ComponentPin*%
%ADD11C,0.1*%
%TD*%
D10*
%TO.C,"U4"*%
%TO.CVal,4\\u002C7µF*%
%TO.CMPN,AB-12*%
%TO.CRot,{}*%
X-100000Y50000D03*
D11*
%TO.P,U4,1*%
X-90000Y50000D03*
%TD*%
D10*
%TO.C,J1*%
%TO.CMnt,TH*%
X-200000D03*
M02*
"""


@pytest.mark.parametrize(("release", "angle"), [("9.0.1", 10), ("(6.0.5)", -170)])
def test_a_gerber_component_layer(board, release, angle):
    found = board(GERBER.format(release, angle), "a.gbr")
    chip, header = found.components
    assert (chip.designator, chip.value, chip.part, chip.side) == ("U4", "4,7µF", "AB-12", "bottom")
    assert (places(found), chip.rotation) == ([(-25.4, 12.7), (-50.8, 12.7)], 190)
    assert (header.mounting, header.value, found.warnings) == ("through_hole", "", ())
    with pytest.raises(InputError, match="cut off"):
        board(GERBER.format(release, angle)[:-20], "a.gbr")
