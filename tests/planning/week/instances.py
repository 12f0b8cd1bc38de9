"""Random weeks, and the best plans of tiny ones by enumeration."""

import random
from collections import Counter
from functools import cache
from itertools import combinations, product

from pmf_core.planning.lines.station import Station
from pmf_core.planning.week.job import Job, Line

NOZZLES = [["S"], ["S"], ["S", "L"], ["L"]]
HEADS = [["S", "L"], ["S", "S", "L"], ["S", "L", "L"], ["S", "S"]]


def tiny_week(seed):
    """The arguments of `plan_week`. Every feature is in some of them."""
    dice = random.Random(seed)
    parts = [f"P{n}" for n in range(5)]
    machines = [
        Station(
            name, dice.choice(HEADS), dice.randint(1, 3), dice.randint(0, 1), 1, dice.randint(2, 4)
        )
        for name in "abc"
    ]
    rows = dice.choice([["a"], ["ab"], ["ab"], ["a", "b"], ["ab", "c"], ["ab", "b"], ["ab", "bc"]])
    lines = [
        Line(
            row.upper(),
            [x for x in machines if x.name in row],
            dice.randint(0, 30),
            dice.choice([5, 20]),
        )
        for row in rows
    ]
    names = sorted(set("".join(rows)))
    jobs = []
    for n in range(dice.randint(2, 5 if rows == ["a"] else 4 if rows == ["a", "b"] else 3)):
        quantities = {part: dice.randint(1, 4) for part in dice.sample(parts, dice.randint(1, 3))}
        jobs.append(
            Job(
                f"J{n}",
                quantities,
                dice.choice([1, 3, 10]),
                due_seconds=dice.choice([None, dice.randint(0, 400)]),
                after=dice.choice([None, None, f"J{n - 1}" if n else None]),
                release_seconds=dice.choice([0, 0, dice.randint(0, 150)]),
                lines=dice.choice([None, None, None, [dice.choice(lines).name]]),
                pins={min(quantities): dice.choice(names)} if dice.random() < 0.15 else None,
                started=n == 0 and dice.random() < 0.2,
            )
        )
    on = dice.sample(parts, 3)
    return {
        "jobs": jobs,
        "lines": lines,
        "nozzles": {part: dice.choice(NOZZLES) for part in parts},
        "feeders": {part: 2 for part in parts if dice.random() < 0.2},
        "feeder_widths": {part: 2 for part in parts if dice.random() < 0.25},
        "loaded": {names[0]: on[: dice.randint(0, 2)]},
        "fixed": {names[-1]: on[2:]} if dice.random() < 0.25 else None,
    }


def rough_week(seed):
    """A week too large to enumerate, on lines that overlap, with all that makes feeders awkward."""
    dice = random.Random(seed)
    parts = [f"P{n}" for n in range(14)]
    machines = [
        Station(
            name,
            dice.choice(HEADS),
            1.1,
            0.13,
            4,
            dice.choice([None, 5, 6, 8]),
            max_changes=int(name == "d"),
            seconds_per_change=0.5,
        )
        for name in "abcd"
    ]
    rows = ["abc", *dice.sample(["a", "b", "bc", "d", "cd"], 2)]
    lines = [
        Line(row, [x for x in machines if x.name in row], 60, dice.choice([0, 9, 30]))
        for row in rows
    ]
    names = sorted(set("".join(rows)))
    jobs = [
        Job(
            f"J{n}",
            {part: dice.randint(0, 9) for part in dice.sample(parts, dice.randint(1, 7))},
            dice.randint(1, 20),
            dice.choice([None, dice.uniform(-100, 3000)]),
            dice.choice([None, f"J{dice.randrange(n)}" if n else None]),
            dice.choice([0, dice.uniform(0, 900)]),
            pins={dice.choice(parts): dice.choice(names)},
            started=n == 0 and dice.random() < 0.3,
        )
        for n in range(dice.randint(5, 14))
    ]
    return {
        "jobs": dice.sample(jobs, len(jobs)),
        "lines": lines,
        "nozzles": {part: dice.choice(NOZZLES) for part in parts},
        "feeders": {part: dice.choice([1, 1, 2, 3]) for part in parts},
        "feeder_widths": {part: dice.choice([1, 1, 1, 2, 3]) for part in parts},
        "loaded": {name: dice.sample(parts, dice.randint(0, 6)) for name in names},
        "fixed": {name: dice.sample(parts[:3], dice.randint(0, 1)) for name in names},
    }


def enumerated(jobs, lines, nozzles, feeders, feeder_widths, loaded, fixed):
    """The least (lateness, busy time) over all orders, lines, shares and feeders to take off.

    Also the jobs that cannot be built.
    """
    stay = {x.name: frozenset((fixed or {}).get(x.name, ())) for y in lines for x in y.stations}
    names = sorted(stay)

    def fits(line, sets):
        homes = Counter(part for parts in sets for part in parts)
        return all(n <= feeders.get(part, 1) for part, n in homes.items()) and all(
            sum(feeder_widths.get(part, 1) for part in parts) <= station.feeder_slots
            for station, parts in zip(line.stations, sets, strict=True)
        )

    def choices(job):
        for line in lines:
            if job.lines is None or line.name in job.lines:
                for needed, cycle in _cycles(job, line, nozzles).items():
                    sets = [
                        stay[x.name] | own for x, own in zip(line.stations, needed, strict=True)
                    ]
                    if fits(line, sets):
                        yield line, sets, cycle

    options = {}
    for job in jobs:
        if (own := list(choices(job))) and (job.after is None or job.after in options):
            options[job.name] = own
    built = [job for job in jobs if job.name in options]

    @cache
    def best(on, free_at, ends):
        waiting = [job for job in built if job.name not in dict(ends)]
        found = [] if waiting else [(0, 0)]
        for job in [job for job in waiting if job.started] or waiting:
            if job.after is not None and job.after not in dict(ends):
                continue
            for line, needed, cycle in options[job.name]:
                at = [names.index(station.name) for station in line.stations]
                start = max(
                    job.release_seconds, dict(ends).get(job.after, 0), *(free_at[m] for m in at)
                )
                loads = sum(len(own - on[m]) for m, own in zip(at, needed, strict=True))
                took = (
                    line.seconds_per_changeover
                    + line.seconds_per_feeder * loads
                    + job.panels * cycle
                )
                late = 0 if job.due_seconds is None else max(0, start + took - job.due_seconds)
                then = tuple(start + took if m in at else time for m, time in enumerate(free_at))
                idle = [(k, part) for k, m in enumerate(at) for part in on[m] - needed[k]]
                kept_sets = []
                for kept in (
                    set(x) for n in range(len(idle), -1, -1) for x in combinations(idle, n)
                ):
                    sets = [own | {p for i, p in kept if i == k} for k, own in enumerate(needed)]
                    if fits(line, sets) and not any(kept < more for more in kept_sets):
                        kept_sets.append(kept)
                        now = tuple(sets[at.index(m)] if m in at else x for m, x in enumerate(on))
                        rest = best(now, then, ends | {(job.name, start + took)})
                        found.append((late + rest[0], took + rest[1]))
        return min(found)

    first = tuple(stay[name] | set(loaded.get(name, ())) for name in names)
    return best(first, (0,) * len(names), frozenset()), {job.name for job in jobs} - options.keys()


def _cycles(job, line, nozzles):
    """The least cycle for each way of putting the parts' feeders on the stations."""
    cycles = {}
    splits = [
        [x for x in product(range(quantity + 1), repeat=len(line.stations)) if sum(x) == quantity]
        for quantity in job.quantities.values()
    ]
    for split in product(*splits):
        shares = [
            {
                part: amounts[k]
                for part, amounts in zip(job.quantities, split, strict=True)
                if amounts[k]
            }
            for k in range(len(line.stations))
        ]
        pairs = list(zip(line.stations, shares, strict=True))
        if all(
            set(nozzles[part]) & set(x.head) and (job.pins or {}).get(part, x.name) == x.name
            for x, share in pairs
            for part in share
        ):
            cycle = max(_seconds(station, share, nozzles) for station, share in pairs)
            key = tuple(map(frozenset, shares))
            cycles[key] = min(cycle, cycles.get(key, cycle))
    return cycles


def _seconds(station, share, nozzles):
    subtours = 0
    for cut in ({"S"}, {"L"}, {"S", "L"}):
        load = sum(n for part, n in share.items() if set(nozzles[part]) & set(station.head) <= cut)
        if load:
            subtours = max(subtours, -(-load // sum(name in cut for name in station.head)))
    return station.microseconds(subtours, sum(share.values())) / 1e6
