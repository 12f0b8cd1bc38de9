import openpyxl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmf_core.errors import InputError
from pmf_core.files.tables import cells as records
from pmf_core.files.tables.fields import Field
from pmf_core.files.tables.reading import read_table

FIELDS = [
    Field("module_id", "text", True),
    Field("package", "package", False),
    Field("copies", "integer", False),
    Field("width_mm", "number", False),
    Field("dnp", "flag", False),
]
NAMES = [field.name for field in FIELDS]


def column(table, name):
    return table.data[name].to_pylist()


@settings(max_examples=12)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["NA", "null", "007", "1e5", "µ 1", 'a,"b";c', "#7", "Sum amp"]),
            st.sampled_from(["0402", "SOT-23", None]),
            st.none() | st.integers(-5, 10**6),
            st.none() | st.integers(-400, 400).map(lambda quarters: quarters / 4),
            st.none() | st.booleans(),
        ),
        max_size=6,
    )
)
def test_a_table_reads_the_same_in_every_form(save, rows):
    spelled = {"None": "", "True": "yes", "False": "N"}
    written = [[spelled.get(str(cell), cell) for cell in row] for row in rows]
    table = read_table(save([NAMES, *written]), FIELDS)
    assert [tuple(row.values()) for row in table.data.to_pylist()] == rows
    assert (list(table.rows), table.warnings) == (list(range(2, len(rows) + 2)), ())


def test_the_schema_is_the_fields_whatever_the_file_has(file):
    table = read_table(file("Colour,DNP,Module ID\nred,x,A\n"), FIELDS)
    assert table.data.column_names == NAMES
    assert table.data.schema.types == [pa.string()] * 2 + [pa.int64(), pa.float64(), pa.bool_()]
    assert list(table.data.to_pylist()[0].values()) == ["A", None, None, None, True]
    assert "unknown column 'Colour'" in table.warnings[0]


def test_titles_rules_totals_and_footers_are_not_rows(file):
    text = """
        Module list
        Module:;all

        MODULE_ID;Gehäuse;Copies;Width (mm)
        -----;-----;-----;-----
        A;402;12.0;1,5

        B;="0603";1 200;-2
        Total;;1212;

        Printed on 6 January
        """
    table = read_table(file(text), FIELDS)
    assert [list(row.values())[:4] for row in table.data.to_pylist()] == [
        ["A", "0402", 12, 1.5],
        ["B", "0603", 1200, -2.0],
    ]
    assert list(table.rows) == [6, 8]
    assert "row 9 and 11: left out" in table.warnings[0]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1.234", "0,5"], [1234, 0.5]),
        (["1.234", "0.5"], [1.234, 0.5]),
        (["1,234", "1.234,5"], [1.234, 1234.5]),
        (["1,234,567", "1e3", "１２", "−0.125"], [1234567, 1000, 12, -0.125]),
    ],
)
def test_other_numbers_settle_the_decimal_mark(file, cells, numbers):
    text = "module_id;width_mm\n" + "".join(f"A;{cell}\n" for cell in cells)
    assert column(read_table(file(text), FIELDS), "width_mm") == numbers


def test_a_point_is_decimal_in_a_comma_separated_file_and_a_workbook(file, workbook):
    book = workbook({"A": [["module_id", "width_mm"], ["A", 1.125]]})
    for path in (file("module_id,width_mm\nA,1.125\n"), book):
        assert column(read_table(path, FIELDS), "width_mm") == [1.125]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("module_id;width_mm\nA;1\nB;1.234\n", "row 3: width_mm '1.234' is ambiguous"),
        ('module_id,copies\nA,"1,234"\n', "row 2: copies '1,234' is ambiguous"),
        ("module_id,width_mm\nA,NaN\n", "row 2: width_mm 'NaN' is not a number"),
        ("module_id,width_mm\nA,1e999\n", "row 2: width_mm '1e999' is not a number"),
        ("module_id,copies\nA,2.5\n", "row 2: copies '2.5' is not a whole number"),
        ("module_id,copies\nA,1e30\n", "row 2: copies '1e30' is not a whole number"),
        ("module_id,dnp\nA,maybe\n", "row 2: dnp 'maybe' is neither yes nor no"),
        ("module_id,width_mm\nA,1,5\n", "row 2: there are 3 cells under 2 headings"),
        ("package,copies\n0402,1\n", "row 1: the header has no column module_id"),
        ("module_id,copies,Copies\nA,1,2\n", "row 1: 'copies' and 'Copies' could each be"),
        ("a,b\n1,2\n", "row 1 .*Add a header row that names: module_id"),
    ],
)
def test_errors_name_file_row_and_value(file, text, message):
    with pytest.raises(InputError, match=f"modules.csv {message}"):
        read_table(file(text, "modules.csv"), FIELDS)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Плата питания", "cp1251"), ("贴片电容", "gbk"), ("チップ抵抗", "cp932"), ("Café", "cp1252")],
)
def test_code_pages(file, name, encoding):
    table = read_table(file(f"module_id\n{name}\n", encoding=encoding), FIELDS)
    assert column(table, "module_id") == [name]


def test_a_guessed_code_page_and_a_stray_byte_are_reported(file):
    assert "taken to be cp1252" in read_table(file(b"module_id\nCaf\xe9\n"), FIELDS).warnings[0]
    table = read_table(file("module_id\n10µ\n".encode() + b"22\xb5\n"), FIELDS)
    assert column(table, "module_id") == ["10µ", "22µ"]
    assert "row 3: the file mixes encodings" in table.warnings[0]


@settings(max_examples=150)
@given(
    st.lists(
        st.lists(
            st.sampled_from(["A", " é ", "", '"a,b"', ' "a"', '"x\ny"', '"open', '5"', '"a""b"']),
            min_size=1,
            max_size=3,
        ),
        max_size=5,
    )
)
def test_the_bulk_reader_agrees_with_the_careful_one(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "bulk.csv"
    path.write_bytes("\n".join(["module_id,package", *map(",".join, rows)]).encode())

    def outcome(bulk_bytes):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(records, "BULK_BYTES", bulk_bytes)
            try:
                return read_table(path, FIELDS)
            except InputError as error:
                return str(error)

    assert outcome(1) == outcome(10**9)


def test_a_large_file_keeps_its_row_numbers(file):
    lines = ["module_id,copies", *(f"M{number},{number % 9}" for number in range(50_000))]
    table = read_table(file("\n".join(lines).encode()), FIELDS)
    assert (table.data.num_rows, table.rows[-1]) == (50_000, 50_001)
    with pytest.raises(InputError, match="row 50003: copies 'many'"):
        read_table(file("\n".join([*lines, "", "M,many"]).encode()), FIELDS)


def test_a_phrase_alone_is_a_section_where_records_need_several_cells(file):
    fields = [Field("module_id", "text", True), Field("setup_id", "text", True)]
    table = read_table(file("module_id,setup_id\nHall 1 modules,\nA,S1\nB,\n"), fields)
    assert column(table, "module_id") == ["A", "B"]
    assert "row 2: left out" in table.warnings[0]


def test_numbers_typed_as_text_in_a_workbook_are_not_guessed(workbook):
    rows = [["module_id", "width_mm"], ["A", 0.5], ["B", "1.200"]]
    with pytest.raises(InputError, match=r"row 3: width_mm '1\.200' is ambiguous"):
        read_table(workbook({"A": rows}), FIELDS)
    assert column(read_table(workbook({"A": [*rows, ["C", "2,5"]]}), FIELDS), "width_mm")[1] == 1200


@pytest.mark.parametrize(("cell", "shown"), [("#REF!", "#REF!"), ("=2*3", "#FORMULA!")])
def test_errors_and_uncalculated_formulas_are_not_empty_cells(tmp_path, cell, shown):
    book = openpyxl.Workbook()
    book.active.append(["module_id", "copies"])
    book.active.append(["A", cell])
    book.save(tmp_path / "modules.xlsx")
    with pytest.raises(InputError, match=f"row 2: copies '{shown}' is not a number"):
        read_table(tmp_path / "modules.xlsx", FIELDS)


GROUPED = [Field("module_id", "text", True, groups=True), Field("part", "text", True)]


@pytest.mark.parametrize(
    "rows",
    [
        [["Main amp", "p"], ["", "q"], ["", "r"], ["B", "s"], ["", "t"]],
        [["Main amp", "p"], ["〃", "q"], ["〃", "r"], ["B", "s"], ["〃", "t"]],
        [["Main amp", ""], ["", "p"], ["", "q"], ["", "r"], ["B", ""], ["", "s"], ["", "t"]],
    ],
)
def test_an_id_on_a_group_s_first_row_is_carried_down(file, workbook, rows):
    rows = [["module_id", "part"], *rows]
    for path in (file("\n".join(map(",".join, rows))), workbook({"A": rows})):
        table = read_table(path, GROUPED)
        assert column(table, "module_id") == ["Main amp"] * 3 + ["B"] * 2
        assert (column(table, "part"), len(table.rows)) == (list("pqrst"), 5)
        assert "module_id is empty, so it was taken from the row above" in table.warnings[0]


def test_a_merged_id_is_carried_down_with_a_warning(tmp_path):
    book = openpyxl.Workbook()
    for row in (["module_id", "part"], ["A", "p"], [None, "q"], ["B", "r"]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "bom_lines.xlsx")
    table = read_table(tmp_path / "bom_lines.xlsx", GROUPED)
    assert column(table, "module_id") == ["A", "A", "B"]
    assert "row 3: module_id is empty" in table.warnings[0]


def test_only_a_group_s_id_is_carried_and_only_downwards(file):
    assert column(read_table(file("module_id,part\n,p\nA,\nB,q\n"), GROUPED), "module_id") == [
        *(None, "A", "B")
    ]
    assert column(read_table(file("module_id,copies\nA,1\n,2\n"), FIELDS), "module_id")[1] is None


def test_units_in_cells(file):
    text = 'module_id;width_mm;copies\nA;0,1 mm;2 pcs\nB;2mm;\nC;100 mil;\nD;0,5";\nE;1,250 mm;\n'
    table = read_table(file(text), FIELDS)
    assert column(table, "width_mm") == [0.1, 2, 2.54, 12.7, 1.25]
    assert column(table, "copies")[0] == 2
    with pytest.raises(InputError, match="width_mm '2 kg' is not a number"):
        read_table(file("module_id,width_mm\nA,2 kg\n"), FIELDS)


@pytest.mark.parametrize(("unit", "width"), [("mm", 50), ("[mm]", 50), ("(mil)", 1.27)])
def test_a_row_of_units_under_the_header(save, unit, width):
    table = read_table(save([["module_id", "width_mm"], ["", unit], ["A", 50]]), FIELDS)
    assert (column(table, "width_mm"), list(table.rows), table.warnings) == ([width], [3], ())


def test_seconds_may_have_their_unit_and_a_module_a_unit_s_name(file):
    fields = [Field("machine_id", "text", True), Field("seconds_per_subtour", "number")]
    table = read_table(file("machine_id,seconds_per_subtour\n,s\nA,1.5 s\nB,80 ms\n"), fields)
    assert column(table, "seconds_per_subtour") == [1.5, 0.08]
    assert column(read_table(file("module_id\nMM\nIN\n"), FIELDS), "module_id") == ["MM", "IN"]


def test_a_sheet_that_is_not_there_is_refused(workbook):
    path = workbook({"Old": [["module_id"], ["A"]], "New": [["module_id"], ["B"]]})
    assert column(read_table(path, FIELDS, sheet="new"), "module_id") == ["B"]
    with pytest.raises(InputError, match=r"no sheet 'Nwe'.*Old or New"):
        read_table(path, FIELDS, sheet="Nwe")
