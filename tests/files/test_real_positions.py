"""Real boards keep their positions, whichever way they are written."""

import itertools
import json
import math
from collections import Counter
from statistics import median

import pytest

from pmf_core.files.boards.joining import read_board
from pmf_core.files.sheets.units import UNITS
from tests.shared_data import SHARED, needs_shared

pytestmark = needs_shared

# The two files, and the components that they really differ in.
PAIRS = [
    # The holes are fiducials in OpenPnP, and H1, U1 and U2 were taught on the machine.
    (
        "designs/usb232r02/USB232R02.kicad_pcb",
        "designs/usb232r02-openpnp/USB232R02A.board.xml",
        {"H1", "H2", "H3", "H4", "C3", "U1", "U2"},
    ),
    # The module's anchor is far from its centre.
    (
        "designs/master-board/esp32_master_board.brd",
        "boards/masterboard-mnt/esp32_master_board.mnt",
        {"U$1"},
    ),
]


@pytest.mark.parametrize(("first", "second", "moved"), PAIRS)
def test_two_files_of_a_board_agree_up_to_the_origin(first, second, moved):
    drawn = {c.designator: c for c in read_board([SHARED / first]).components}
    pairs = [(drawn[c.designator], c) for c in read_board([SHARED / second]).components]
    shifts = {a.designator: (a.x_mm - b.x_mm, a.y_mm - b.y_mm) for a, b in pairs}
    origin = [median(axis) for axis in zip(*shifts.values(), strict=True)]
    assert len(pairs) - len(moved) > 12
    assert {name for name, shift in shifts.items() if math.dist(shift, origin) > 0.02} <= moved
    turns = {a.designator: (a.rotation - b.rotation) % 360 for a, b in pairs if a.side == b.side}
    assert {name for name, turn in turns.items() if turn} <= moved


@pytest.fixture(scope="module")
def boards():
    files = [
        SHARED / folder / case["file"]
        for folder in ("boards", "designs")
        for case in json.loads((SHARED / folder / "manifest.json").read_text("utf-8"))
        if case.get("top") is not None and 0 < case["listed"] < 300 and not case.get("refuse")
    ]
    boards = [read_board([file]) for file in files]
    return [board for board in boards if board.sources[0].kind != "bom"]


def test_no_real_file_needs_a_question(boards):
    assert len(boards) > 20
    assert all(c.x_mm is not None for board in boards for c in board.components)


def test_no_unit_origin_or_negation_gives_a_wrong_position(boards, file):
    """Each board as KiCad's CSV, which says nothing of any of the three."""
    outcomes = Counter()
    for board, unit, origin, sign in itertools.product(
        boards, UNITS.values(), ("page", "left", "right", "centre"), (1, -1)
    ):
        parts = [c for c in board.components if c.side and c.designator[:1].isalpha()][:25]
        if origin == "right" and sign < 0 and all(c.side == "bottom" for c in parts):
            # Nothing tells this from a board that lies right of its origin.
            continue
        xs, low = [c.x_mm for c in parts], min(c.y_mm for c in parts)
        left, right = min(xs) - 2, max(xs) + 2
        x0 = {"page": left - 90, "left": left, "right": right, "centre": (left + right) / 2}[origin]
        y0 = max(c.y_mm for c in parts) + 60 if origin == "page" else low - 2
        truth = [(c.x_mm - x0, c.y_mm - y0) for c in parts]
        rows = [
            f'{c.designator},1,"{c.package.replace(chr(34), "")}",'
            f"{x / unit * (sign if c.side == 'bottom' else 1):.4f},{y / unit:.4f},0,{c.side}\n"
            for c, (x, y) in zip(parts, truth, strict=True)
        ]
        read = read_board([file("Ref,Val,Package,PosX,PosY,Rot,Side\n" + "".join(rows))])
        for c, spot in zip(read.components, truth, strict=True):
            assert c.x_mm is None or math.dist((c.x_mm, c.y_mm), spot) < 0.01, (
                f"{board.sources[0].path.name}, {unit}, {origin}, {sign}"
            )
        outcomes[origin == "centre", bool(read.questions)] += 1
    assert outcomes[False, True] < 0.1 * outcomes[False, False]
