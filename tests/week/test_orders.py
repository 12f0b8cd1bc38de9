from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmf_core.errors import InputError
from pmf_core.files.tables.orders import read_order_file
from pmf_core.plant.week.order import DatesInDoubt, read_orders
from pmf_core.plant.week.shifts import Calendar, read_shifts

VIENNA = ZoneInfo("Europe/Vienna")
START = datetime(2026, 3, 2, 7, tzinfo=UTC)
HOUR = 3600


def at(*numbers):
    return datetime(2026, *numbers, tzinfo=VIENNA).astimezone(UTC)


@pytest.fixture
def read(tmp_path):
    def orders(text, dates=None, asks=True):
        (tmp_path / "orders.csv").write_text(text)
        return read_orders(read_order_file(tmp_path / "orders.csv")[0], START, VIENNA, dates, asks)[
            0
        ]

    return orders


def with_due(*dates):
    return "order;module;qty;due\n" + "".join(f"{n};A;1;{due}\n" for n, due in enumerate(dates))


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-04",
        "2026/3/4",
        "20260304",
        "4.3.2026",
        "04.03.26",
        "4 March 2026",
        "Mar 4, 2026",
        "04-Mar-26",
        "46085",
        "Wed, 4th March 2026",
        "Mi. 04.03.2026",
        "4. März 2026",
        "2026年3月4日",
        "2026-03-04 00:00:00",
    ],
)
def test_a_day_means_its_end_in_the_plants_zone(read, text):
    assert read(with_due(text))[0].due == at(3, 5)


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-04 14:30",
        "2026-03-04T13:30:00Z",
        "2026-03-04 08:30:00-05",
        "4.3.2026, 14:30 Uhr",
        "March 4, 2026 2:30 PM",
        "2026-03-04T14:30:00.000+01:00",
        "46085.604166667",
    ],
)
def test_a_time_is_kept(read, text):
    assert read(with_due(text))[0].due == at(3, 4, 14, 30)


def test_a_time_that_is_skipped_or_repeated_goes_by_the_clock_before_the_change(read):
    skipped, repeated = read(with_due("2026-03-29 02:30", "2026-10-25 02:30"))
    assert skipped.due == datetime(2026, 3, 29, 1, 30, tzinfo=UTC)
    assert repeated.due == datetime(2026, 10, 25, 0, 30, tzinfo=UTC)


def test_day_and_month_are_settled_by_other_dates_or_by_asking(read):
    assert read(with_due("4/3/2026", "13/3/2026"))[0].due == at(3, 5)
    assert read(with_due("4/3/2026", "3/13/2026"))[0].due == at(4, 4)
    assert read(with_due("4.3.2026", "3.13.2026"))[0].due == at(4, 4)
    assert read(with_due("4/3/2026"), "month-first")[0].due == at(4, 4)
    assert read(with_due("3/3/2026"))[0].due == at(3, 4)
    for dates in (["4/3/2026", "2026-03-13"], ["4/3/2026", "13/3/2026", "3/13/2026"]):
        with pytest.raises(DatesInDoubt, match=r"row 2: .* 4 March 2026 or 3 April 2026"):
            read(with_due(*dates))
    with pytest.raises(DatesInDoubt):
        read(with_due("26-03-25"))
    assert "Write it as in" in read(with_due("4/3/2026"), asks=False)[0].fault


@pytest.mark.parametrize("text", ["soon", "2026-02-30", "KW 12", "4 March", "1900-01-01", "4/3"])
def test_what_is_no_date_costs_only_its_order(read, text):
    bad, good, never = read(with_due(text, "2026-03-04", "9999-12-31"))
    assert text in bad.fault
    assert (good.fault, never.fault, never.due) == (None, None, None)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["1,000", "25 pcs"], [1000, 25]),
        (["1.200"], [1200]),
        (["1.000", "25,000"], [None, None]),
        (["1.000", "12.0000"], [1, 12]),
        (["2.5", "0", "-3", "many", "1 500"], [None, None, None, None, 1500]),
    ],
)
def test_quantities(read, written, meant):
    rows = "".join(f"W{n};A;{text}\n" for n, text in enumerate(written))
    assert [order.quantity for order in read(f"order;module;qty\n{rows}")] == meant


def test_a_workbook_under_other_headings(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Open orders"],
        ["Sales order", "Work Order #", "Item No.", "Qty (pcs)", "Due Date", "In progress"],
        ["SO-1", 4711, "A", 20, date(2026, 3, 4), "ja"],
    ):
        book.active.append(row)
    book.save(tmp_path / "orders.xlsx")
    rows, warnings = read_order_file(tmp_path / "orders.xlsx")
    [order], _ = read_orders(rows, START, VIENNA, None, True)
    assert order[:7] == ("4711", "A", 20, at(3, 5), None, None, True)
    assert "Sales order" in warnings[0]


def test_an_order_names_all_its_faults_and_is_not_asked_about(read):
    [order] = read("order,module,qty,due,started\n1,A,0,4/3/2026,perhaps\n")
    assert all(said in order.fault for said in ("quantity is 0", "'perhaps'", "4 March 2026 or"))
    assert order.started is False


def test_orders_that_share_an_id_or_lack_one(read):
    twice, same, nameless = read("order,module,qty\n1,A,5\n1,B,5\n2,A,5\n2,A,5\n,A,5\n")
    assert "row 2 and orders.csv row 3" in twice.fault
    assert (same.fault, nameless.order_id) == (None, "orders.csv row 6")


def calendar(start, *rows):
    return Calendar(read_shifts(rows, 2026), VIENNA, start)


def test_holidays_alone_leave_the_usual_week():
    days = calendar(at(3, 2, 6), ("2026-03-03", None, None), ("7.3.2026", "9:00", "12:00"))
    assert days.moment(8 * HOUR, is_end=True) == at(3, 2, 16)
    assert days.moment(8 * HOUR) == at(3, 4, 8)
    assert days.seconds(at(3, 9)) == (4 * 8 + 3) * HOUR
    assert days.seconds(at(2, 27, 12)) == -4 * HOUR


@pytest.mark.parametrize(("day", "hours"), [((3, 28), 7), ((10, 24), 9), ((6, 6), 8)])
def test_a_night_shift_across_a_change_of_the_clocks(day, hours):
    nights = calendar(at(*day), ("Saturday", "22:00", "06:00"))
    morning = at(day[0], day[1] + 1, 6)
    assert nights.seconds(morning) == hours * HOUR
    assert nights.moment(hours * HOUR, is_end=True) == morning


@given(st.integers(0, 5000 * HOUR), st.booleans())
def test_seconds_and_moments_agree(seconds, is_end):
    rows = [("Mon-Sat", "6:00", "14:30"), ("Mon-Sat", "2 pm", "3 am"), ("Sun", "0:00", "24:00")]
    days = calendar(at(3, 1, 1), *rows)
    assert days.seconds(days.moment(seconds, is_end)) == seconds


@pytest.mark.parametrize(
    "row", [("1", "8:00", "16:00"), ("Mon", "8:00", None), ("3/4/2026", "", "")]
)
def test_a_shift_in_doubt_is_refused(row):
    with pytest.raises(InputError, match="shifts: "):
        read_shifts([row], 2026)
