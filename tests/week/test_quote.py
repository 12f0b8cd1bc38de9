import pytest

from tests.web.conftest import open_desk
from tests.web.new_boards import upload
from tests.week.plants import order, week, week_plant

__all__ = ["open_desk"]

BOARD = """Designator,Part,Package,Side
"R1,R2,R3,R4",1k,chip,top
U1,mcu,ic,top
"R5,R6",1k,chip,bottom
J1,header,PinHeader_1x04_P2.54mm_Vertical,top
FID1,mark,Fiducial_1mm_Mask2mm,top
"""


@pytest.fixture
def board(lite):
    week_plant(lite)
    (lite.folder / "board.csv").write_text(BOARD)
    return lite.folder / "board.csv"


def test_a_quote_is_what_the_week_of_its_order_takes(lite, board):
    found = lite.json("plan", board, "--setup", "S1", "--quantity", 9, "--boards-per-panel", 2)
    # Two changeovers, two feeders, and five panels of 2 and of 4 subtours.
    assert found["batch_seconds"] == 2 * 600 + 2 * 60 + 5 * (20 + 40)
    assert found["quote"]["by_hand"] == {"header PinHeader_1x04_P2.54mm_Vertical": 1}
    lines = [{"part": "1k", "quantity": 4}, {"part": "1k", "side": "bottom"}]
    lite.add_module(
        "Q", *lines, {"part": "mcu", "package": "ic", "quantity": 1}, boards_per_panel=2
    )
    order(lite, "q", "Q", 9)
    assert week(lite)["busy_hours"] * 3600 == pytest.approx(found["batch_seconds"])


def test_a_quote_on_a_line(lite, board):
    lite.add("line_setups", *({"line_id": "L", "setup_id": s} for s in ("S1", "S2")))
    lite.add("changeovers", {"line_id": "L", "seconds_per_changeover": 5, "seconds_per_feeder": 0})
    found = lite.json("plan", board, "--line", "L", "--quantity", 10)
    assert found["batch_seconds"] == 2 * 5 + 10 * (10 + 20)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("UPDATE machines SET seconds_per_subtour = NULL", "no timings"),
        ("UPDATE machines SET feeder_slots = 1", "feeders do not fit"),
    ],
)
def test_no_time_is_quoted_for_what_has_none(lite, board, change, said):
    lite.sql(change)
    found = lite.json("plan", board, "--setup", "S1", "--quantity", 9)
    assert found["batch_seconds"] is None
    assert said in found["quote"]["notes"][0]
    assert "Choose one" in lite.pmf("plan", board, "--quantity", 9).output


def test_the_box_on_the_desk(lite, board, open_desk):
    client = open_desk(lite)
    address = upload(client, {"board.csv": BOARD})
    assert (
        "A batch of 10 boards takes 27 min"
        in client.get("/new", params=address | {"quantity": 10}).text
    )
