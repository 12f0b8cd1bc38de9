"""Pruning never changes what is current, now or when the next run looks again."""

import tempfile
from pathlib import Path

from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.site import new_site
from tests.week.plants import week_plant

BOTH = "Designator,Value,Footprint,Side\nR1-R{0},10k,chip,top\nC1-C{0},1u,chip,bottom\n"
TOP = "Designator,Value,Footprint,Side\nR1-R{0},10k,chip,top\n"

stores = st.tuples(
    st.sampled_from(["A", "NEW"]),
    st.sampled_from([BOTH, TOP]),
    st.sampled_from([(), ("--side", "top"), ("--side", "bottom"), ("--setup", "S2")]),
)
steps = st.lists(st.one_of(stores, stores, st.sampled_from([(), ("--module", "A")])), max_size=6)


def current(site):
    plans = site.plans("plan_id")
    return {key: plan for key, plan in plans.items() if key[0] != "B"}


@settings(max_examples=12)
@given(steps)
@example([("NEW", BOTH, ("--setup", "S2")), ("NEW", TOP, ()), ("NEW", TOP, ("--side", "top"))])
@example([(), ("A", TOP, ()), ("A", TOP, ("--side", "top"))])
def test_pruning_never_changes_what_is_current(steps):
    with tempfile.TemporaryDirectory() as folder, new_site("sqlite", Path(folder)) as site:
        site.with_small_plant().sql("UPDATE bom_lines SET side = 'bottom' WHERE part = '1K'")
        site.add("setups", {"setup_id": "S2", "machine_id": "M"})
        site.add("setup_positions", {"setup_id": "S2", "position": 1, "nozzle": "small"})
        site.run("--module", "B")
        for number, step in enumerate(steps, start=2):
            if len(step) == 3:
                module_id, text, flags = step
                Path("new.csv").write_text(text.format(number))
                step = ("--file", "new.csv", "--module", module_id, "--setup", "S1", *flags)
            site.run(*step)
        before = current(site)
        site.pmf("prune", "--keep-days", 0)
        assert current(site) == before
        site.run("--module", "B")
        assert current(site) == before


def test_a_week_from_a_file_is_no_module_to_withdraw(lite):
    Path("orders.csv").write_text("order_id,module_id,quantity\n1,A,5\n")
    week_plant(lite).pmf("week", "orders.csv", "--store", "--direct")
    assert "No module '' was planned" in lite.pmf("prune", "--module", "", status=1).stderr
