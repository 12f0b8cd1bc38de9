"""Orders, from the plant's work_orders or from a file. A bad one carries its reason."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, tzinfo
from typing import NamedTuple

from pmf_core.errors import InputError
from pmf_core.files.tables.dates import When, meanings, possible_orders
from pmf_core.files.tables.orders import OrderRow
from pmf_core.plant.tables.records import Record
from pmf_core.plant.values import long_names, shown
from pmf_core.plant.week.shifts import moment_of
from pmf_core.wording import MAX_NAME, listed

# A date so far from the start is a slip of the pen.
MAX_YEARS = 10
_DATES = ("due", "earliest")


class DatesInDoubt(InputError):
    """Day and month could be either way round. The remedy is for a flag or a box to give."""


class Order(NamedTuple):
    """With a `fault`, what could not be read is empty. Times are in UTC."""

    order_id: str
    module_id: str | None = None
    quantity: int | None = None
    due: datetime | None = None
    earliest: datetime | None = None
    # "line" or "setup", and its name
    pin: tuple[str, str] | None = None
    started: bool = False
    fault: str | None = None
    # Whether the pin is the desk's, and not the order's own.
    is_pinned_on_desk: bool = False


def read_orders(
    rows: Sequence[OrderRow], start: datetime, zone: tzinfo, dates: str | None, asks: bool
) -> tuple[list[Order], list[str]]:
    """With warnings. `dates` is one of DATE_ORDERS, or None to go by the dates themselves.

    If they leave it open and `asks` is set, this raises `DatesInDoubt`.
    """
    texts = [text for row in rows for name in _DATES if (text := row.cells[name])]
    orders = {dates} if dates else possible_orders(texts, start.year)
    by_id, found, warnings = defaultdict(list), [], []
    for row in rows:
        by_id[row.cells["order_id"] or row.place].append(row)
    for order_id, (row, *others) in by_id.items():
        order = Order(order_id[:MAX_NAME], (row.cells["module_id"] or "")[:MAX_NAME] or None)
        if any(other.cells != row.cells for other in others):
            places = listed(sorted({each.place for each in (row, *others)}), most=4)
            said = f"Different orders have this id, in {places}. Give each its own."
            found.append(order._replace(fault=said))
            continue
        found.append(_filled(order, row, orders, start, zone, asks))
        if others:
            warnings.append(f"Order {order_id} is listed more than once, and is built once.")
    return found, warnings


def read_when(name: str, text: str, orders: Iterable[str], year: int, asks: bool = False) -> When:
    found = meanings(text, orders, year)
    if len(found) > 1:
        days = listed([f"{day.day} {day:%B %Y}" for day in found], "or")
        said = f"{name} {shown(text)} may be {days}."
        raise DatesInDoubt(said) if asks else InputError(f"{said} Write it as in 2026-12-31.")
    if not found:
        raise InputError(
            f"{name} is {shown(text)}. Write a date, as in 2026-12-31 or 2026-12-31 14:00."
        )
    return found[0]


def _filled(
    order: Order, row: OrderRow, orders: set[str], start: datetime, zone: tzinfo, asks: bool
) -> Order:
    """With each cell that can be read, and a sentence for each that cannot."""
    record = Record("work_orders", row.cells.items())
    ids = {name: record[name] for name in ("order_id", "module_id")}
    faults = [f"{name} is empty. Fill it in." for name, text in ids.items() if not text]
    faults += [problem.text for problem in long_names(**ids)]
    faults += [fault.sentence() for fault in record.faults.values()]
    pins = [(kind, name) for kind in ("line", "setup") if (name := record[f"{kind}_id"])]
    if len(pins) > 1:
        faults.append("It is pinned to both a line and a setup. Keep one.")
    moments = {}
    for name in filter(record.get, _DATES):
        try:
            # Nobody is asked about an order that is left out anyway.
            when = read_when(name, record[name], orders, start.year, asks and not faults)
        except DatesInDoubt as doubt:
            raise DatesInDoubt(f"{row.place}: {doubt}") from None
        except InputError as error:
            faults.append(str(error))
            continue
        if abs(when.year - start.year) <= MAX_YEARS:
            moments[name] = moment_of(when, zone, is_end=name == "due")
        # Systems that must have a date write the year 9999 for none.
        elif (name, when.year) != ("due", 9999):
            said = f"{name} {shown(record[name])} is over {MAX_YEARS} years from the week."
            faults.append(f"{said} Correct it, or leave it empty.")
    return order._replace(
        quantity=record["quantity"],
        due=moments.get("due"),
        earliest=moments.get("earliest"),
        pin=next(iter(pins), None),
        started=bool(record["started"]),
        fault=" ".join(faults) or None,
    )
