import csv
import os
import random
import subprocess
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal

import pytest

from pmf_core.errors import InputError
from pmf_core.planning.lines.balance import balance_line
from pmf_core.planning.lines.plan import SlotShortage
from pmf_core.planning.lines.station import Station
from pmf_core.planning.lines.unknown import cycle_with_unknown
from pmf_core.planning.subtours.solve import plan_subtours
from tests.planning.lines.instances import (
    all_line_heads,
    cycle_by_cp_sat,
    cycle_by_trying,
    random_line,
)
from tests.shared_data import SHARED, needs_shared, read_cases

TWINS = [Station("A", ["S"]), Station("B", ["S"])]
SMALL = {part: ["S"] for part in "abcde"}


def parts_on(plan):
    return [sorted({one.part for one in load.assignments}) for load in plan.loads]


@needs_shared
def test_reference_cases_are_all_proved():
    for case in read_cases("lines.jsonl"):
        stations = [
            Station(
                f"M{number}",
                one["head"],
                one["ms_per_subtour"] / 1000,
                one["ms_per_placement"] / 1000,
                feeder_slots=one["feeder_slots"],
            )
            for number, one in enumerate(case["stations"])
        ]
        plan = balance_line(case["quantities"], stations, case["nozzles"], case["feeders"])
        if case["cycle_ms"] is None:
            assert plan.status == "infeasible"
            assert plan.unpickable or plan.slot_shortage
        else:
            assert (plan.status, plan.cycle_seconds) == ("optimal", case["cycle_ms"] / 1000)


def real_boards():
    def rows(name, **wanted):
        with (SHARED / f"{name}.csv").open(encoding="utf-8") as file:
            return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]

    def station(setup):
        [machine] = rows("plant/machines", machine_id=setup.partition("-")[0])
        head = [row["nozzle"] for row in rows("plant/setup_positions", setup_id=setup)]
        times = (float(machine[f"seconds_per_{step}"]) for step in ("subtour", "placement"))
        return Station(setup, head, *times)

    by_package = defaultdict(list)
    for row in rows("plant/nozzle_packages"):
        by_package[row["package"]].append(row["nozzle"])
    for want in rows("cases/plant_lines_expected"):
        [module] = rows("plant/modules", module_id=want["module_id"])
        quantities, nozzles = Counter(), {}
        for row in rows("plant/bom_lines", module_id=want["module_id"], side=want["side"], dnp="0"):
            quantities[row["part"]] += int(row["quantity"]) * int(module["boards_per_panel"])
            nozzles[row["part"]] = by_package[row["package"]]
        setups = rows("cases/plant_lines/line_setups", line_id=want["line_id"])
        yield (quantities, [station(row["setup_id"]) for row in setups], nozzles), want


@needs_shared
def test_real_boards_are_proved_on_todays_heads_and_on_the_best():
    for number, (arguments, want) in enumerate(real_boards()):
        plan = balance_line(*arguments)
        assert (plan.status, plan.cycle_seconds) == ("optimal", float(want["cycle_seconds"]))
        # Each board and each line once is enough here.
        if number % 3 == 0:
            best = balance_line(*arguments, choose_heads=True)
            assert (best.status, best.cycle_seconds) == ("optimal", float(want["best_heads_found"]))


@pytest.mark.parametrize("types", [5, 14])
def test_no_bound_or_status_is_false_at_any_effort(types):
    statuses = Counter()
    for seed in range(60):
        arguments = random_line(seed, types=types, most=40)
        least, plan = cycle_by_cp_sat(*arguments), balance_line(*arguments)
        assert plan.cycle_seconds == least, seed
        statuses[plan.status] += 1
        for effort in (0, 3000):
            hasty = balance_line(*arguments, effort=effort)
            if least is not None:
                assert hasty.lower_bound_seconds <= least <= hasty.cycle_seconds, seed
        nozzles = arguments[2]
        for load in plan.loads:
            share = Counter()
            for one in load.assignments:
                share[one.part] += one.quantity
            assert load.subtours == plan_subtours(share, load.head, nozzles).subtours
    assert statuses["optimal"] >= 35 and statuses["infeasible"] >= 3 >= statuses["feasible"]


def test_chosen_heads_are_the_quickest_and_then_mount_the_fewest_nozzles():
    for seed in range(40):
        quantities, stations, nozzles, _, widths, pins = random_line(seed, 5, 3, 2, 3, 20)

        def fresh(heads, stations=stations):
            pairs = zip(heads, stations, strict=True)
            return sum((Counter(filter(None, h)) - Counter(s.head)).total() for h, s in pairs)

        tried = [
            (cycle, fresh(heads))
            for heads in all_line_heads(stations, ["N0", "N1", "N2"])
            if (cycle := cycle_by_trying(quantities, stations, nozzles, widths, pins, heads))
            is not None
        ]
        plan = balance_line(quantities, stations, nozzles, None, widths, pins, choose_heads=True)
        assert plan.status == ("optimal" if tried else "infeasible"), seed
        if tried:
            assert (plan.cycle_seconds, fresh([x.head for x in plan.loads])) == min(tried), seed


def test_todays_nozzles_stay_where_they_are():
    line = [Station("A", ["L", "idle", "S", None])]
    plan = balance_line({"a": 2, "big": 1}, line, {"a": ["S"], "big": ["L"]}, choose_heads=True)
    assert plan.loads[0].head == ("L", "idle", "S", "S")


def test_too_few_positions_for_the_nozzles_is_neither_of_the_usual_reasons():
    line = [Station("A", ["S"], feeder_slots=5)]
    plan = balance_line({"a": 2, "big": 1}, line, {"a": ["S"], "big": ["L"]}, choose_heads=True)
    assert (plan.status, plan.unpickable, plan.slot_shortage) == ("infeasible", (), None)


def test_a_second_feeder_is_used_only_where_it_gains():
    assert balance_line({"a": 10}, TWINS, SMALL).cycle_seconds == 10
    assert balance_line({"a": 10}, TWINS, SMALL, {"a": 2}).cycle_seconds == 5
    quantities = {"a": 3, "b": 3, "c": 2, "d": 2, "e": 2}
    plan = balance_line(quantities, TWINS, SMALL, dict.fromkeys(quantities, 2))
    assert sorted(parts_on(plan)) == [["a", "b"], ["c", "d", "e"]]


def test_an_infeasible_plan_names_every_unpickable_part():
    line = [Station("A", ["S"]), Station("B", ["L", None])]
    nozzles = {"a": ["S"], "odd": ["X"], "pinned": ["S"]}
    plan = balance_line(
        {"pinned": 1, "odd": 1, "a": 1, "bare": 1}, line, nozzles, pins={"pinned": "B"}
    )
    assert (plan.status, plan.cycle_seconds, plan.loads) == ("infeasible", None, ())
    assert plan.unpickable == ("bare", "odd", "pinned")


def test_an_infeasible_plan_names_the_machines_that_lack_feeder_slots():
    line = [Station("A", ["S"], feeder_slots=2), Station("B", ["L"], feeder_slots=9)]
    nozzles = {"a": ["S"], "b": ["S"], "c": ["S", "L"]}
    plan = balance_line({"a": 1, "b": 1, "c": 1}, line, nozzles, feeder_widths={"b": 2})
    assert plan.slot_shortage == SlotShortage(("A",), ("a", "b"), needed=3, available=2)


def test_wide_feeders_may_not_fit_although_the_slots_add_up():
    line = [replace(station, feeder_slots=4) for station in TWINS]
    widths = {"a": 3, "b": 3, "c": 2}
    plan = balance_line(dict.fromkeys(widths, 1), line, SMALL, feeder_widths=widths)
    assert plan.slot_shortage == SlotShortage(("A", "B"), ("a", "b", "c"), needed=8, available=8)


@pytest.mark.parametrize("choose_heads", [False, True])
def test_a_panel_passes_through_a_machine_with_no_share(choose_heads):
    line = [Station("A", ["S"]), Station("B", [None], seconds_per_panel=7, stock={})]
    for quantities in ({}, {"a": 0}, {"a": 3}):
        plan = balance_line(quantities, line, SMALL, choose_heads=choose_heads)
        assert (plan.status, plan.cycle_seconds, plan.loads[1].seconds) == ("optimal", 7, 7)


def test_times_are_exact():
    line = [Station("A", ["S"], 0.1, Decimal("0.2"))]
    assert balance_line({"a": 1}, line, SMALL).cycle_seconds == 0.3


def test_huge_quantities_take_no_more_work():
    quantities = {"a": 4 * 10**14 + 1, "b": 3 * 10**14, "c": 10**14 + 1}
    plan = balance_line(quantities, TWINS, SMALL)
    assert (plan.status, sorted(parts_on(plan))) == ("optimal", [["a"], ["b", "c"]])


def test_the_order_of_keys_is_no_factor():
    for seed in range(10):
        quantities, stations, *others = random_line(seed, parts=30)
        shuffled = [
            dict(random.Random(1).sample(list(x.items()), len(x))) for x in (quantities, *others)
        ]
        plan = balance_line(quantities, stations, *others, effort=20_000)
        assert plan == balance_line(shuffled[0], stations, *shuffled[1:], effort=20_000)


def test_the_hash_seed_is_no_factor():
    script = (
        "from tests.planning.lines.instances import random_line as line\n"
        "from pmf_core.planning.lines.balance import balance_line\n"
        "print([balance_line(*line(n), choose_heads=n % 2, effort=1500) for n in range(6)])"
    )
    runs = [
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    ]
    assert runs[0] == runs[1]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"stations": []}, "number of stations is 0"),
        ({"stations": TWINS[0]}, "stations is"),
        ({"stations": ["A"]}, "holds 'A'"),
        ({"stations": TWINS[:1] * 2}, "named 'A'"),
        ({"quantities": {"a": -1}}, "'a' is -1"),
        ({"feeders": {"a": 0}}, r"feeders\['a'\] is 0"),
        ({"feeders": 2}, "feeders is 2"),
        ({"feeder_widths": {"a": 1.5}}, r"feeder_widths\['a'\] is 1.5"),
        ({"pins": {"a": "C"}}, "pinned to 'C'"),
        ({"choose_heads": "yes"}, "'yes'"),
        ({"effort": -1}, "effort is -1"),
    ],
)
def test_bad_arguments_are_named(change, named):
    with pytest.raises(InputError, match=named):
        balance_line(**{"quantities": {"a": 1}, "stations": TWINS, "nozzles": SMALL} | change)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"name": 1}, "name is 1"),
        ({"head": "SL"}, "'A'.*'SL'"),
        ({"seconds_per_subtour": float("nan")}, "seconds_per_subtour is nan"),
        ({"seconds_per_placement": None}, "seconds_per_placement is None"),
        ({"seconds_per_panel": -1}, "seconds_per_panel is -1"),
        ({"feeder_slots": 2.5}, "feeder_slots is 2.5"),
        ({"stock": {"S": -1}}, "'S' is -1"),
    ],
)
def test_a_bad_station_is_named(change, named):
    with pytest.raises(InputError, match=named):
        Station(**{"name": "A", "head": ["S"]} | change)


def test_unknown_parts_go_to_the_machine_that_then_finishes_last():
    line = [Station("quick", ["S"], 1), Station("slow", ["L"], 2, 0.5)]
    plan = balance_line({"a": 10}, line, SMALL)
    assert [cycle_with_unknown(plan, line, more) for more in (0, 2, 10)] == [10, 12, 25]
    with pytest.raises(InputError, match="infeasible"):
        cycle_with_unknown(balance_line({"a": 1}, line, {}), line, 1)
