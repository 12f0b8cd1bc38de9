"""Nozzle changes on a line, against a model that follows each position subtour by subtour."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from ortools.sat.python import cp_model

from pmf_core import Station, balance_line, check_line_plan
from pmf_core.errors import CertificateError, InputError
from pmf_core.planning.lines.unknown import cycle_with_unknown
from pmf_core.planning.schedule import Mount
from tests.planning.lines.instances import random_line

QUANTITIES, NOZZLES = {"10k": 9, "mcu": 1}, {"10k": ["S"], "mcu": ["L"]}
CHANGER = Station("A", ["S", "S"], stock={"S": 2, "L": 1}, max_changes=1, seconds_per_change=2)


def test_a_nozzle_from_the_stock_is_mounted_and_put_back():
    plan = balance_line(QUANTITIES, [CHANGER], NOZZLES)
    (load,) = plan.loads
    assert (plan.status, plan.cycle_seconds) == ("optimal", 5 + 2 * 2)
    assert (load.head, load.changes, load.restoring_changes) == (("S", "S"), 1, 1)
    assert load.mounts == (Mount(1, "S", 1, 4), Mount(1, "L", 5, 5), Mount(2, "S", 1, 5))
    assert cycle_with_unknown(plan, [CHANGER], 3) == 12


def test_changes_are_made_only_where_they_pay():
    def changes(seconds):
        station = Station("A", ["S", "L"], max_changes=3, seconds_per_change=seconds)
        plan = balance_line(QUANTITIES, [station], NOZZLES)
        return plan.cycle_seconds, plan.loads[0].changes

    assert [changes(seconds) for seconds in (0, 1.5, 2)] == [(5, 1), (8, 1), (9, 0)]


def test_two_positions_use_one_copy_in_turn():
    station = Station("A", ["S", "M"], stock={"S": 1, "M": 1, "L": 1}, max_changes=3)
    plan = balance_line({"s": 3, "m": 3, "l": 6}, [station], {x: [x.upper()] for x in "sml"})
    assert (plan.status, plan.cycle_seconds) == ("optimal", 6)


def test_why_changes_do_not_help():
    def why(station, quantities=QUANTITIES):
        plan = balance_line(quantities, [station], NOZZLES | {"plug": ["X"]})
        assert plan.status == "infeasible"
        return plan.unpickable, plan.slot_shortage and plan.slot_shortage.needed

    assert why(replace(CHANGER, max_changes=0)) == (("mcu",), None)
    assert why(replace(CHANGER, stock={"S": 2})) == (("mcu",), None)
    assert why(replace(CHANGER, feeder_slots=1)) == ((), 2)
    assert why(replace(CHANGER, stock=None, feeder_slots=9), {"mcu": 1, "plug": 1}) == ((), None)


def test_heads_are_chosen_with_changes_too():
    station = Station("A", [None], max_changes=1, seconds_per_change=2)
    plan = balance_line(QUANTITIES, [station], NOZZLES, choose_heads=True)
    assert (plan.cycle_seconds, plan.loads[0].changes) == (14, 1)


@pytest.mark.parametrize("wrong", [{"max_changes": -1}, {"seconds_per_change": "2"}])
def test_bad_changes_are_refused(wrong):
    with pytest.raises(InputError, match=f"Station 'A': {next(iter(wrong))}"):
        replace(CHANGER, **wrong)


@pytest.mark.parametrize(
    ("station", "load", "fault"),
    [
        ({"max_changes": 0}, {}, "too many changes"),
        ({"stock": {"S": 2}}, {}, "not in stock"),
        ({"seconds_per_change": 3}, {}, "seconds do not follow"),
        ({}, {"restoring_changes": 0}, "not those of its mounts"),
        ({}, {"mounts": ()}, "not those of its mounts"),
        ({}, {"mounts": [(1, "S", 1, 5), (1, "L", 5, 5), (2, "S", 1, 5)]}, "two nozzles at once"),
        ({}, {"mounts": [(1, "S", 1, 3), (1, "L", 4, 5), (2, "S", 1, 5)]}, "more picks than"),
        ({}, {"mounts": [(1, "S", 1, 4), (1, "L", 5, 6), (2, "S", 1, 5)]}, "outside the subtours"),
        ({}, {"mounts": [(1, "S", 1, 4), (3, "L", 5, 5), (2, "S", 1, 5)]}, "off the head"),
    ],
)
def test_the_checker_follows_the_head(station, load, fault):
    plan = balance_line(QUANTITIES, [CHANGER], NOZZLES)
    if "mounts" in load:
        load = {"mounts": tuple(Mount(*mount) for mount in load["mounts"])}
    plan = replace(plan, loads=(replace(plan.loads[0], **load),))
    with pytest.raises(CertificateError, match=fault):
        check_line_plan(plan, QUANTITIES, [replace(CHANGER, **station)], NOZZLES)


def small_line(seed):
    rng, names = random.Random(seed), ["A", "B", "C"]
    stations = []
    for number in range(rng.randint(1, 2)):
        head = rng.choices([*names, None], [4, 2, 1, 1], k=rng.randint(1, 3))
        stock = {name: head.count(name) + rng.randint(0, 1) for name in names}
        times = 1, rng.choice([0, 0.2]), rng.choice([0, 1])
        changes = rng.randint(0, 3), rng.choice([0, 0.3, 1.5])
        slots = rng.choice([None, 3])
        stations.append(
            Station(f"M{number}", head, *times, slots, rng.choice([None, stock]), *changes)
        )
    quantities = {f"P{n}": rng.randint(1, 3) for n in range(rng.randint(2, 4))}
    nozzles = {part: rng.sample(names, rng.choice([1, 1, 2])) for part in quantities}
    return quantities, stations, nozzles, {"P0": rng.randint(1, 2)}


def cycle_subtour_by_subtour(quantities, stations, nozzles, feeders):
    model, steps = cp_model.CpModel(), range(sum(quantities.values()))
    cycle, placed, homes = model.new_int_var(0, 1000, ""), Counter(), Counter()
    for station in stations:
        runs = [model.new_bool_var("") for _ in steps]
        on, room, made, back = Counter(), Counter(), 0, 0
        for today in station.head:
            before = {name: int(name == today) for name in ("A", "B", "C", None)}
            for step in steps:
                now, change = {x: model.new_bool_var("") for x in before}, model.new_bool_var("")
                model.add_exactly_one(now.values())
                for name, is_on in now.items():
                    model.add(change >= is_on - before[name])
                    picks = model.new_bool_var("")
                    model.add_bool_and(is_on, runs[step]).only_enforce_if(picks)
                    on[step, name] += is_on
                    room[name] += picks
                before, made = now, made + change
            back += 1 - before[today]
        for (_, name), copies in on.items():
            if name and station.stock is not None:
                model.add(copies <= station.stock[name])
        for step in steps[1:]:
            model.add_implication(runs[step], runs[step - 1])
        model.add(made <= station.max_changes)
        loads, slots = Counter(), 0
        for part, quantity in quantities.items():
            is_here = model.new_bool_var("")
            for name in nozzles[part]:
                count = model.new_int_var(0, quantity, "")
                model.add(count <= quantity * is_here)
                loads[name] += count
                placed[part] += count
            homes[part] += is_here
            slots += is_here
        for name, load in loads.items():
            model.add(load <= room[name])
        model.add(slots <= (station.feeder_slots or 99))
        tenths = 10 * sum(runs) + round(10 * station.seconds_per_panel)
        tenths += round(10 * station.seconds_per_placement) * sum(loads.values())
        model.add(tenths + round(10 * station.seconds_per_change) * (made + back) <= cycle)
    for part, quantity in quantities.items():
        model.add(placed[part] == quantity)
        model.add(homes[part] <= feeders.get(part, 1))
    model.minimize(cycle)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return solver.value(cycle) / 10 if status == cp_model.OPTIMAL else None


@pytest.mark.parametrize("seed", range(40))
def test_small_lines_get_the_least_cycle_time(seed):
    question = small_line(seed)
    assert balance_line(*question).cycle_seconds == cycle_subtour_by_subtour(*question)


def changing_line(seed):
    quantities, stations, *rest = random_line(seed)
    changing = [replace(x, max_changes=seed % 4, seconds_per_change=seed % 3) for x in stations]
    return quantities, changing, *rest


@pytest.mark.parametrize("seed", range(12))
def test_allowing_changes_never_costs_time(seed):
    fixed = balance_line(*random_line(seed), effort=0).cycle_seconds
    changing = balance_line(*changing_line(seed), effort=0).cycle_seconds
    assert fixed is None or changing <= fixed
