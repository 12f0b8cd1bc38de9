"""Seeded boards on lines, and answers for them that share no code with the product."""

import random
from collections import Counter
from functools import cache
from itertools import combinations, product

from ortools.sat.python import cp_model

from pmf_core.planning.lines.station import Station
from tests.planning.boards import all_heads


def random_line(seed, parts=10, types=5, machines=4, positions=8, most=200):
    """The arguments of `balance_line`, with every feature now and then."""
    rng = random.Random(seed)
    names = [f"N{number}" for number in range(rng.randint(2, types))]
    size, count = rng.randint(parts // 2, parts), rng.randint(1, machines)
    stations = [
        Station(
            f"M{number}",
            rng.choices([*names, None], k=rng.randint(1, positions)),
            seconds_per_subtour=rng.choice([0, 0.8, 1.1, 1.65]),
            seconds_per_placement=rng.choice([0, 0.1, 0.13]),
            seconds_per_panel=rng.choice([0, 0, 2.5]),
            feeder_slots=rng.choice([None, size // count + rng.randint(1, 3)]),
            stock=rng.choice([None, {name: rng.randint(0, 2) for name in names}]),
        )
        for number in range(count)
    ]
    mounted = [name for station in stations for name in station.head if name] or names
    panel = rng.choice([1, 1, 2, 6])
    quantities = {f"P{n}": panel * min(most, int(rng.paretovariate(0.8))) for n in range(size)}
    nozzles = {part: {rng.choice(mounted), rng.choice(names)} for part in quantities}

    def some(shares, values):
        share = rng.choice(shares)
        return {part: rng.choice(values) for part in quantities if rng.random() < share}

    feeders, widths = some([0, 0.3, 1], [2, 2, 3]), some([0, 0, 0.4], [2, 3])
    pins = some([0, 0, 0.15], [station.name for station in stations])
    return quantities, stations, nozzles, feeders, widths, pins


def cycle_by_cp_sat(quantities, stations, nozzles, feeders, widths, pins):
    """The least cycle time, by a plain integer program. None if there is none."""
    model, total = cp_model.CpModel(), sum(quantities.values())
    cycle, picks, homes = model.new_int_var(0, 200 * total + 300, ""), Counter(), Counter()
    for station in stations:
        subtours, loads, slots = model.new_int_var(0, total, ""), Counter(), 0
        for part, quantity in quantities.items():
            if pins.get(part, station.name) == station.name:
                is_here, here = model.new_bool_var(""), 0
                for nozzle in sorted(set(station.head) & set(nozzles[part])):
                    count = model.new_int_var(0, quantity, "")
                    loads[nozzle] += count
                    here += count
                model.add(here <= quantity * is_here)
                picks[part] += here
                homes[part] += is_here
                slots += widths.get(part, 1) * is_here
        for nozzle, load in loads.items():
            model.add(load <= station.head.count(nozzle) * subtours)
        if station.feeder_slots is not None:
            model.add(slots <= station.feeder_slots)
        model.add(_hundredths(station, subtours, sum(loads.values())) <= cycle)
    for part, quantity in quantities.items():
        model.add(picks[part] == quantity)
        model.add(homes[part] <= feeders.get(part, 1))
    model.minimize(cycle)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return solver.value(cycle) / 100 if status == cp_model.OPTIMAL else None


def cycle_by_trying(quantities, stations, nozzles, widths, pins, heads):
    """The least cycle time over every machine for every part, with one feeder each."""
    best = None
    for homes in product(range(len(stations)), repeat=len(quantities)):
        times = []
        for m, (station, head) in enumerate(zip(stations, heads, strict=True)):
            share = [part for part, home in zip(quantities, homes, strict=True) if home == m]
            subtours = _by_hall(tuple((quantities[p], frozenset(nozzles[p])) for p in share), head)
            slots = sum(widths.get(part, 1) for part in share)
            if (
                subtours is None
                or any(pins.get(part, station.name) != station.name for part in share)
                or (station.feeder_slots is not None and slots > station.feeder_slots)
            ):
                break
            times.append(_hundredths(station, subtours, sum(map(quantities.get, share))))
        else:
            best = min(max(times), max(times) if best is None else best)
    return None if best is None else best / 100


def all_line_heads(stations, types):
    return product(*(all_heads(types, len(one.head), one.stock) for one in stations))


def _hundredths(station, subtours, placements):
    return (
        round(100 * station.seconds_per_panel)
        + round(100 * station.seconds_per_subtour) * subtours
        + round(100 * station.seconds_per_placement) * placements
    )


@cache
def _by_hall(share, head):
    worst = 0
    for size in range(1, len(share) + 1):
        for parts in combinations(share, size):
            if not (positions := sum(any(name in able for _, able in parts) for name in head)):
                return None
            worst = max(worst, -(-sum(quantity for quantity, _ in parts) // positions))
    return worst


def tight_line(seed, parts=60, machines=4):
    """Feeders of three widths, with about one spare slot a machine."""
    rng, names = random.Random(seed), [f"N{number}" for number in range(5)]
    quantities = {f"P{n}": rng.randint(1, 60) for n in range(parts)}
    nozzles = {part: names[rng.randrange(5) :][:2] for part in quantities}
    widths = {part: rng.choice([1, 1, 2, 3]) for part in quantities}
    feeders = {part: 2 for part in quantities if rng.random() < 0.3}
    slots = sum(widths.values()) // machines + 2
    stations = [
        Station(
            f"M{number}",
            [names[number % 5], names[-1 - number % 5], *rng.choices(names, k=6)],
            rng.choice([1, 1.1, 1.2]),
            rng.choice([0.08, 0.12]),
            3,
            slots,
        )
        for number in range(machines)
    ]
    return quantities, stations, nozzles, feeders, widths, {}
