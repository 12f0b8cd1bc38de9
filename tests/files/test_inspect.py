import json

import pytest
from click.testing import CliRunner

from pmf_core.cli.commands.inspect import command


@pytest.fixture
def inspect(tmp_path):
    def run(*args):
        result = CliRunner().invoke(command, [*map(str, args), "--home", str(tmp_path / "home")])
        assert result.exit_code == 0, result.output
        return result.stdout

    return run


def test_parts_only_in_the_bom_have_their_own_row(inspect, file):
    bom = file("Ref,Value,Package\nR1 R2 R3,1k,0603\nJ1,Power,DIP-8\n")
    placed = file("Ref,X,Y\nR1,1mm,1mm\n", "placed.csv")
    rows = [" ".join(line.split()) for line in inspect(bom, placed).splitlines()]
    assert {"only in the BOM 2", "through-hole, fiducials and the like 1"} <= set(rows)
    assert json.loads(inspect(bom, placed, "--json"))["not_placed"] == 3


def test_sheets_are_chosen_and_a_column_is_switched_off(inspect, workbook):
    bom = workbook({"Old": [["Ref"], ["R9"]], "New": [["Ref", "Assembled"], ["R1", "no"]]})
    placed = workbook(
        {"A": [["Ref", "X", "Y"], ["R8", 1, 1]], "B": [["Ref", "X", "Y"], ["R1", 1, 1]]}, "xls"
    )
    given = bom, placed, "--sheet", "New", "--sheet", "B", "--json"
    assert json.loads(inspect(*given))["dnp"] == 1
    assert json.loads(inspect(*given, "--column", "fitted="))["dnp"] == 0


def test_following_each_question_s_advice_settles_it(inspect, file):
    path = file("Ref,PosX,PosY,Side\nD1,-1,1,bottom\nD2,-2,1,bottom\n")
    answers = []
    for question, answer in (("units", "inch"), ("bottom_x", "negated")):
        found, flag = (
            json.loads(inspect(path, "--json", *answers)),
            f"--{question}".replace("_", "-"),
        )
        assert (found["questions"], flag in found["warnings"][0]) == ([question], True)
        answers += [flag, answer]
    assert json.loads(inspect(path, "--json", *answers))["warnings"] == []
