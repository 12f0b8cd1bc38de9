"""Lines that are too hard to prove: how good their plans are, and what more effort does."""

import subprocess
import sys
from dataclasses import replace

import pytest

from pmf_core import Station, balance_line
from tests.planning.lines.instances import tight_line
from tests.planning.lines.test_balance import real_boards
from tests.shared_data import needs_shared, read_cases


@needs_shared
def test_lines_with_hardly_a_spare_slot_beat_the_best_plans_known():
    for case in read_cases("tight_lines.jsonl"):
        stations = [Station(**station) for station in case["stations"]]
        rest = (case[name] for name in ("nozzles", "feeders", "feeder_widths"))
        plan = balance_line(case["quantities"], stations, *rest)
        assert case["bound"] <= plan.cycle_seconds <= case["found"]


@needs_shared
def test_heads_that_no_single_swap_leads_to_are_found():
    *_, (arguments, want) = real_boards()
    assert (want["module_id"], want["line_id"]) == ("MASTERBOARD", "TRIO")
    assert balance_line(*arguments, choose_heads=True).cycle_seconds == 25.2


@pytest.mark.parametrize(
    ("choose_heads", "max_changes", "efforts"),
    [
        (False, 0, [0, 3000, 5000, 8000, 15_000, 25_000, 40_000]),
        (True, 0, [0, 2000, 5000, 12_000]),
        (False, 1, [0, 30_000]),
    ],
)
def test_more_effort_is_never_worse(choose_heads, max_changes, efforts):
    quantities, stations, *rest = tight_line(7, parts=70, machines=5)
    stations = [replace(x, max_changes=max_changes, seconds_per_change=0.5) for x in stations]
    plans = [balance_line(quantities, stations, *rest, choose_heads, n) for n in efforts]
    cycles = [plan.cycle_seconds for plan in plans]
    assert cycles == sorted(cycles, reverse=True) and cycles[-1] < cycles[0]


def test_a_board_that_is_easy_to_prove_does_not_load_the_compiler():
    script = (
        "import sys; from pmf_core import Station, balance_line\n"
        "balance_line({'a': 3}, [Station('A', ['S'], max_changes=1)], {'a': ['L']})\n"
        "sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
