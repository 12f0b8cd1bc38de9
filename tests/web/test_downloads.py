"""Every workbook of the desk, from each database, and as LibreOffice reads it."""

import csv
import shutil
import subprocess
from io import BytesIO

import openpyxl
import pytest

from tests.reports.plants import pick, sheet_rows, with_lines
from tests.web.new_boards import upload

FORMULA = "=1+1&A"


def test_modules_setups_and_lines_have_their_plans(site, open_desk):
    with_lines(site).run()
    client = open_desk(site)

    def modules(path, sheet):
        return [
            name for (name,) in pick(sheet_rows(BytesIO(client.get(path).content), sheet), "Module")
        ]

    assert (
        modules("/modules.xlsx", "Plans")
        == modules("/setup.xlsx?id=S1", "Plans")
        == ["A", "B", "VAGUE"]
    )
    assert modules("/line.xlsx?id=L", "Line plans") == ["SPLIT", "STUCK", "VAGUE"]
    assert client.get("/line.xlsx?id=S1").status_code == 404


@pytest.mark.parametrize("site", ["sqlite"], indirect=True)
def test_libreoffice_reads_the_same_text_in_every_sheet(site, open_desk):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    with_lines(site).add_module(FORMULA, {"part": "10µF <&>"})
    run_id, client = site.run(), open_desk(site)
    board = upload(client, {"bom.csv": "Ref,Value,Package\nR1,=1+1,chip\n"}) | {"on": "setup:S1"}
    ids = {"run": run_id, "module": FORMULA, "modules": "", "setup": "S1", "line": "L"}
    books = []
    for name, query in ({name: {"id": id} for name, id in ids.items()} | {"new": board}).items():
        books.append(site.folder / f"{name}.xlsx")
        books[-1].write_bytes(client.get(f"/{name}.xlsx", params=query).content)
    # UTF-8, and a file for each sheet.
    form = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1"
    profile = f"-env:UserInstallation={(site.folder / 'office').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", form, *books]
    subprocess.run(command, cwd=site.folder, check=True, capture_output=True, timeout=600)

    compared = set()
    for book in books:
        for sheet in openpyxl.load_workbook(book):
            with (site.folder / f"{book.stem}-{sheet.title}.csv").open(
                encoding="utf-8", newline=""
            ) as file:
                for ours, theirs in zip(sheet.values, csv.reader(file), strict=True):
                    texts = {n: cell for n, cell in enumerate(ours) if isinstance(cell, str)}
                    assert texts == {n: theirs[n] for n in texts}
                    compared |= set(texts.values())
    assert {FORMULA, "10µF <&>"} <= compared
