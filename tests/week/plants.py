"""The small plant with timings, a second machine and a line, for weeks that fit on paper."""

from tests.site import SMALL_PLANT

MONDAY = "2026-03-02 08:00"


def week_plant(site):
    """A panel of A takes 60 s on S1 or S2, and one of B 30 s on S1. A feeder takes 60 s to load."""
    if site.backend != "sqlite" or not (site.folder / "site.sqlite").exists():
        site.with_small_plant()
    site.sql("UPDATE machines SET seconds_per_subtour = 10")
    site.add("machines", {"machine_id": "N", "positions": 3, "seconds_per_subtour": 10})
    site.add("setups", {"setup_id": "S2", "machine_id": "N"})
    site.add("setup_positions", *(x | {"setup_id": "S2"} for x in SMALL_PLANT["setup_positions"]))
    site.add("module_setups", {"module_id": "A", "setup_id": "S2"})
    site.add("changeovers", {"seconds_per_changeover": 600, "seconds_per_feeder": 60})
    site.env["PMF_EFFORT"] = "15000"
    return site


def order(site, order_id, module_id, quantity, **columns):
    row = {"order_id": order_id, "module_id": module_id, "quantity": quantity}
    site.add("work_orders", row | columns)


def week(site, *arguments, start=MONDAY, **options):
    return site.json("week", "--start", start, *arguments, **options)


def stored_week(site, *arguments, **options):
    return week(site, "--store", "--direct", *arguments, **options)


def places(found):
    return {b["order_id"]: b["line_id"] or b["setup_id"] for b in found["batches"]}
