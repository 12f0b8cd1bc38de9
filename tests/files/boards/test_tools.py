"""One small board, written in the layout of each tool."""

import pytest

PLACEMENTS = {
    "kicad.pos": """
        ### Footprint positions - created on Mon Jan  6 10:00:00 2025 ###
        ## Unit = mm, Angle = deg.
        ## Side : All
        # Ref     Val       Package       PosX       PosY       Rot  Side
        R1        10k       R0402      10.0000   -20.0000   90.0000  top
        R2        10k       R0402     110.0000  -120.0000    0.0000  top
        U1        LM_358    SOIC-8     12.0000   -22.0000  180.0000  bottom
        ## End
        """,
    "kicad-overflow.pos": """
        # Ref    Val    Package PosX   PosY   Rot   Side
        R1       10k    R0402   1.000  2.000  0.0   F.Cu
        R2       10k    R0402   1.000  2.000  0.0   F.Cu
        U1       LM 358 SOIC-8  1.000  2.000  0.0   B.Cu
        """,
    "kicad-single-spaces.pos": """
        # Ref Val Package PosX PosY Rot Side
        R1 10k R0402 1.0 2.0 0 top
        R2 10k R0402 11.0 2.0 90 top
        U1 LM_358 SOIC-8 1.0 2.0 0 bottom
        """,
    "kicad-bare.csv": """
        R1,10k,R0402,1,2,0,top
        R2,10k,R0402,1,3,0,top
        U1,LM 358,SOIC-8,1,4,0,bottom
        """,
    "altium-old.txt": """
        Designator Footprint       Mid X      Mid Y      Pad X      Pad Y TB   Rotation Comment

        R1         R0402          1.25mm     12.5mm        1mm        2mm  T      90.00 10k
        R2         R0402       101.125mm      2.5mm        1mm        2mm  T     360.00 10k
        U1         SOIC-8            3mm        4mm        1mm        2mm  B       0.00 LM 358
        """,
    "altium-old.csv": """
        "Designator","Footprint","Mid X","Mid Y","Layer","Rotation","Comment"
        ""
        "R1","R0402","100mil","200mil","T","90.00","10k"
        "R2","R0402","100mil","300mil","T","90.00","10k"
        "U1","SOIC-8","100mil","400mil","B","0.00","LM 358"
        """,
    "altium.txt": """
        Altium Designer Pick and Place Locations
        ========================================
        Variant:    No variations
        Units used: mm

        Designator Comment  Layer       Footprint Center-X(mm) Center-Y(mm) Rotation Description
        R1         10k      TopLayer    R0402     1,0000       2,0000       90       "Chip, 1%"
        R2         10k      TopLayer    R0402     1,0000       3,0000       90       ""
        U1         "LM 358" BottomLayer SOIC-8    1,0000       4,0000       0        "0.15" body"
        """,
    "altium-inches.csv": """
        "Designator","Description","Comment","Layer","Footprint","Center-X(mm)","Center-Y(mm)"
        "R1","Chip 0.04", thin","10k","TopLayer","R0402","1.0","2.0"
        "R2","Chip 0.04"","10k","TopLayer","R0402","1.0","3.0"
        "U1","","LM 358","BottomLayer","SOIC-8","1.0","4.0"
        """,
    "easyeda-pro.csv": """
        Designator\tDevice\tFootprint\tMid X\tMid Y\tPins\tLayer\tRotation\tSMD\tComment
        R1\tRES\tR0402\t1mm\t2mm\t2\tT\t0\tYes\t10k
        R2\tRES\tR0402\t1mm\t3mm\t2\tT\t0\tYes\t10k
        U1\tAMP\tSOIC-8\t1mm\t4mm\t8\tB\t0\tYes\tLM 358
        """,
    "eagle-partlist.txt": """
        Partlist

        Exported from amp.brd at 06.01.25 10:00

        Part     Value   Package  Library  Position (mil)  Orientation

        R1       10k     R0402    rcl      (100 200)       R90
        R2       10k     R0402    rcl      (100 300)       R0
        U1       LM 358  SOIC-8   linear   (100 400)       MR180
        """,
    "diptrace.csv": """
        RefDes,Name,Pattern,X (mm),Y (mm),Side,Rotate,Value
        R1,RES,R0402,1,2,Top,0,10k
        R2,RES,R0402,1,3,Top,0,10k
        U1,LM 358,SOIC-8,1,4,Bottom,0,
        """,
    "librepcb.csv": """
        # Pick&Place Position Data File
        #
        # Board Side:          Top + Bottom
        # Supported Types:     THT, SMT, Fiducial

        Designator,Value,Device,Package,Position X,Position Y,Rotation,Side,Type
        R1,10k,Resistor,R0402,1.0,2.0,0.0,Top,SMT
        R2,10k,Resistor,R0402,1.0,3.0,0.0,Top,SMT
        U1,,LM 358,SOIC-8,1.0,4.0,0.0,Bottom,SMT
        """,
    "bare.xyrs": """
        R1\t100\t200\t0\t1\t1\t40\t20\t10k\tR0402\t1\t
        R2\t100\t300\t0\t1\t1\t40\t20\t10k\tR0402\t1\t
        U1\t100\t400\t0\t2\t1\t200\t150\tLM 358\tSOIC-8\t1\t
        """,
    "commented.xyrs": """
        #Designator\tX-Loc\tY-Loc\tRotation\tSide\tType\tX-Size\tY-Size\tValue\tFootprint
        R1\t100\t200\t0\ttop\t1\t40\t20\t10k\tR0402
        R2\t100\t300\t0\ttop\t1\t40\t20\t10k\tR0402
        U1\t100\t400\t0\tbottom\t1\t200\t150\tLM 358\tSOIC-8
        """,
    "geda.xy": """
        # PcbXY Version 1.0
        # RefDes, Description, Value, X, Y, rotation, top/bottom
        # X,Y in mil.  rotation in degrees.
        # --------------------------------------------
        R1,"R0402","10k",100.00,200.00,0,top
        R2,"R0402","10k",100.00,300.00,0,top
        U1,"SOIC-8","LM 358",100.00,400.00,0,bottom
        """,
}

ALLEGRO = {
    "marks": """
        VERSION = 2.0
        UUNITS = MILS
        # refdes ! symbol_x ! symbol_y ! rotation ! mirror ! symbol_name ! embedded_layer
        #------------------------------------------
        R1   !  100.00 !  200.00 !  90 !   ! R0402  !
        R2   !  100.00 !  300.00 !  90 !   ! R0402  !
        U1   !  100.00 !  400.00 !   0 ! m ! SOIC-8 !
        """,
    "spaces": """
        UUNITS = MILLIMETERS
        R1        1.0000     2.0000    90    R0402
        R2        1.0000     3.0000    90    R0402
        U1        1.0000     4.0000     0 m  SOIC-8
        """,
    "report": """
        Component Report
        Total Components:  3
        REFDES,COMP_DEVICE_TYPE,COMP_PACKAGE,SYM_X,SYM_Y,SYM_ROTATE,SYM_MIRROR
        R1,RES,R0402,1,2,0,NO
        R2,RES,R0402,1,3,0,NO
        U1,AMP,SOIC-8,1,4,0,YES
        """,
}

BOMS = {
    "kicad": """
        "Reference","Value","Datasheet","Footprint","Qty","DNP"
        "R1,R2","10k","~","R0402","2",""
        "U1","LM 358","~","SOIC-8","1",""
        """,
    "kicad-twice": """
        "Source:","amp.sch"
        "Component Count:","3"

        "Individual Components:"

        "Item","Qty","Reference(s)","Value","LibPart","Footprint"
        "","","R1","10k","Device:R","R0402"
        "","","R2","10k","Device:R","R0402"
        "","","U1","LM 358","Amp:LM358","SOIC-8"

        "Collated Components:"

        "Item","Qty","Reference(s)","Value","LibPart","Footprint"
        "1","2","R1, R2","10k","Device:R","R0402"
        "2","1","U1","LM 358","Amp:LM358","SOIC-8"
        """,
    "twice-unannounced": """
        Ref,Value,Footprint
        R1,10k,R0402
        R2,10k,R0402
        U1,LM 358,SOIC-8
        R1 R2,10k,R0402
        U1,LM 358,SOIC-8
        """,
    "kibom": """
        Component,Description,Part,References,Value,Footprint,Quantity Per PCB
        1,Resistor,R,R1 R2,10k,R0402,2
        2,Amplifier,LM358,U1,LM 358,SOIC-8,1


        Component Groups:,2
        Component Count:,3
        Schematic Version:,V1
        """,
    "eagle": """
        Partlist exported from amp.sch at 06.01.25 10:00

        Qty Value  Device     Package Parts  Description
        2   10k    R-EU_R0402 R0402   R1, R2 RESISTOR, European symbol
        1   LM 358 LM358D     SOIC-8  U1     OP AMP; dual
        """,
    "eagle-by-part": """
        Part Value  Device     Package Description
        R1   10k    R-EU_R0402 R0402   RESISTOR, European symbol
        R2   10k    R-EU_R0402 R0402   RESISTOR, European symbol
        U1          LM 358     SOIC-8
        """,
    "orcad": """
        Amplifier  Revised: Monday, January 06, 2025
        Bill Of Materials       January 6,2025      10:00:00\tPage1

        Item\tQuantity\tReference\tPart\tPCB Footprint
        ______________________________________________

        1\t2\tR1,\t10k\tR0402
        \t\tR2
        2\t1\tU1\tLM 358\tSOIC-8
        """,
    "orcad-aligned": """
        Item  Quantity  Reference   Part     PCB Footprint
        __________________________________________________

           1         2  R1,         10k      R0402
                        R2
           2         1  U1          LM 358   SOIC-8
        """,
    "jlcpcb": """
        Comment,Designator,Footprint,JLCPCB Part #（optional）
        10k,"R1,R2",R0402,
        LM 358,U1,SOIC-8,
        """,
    "hand-kept": """
        Amplifier,,,,
        Part number:,A-100,Quantity:,50,
        ,,,,
        No.,Ref Des,QTY,VALUE,Package
        Resistors,,,,
        1,R1 - R2,2 pcs,10k,R0402
        ,ICs,,,
        2,U1,1,LM 358,SOIC-8
        ,Total,3,,
        ,,,,
        Approved,Notes,,,
        """,
    "markdown": """
        | Designator | Value | Package |
        | --- | --- | --- |
        | R1, R2 | 10k | R0402 |
        | U1 | LM 358 | SOIC-8 |
        """,
    "excel-2003": """
        <?xml version="1.0"?>
        <Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
        <Worksheet ss:Name="BOM"><Table>
        <Row><Cell><Data>Designator</Data></Cell><Cell><Data>Note</Data></Cell>
        <Cell><Data>Value</Data></Cell><Cell><Data>Package</Data></Cell></Row>
        <Row><Cell><Data>R1, R2</Data></Cell><Cell ss:Index="3"><Data>10k</Data></Cell>
        <Cell><Data>R0402</Data></Cell></Row>
        <Row><Cell ss:MergeAcross="1"><Data>U1</Data></Cell><Cell><Data>LM 358</Data></Cell>
        <Cell><Data>SOIC-8</Data></Cell></Row>
        </Table></Worksheet></Workbook>
        """,
}

PARTS = [("R1", "10k R0402"), ("R2", "10k R0402"), ("U1", "LM 358 SOIC-8")]


def parts(board):
    return [(c.designator, c.part.replace("_", " ")) for c in board.components if not c.dnp]


@pytest.mark.parametrize("name", PLACEMENTS)
def test_placement_files(board, name):
    found = board(PLACEMENTS[name], name)
    assert parts(found) == PARTS
    assert [c.side for c in found.components] == ["top", "top", "bottom"]
    # Some of these rows lie too close together to show their unit.
    assert (found.sources[0].kind, len(found.warnings)) == ("positions", len(found.questions))


@pytest.mark.parametrize("name", ALLEGRO)
def test_allegro_mirrors_the_bottom(board, name):
    found = [(c.designator, c.package, c.side) for c in board(ALLEGRO[name]).components]
    assert found == [("R1", "R0402", "top"), ("R2", "R0402", "top"), ("U1", "SOIC-8", "bottom")]


@pytest.mark.parametrize("name", BOMS)
def test_boms(board, name):
    found = board(BOMS[name])
    assert parts(found) == PARTS
    assert (found.sources[0].kind, found.has_sides) == ("bom", False)
    assert all("listed again" in warning for warning in found.warnings)


@pytest.mark.parametrize(("name", "side"), [("amp.mnt", "top"), ("amp.MNB", "bottom")])
def test_eagle_mount_files_have_their_side_in_the_name(board, name, side):
    found = board("R1  1.00  2.00  90 10k 1% R0402\nU$1 11.00 12.00   0  SOIC-8\n", name)
    assert [(c.part, c.side) for c in found.components] == [
        ("10k 1% R0402", side),
        ("SOIC-8", side),
    ]


def test_eagle_leaves_a_bare_side_empty(board):
    assert board("", "amp.mnb").components == ()


@pytest.mark.parametrize("header", ["", "Name,X,Y,Angle,Value,Package\n"])
def test_fusion_names_the_side_in_the_file_name(board, header):
    found = board(header + "R1,1.00,2.00,90.00,10k,R0402\n", "PnP_amp_back.csv")
    assert [(c.part, c.side) for c in found.components] == [("10k R0402", "bottom")]
    assert "only the file's name gives a side" in found.warnings[0]


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Bauteil;Stückzahl;Wert;Gehäuse", "cp1252"),
        ("Repère;Qté;Valeur;Boîtier", "cp1252"),
        ("Referencia;Cantidad;Valor;Encapsulado", "utf-8"),
        ("Riferimento;Q.tà;Valore;Impronta", "cp1252"),
        ("Oznaczenie;Ilość;Wartość;Obudowa", "cp1250"),
        ("Поз. обозначение;Кол-во;Номинал;Корпус", "cp1251"),
        ("位号;数量;型号;封装", "gbk"),
        ("位號;數量;規格;封裝", "cp950"),
        ("Designator 位号;数量(Qty);Value/参数;封装 Footprint", "utf-8"),
        ("リファレンス;個数;定数;パッケージ", "cp932"),
        ("참조번호;수량;규격;패키지", "cp949"),
    ],
)
def test_headers_in_the_languages_of_the_trade(board, header, encoding):
    found = board(f"{header}\nR1,R2;2;10k;R0402\nU1;1;LM 358;SOIC-8\n", encoding=encoding)
    assert parts(found) == PARTS
    assert "quantity" in found.sources[0].columns


def test_a_spanish_kicad_bom_keeps_its_values_apart(board):
    found = board("Id;Identificador;Huella;Identificación\n1;R1;R0402;10k\n2;R2;R0402;1k\n")
    assert [c.part for c in found.components] == ["10k R0402", "1k R0402"]


def test_an_empty_package_column_leaves_the_word_to_the_description(board):
    found = board("Ref,Description,Footprint\nR1,RES 10k 0402,\nU1,LDO 5-pin SOT-23,~\n")
    assert [c.package for c in found.components] == ["0402", "SOT-23-5"]


def test_easyeda_s_no_does_not_hide_an_smd_socket(board):
    found = board("Designator,Footprint,SMD\nJ1,USB-SMD_ABC,No\nJ2,USB-TH_ABC,No\nR1,R0402,Yes\n")
    assert [c.mounting for c in found.components] == [None, "through_hole", "smd"]
