"""Small files that are easy to misread, each with its right counts and positions."""

import json
from pathlib import Path

import pytest

from pmf_core.errors import InputError
from pmf_core.files.boards.joining import read_board
from pmf_core.files.counts import count_board

CASES = [
    case
    for name in ("cases.json", "positions.json")
    for case in json.loads((Path(__file__).parent / name).read_text(encoding="utf-8"))
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(file, case):
    paths = [file(text.encode(), name) for name, text in case["files"].items()]
    if case.get("may_refuse"):
        with pytest.raises(InputError, match="found no header"):
            read_board(paths)
        return
    board = read_board(paths, variant=case.get("args", [None])[-1])
    counts = count_board(board)._asdict()
    assert {name: counts[name] for name in case["want"]} == case["want"]
    if word := case.get("warns"):
        assert any(word is True or word in warning for warning in board.warnings)
    places = {name: [xy] for name, xy in case.get("xy", {}).items()} | case.get("xy_copies", {})
    for name, expected in places.items():
        assert [[c.x_mm, c.y_mm] for c in board.components if c.designator == name] == expected
