import csv

import pytest
import sqlalchemy as sa
import xlsxwriter

from pmf_core.jobs.load import read_folder, table_csv
from pmf_core.plant import builtin as builtin_plant

LINES = [
    ["Module ID", "PART", "Package", "Quantity", "DNP"],
    ["A", "10µF", "0402", 3, "no"],
    ["A", "007", "0603", 2.5, "yes"],
]
LOADED = [("A", "007", "0603", 2.5, True), ("A", "10µF", "0402", 3, False)]


def write(folder, name, rows, encoding="utf-8", delimiter=","):
    folder.mkdir(exist_ok=True)
    if name.endswith(".xlsx"):
        with xlsxwriter.Workbook(folder / name) as book:
            sheet = book.add_worksheet()
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, [402 if cell == "0402" else cell for cell in row])
    else:
        with (folder / name).open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    return folder


def lines(site):
    return site.sql("SELECT module_id, part, package, quantity, dnp FROM bom_lines ORDER BY part")


def test_load_replaces_only_the_tables_that_have_a_file(site):
    site.with_small_plant().pmf("init")
    site.pmf("load", write(site.folder / "in", "bom_lines.csv", LINES))
    assert lines(site) == LOADED
    assert site.sql("SELECT count(*) FROM modules") == [(2,)]


@pytest.mark.parametrize(
    ("name", "how"),
    [
        ("BOM Lines.xlsx", {}),
        ("bom_lines.txt", {"encoding": "utf-16", "delimiter": "\t"}),
        ("bom_lines.CSV", {"encoding": "cp1252", "delimiter": ";"}),
    ],
)
def test_any_way_of_saving_loads_the_same(lite, name, how):
    lite.pmf("load", write(lite.folder / "in", name, LINES, **how))
    assert lines(lite) == LOADED


def test_a_bad_file_loads_nothing(lite):
    folder = write(lite.folder / "in", "modules.csv", [["module_id"], ["Z"]])
    write(folder, "setup_positions.csv", [["setup_id", "position", "nozzle"], ["S1", "first", "N"]])
    assert "setup_positions.csv row 2" in lite.pmf("load", folder, status=1).stderr
    assert lite.sql("SELECT module_id FROM modules") == [("A",), ("B",)]


def test_a_load_that_breaks_off_changes_nothing(site, monkeypatch):
    before = lines(site.with_small_plant())
    folder = write(site.folder / "in", "bom_lines.csv", LINES)
    monkeypatch.setattr(builtin_plant, "insert_rows", lambda c, *_: c.execute(sa.text("BROKEN")))
    site.pmf("load", folder, status=1)
    assert lines(site) == before


def test_a_sites_own_table_is_never_touched(site):
    site.sql("CREATE TABLE modules (id INTEGER)")
    assert "not pmf's" in site.pmf("init", status=1).stderr
    assert sa.inspect(site.engine).get_table_names() == ["modules"]


def test_files_that_are_doubled_or_misnamed_are_pointed_out(lite):
    folder = write(lite.folder / "in", "bom_line.csv", LINES)
    assert "Did you mean bom_lines?" in lite.pmf("load", folder, status=1).stderr
    write(write(folder, "bom_lines.csv", LINES), "bom_lines.xlsx", LINES)
    assert "Remove one" in lite.pmf("load", folder, status=1).stderr


@pytest.mark.parametrize("command", ["init", "load"])
def test_an_older_plant_works_and_gains_the_later_tables(site, command, tmp_path):
    site.with_small_plant()
    for table in ("line_setups", "module_lines", "part_feeders"):
        site.sql(f"DROP TABLE {table}")
    site.sql("ALTER TABLE bom_lines DROP COLUMN description")
    site.sql("ALTER TABLE machines DROP COLUMN feeder_slots")
    assert site.json("run", "--direct", "--no-report")["warnings"] == []
    (tmp_path / "nozzle_parts.csv").write_text("nozzle,part\nlarge,x\n")
    site.pmf(command, *([tmp_path] if command == "load" else []))
    assert site.sql("SELECT feeder_slots FROM machines") == [(None,)]
    assert site.sql("SELECT count(*), count(description) FROM bom_lines") == [(4, 0)]
    assert site.sql("SELECT * FROM module_lines") == []


def test_a_table_that_is_written_out_can_be_loaded_whatever_its_signs(tmp_path):
    row = {"machine_id": "-M", "position": "1", "x_mm": "-0", "y_mm": "-2.5"}
    (tmp_path / "head_offsets.csv").write_bytes(table_csv("head_offsets", [row]))
    [loaded] = read_folder(tmp_path)["head_offsets"].to_pylist()
    assert list(loaded.values()) == ["-M", 1, 0, -2.5]
