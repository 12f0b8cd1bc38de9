"""Orders, shifts and changeover times for the example plant."""

import random
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import pyarrow as pa

ORDERS = 18


def example_week(module_ids: Sequence[str], seed: int) -> Iterator[tuple[str, pa.Table]]:
    """Due in the next two weeks. One order names no module of the plant, to show what that does."""
    chance, today = random.Random(seed), date.today()
    # The second module has positions, and so its batches have programs.
    names = [module_ids[1], *chance.sample(list(module_ids[2:]), ORDERS - 1), "PCB-9999"]
    orders = [
        {
            "order_id": f"WO-{2401 + number}",
            "module_id": module_id,
            "quantity": chance.choice([20, 40, 60, 100, 150, 250]),
            "due": str(today + timedelta(days=chance.randint(2, 12))),
        }
        for number, module_id in enumerate(names)
    ]
    yield "work_orders", pa.Table.from_pylist(orders)
    yield "changeovers", pa.table({"seconds_per_changeover": [600.0], "seconds_per_feeder": [60.0]})
    days = {"day": ["Mon-Fri", "Mon-Thu"], "starts": ["06:00", "14:00"], "ends": ["14:00", "22:00"]}
    yield "shifts", pa.table(days)
