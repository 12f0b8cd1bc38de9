"""Small machines and boards, drawn at random, and the quickest program by enumeration."""

import random
from functools import cache
from itertools import combinations, permutations, product
from math import dist, inf, sqrt

from pmf_core.planning.programs.gantry import Gantry, Placement, Rack


def gantry_of(positions=2, slots=12, **given):
    plain = {
        "offsets_mm": [(20 * position, 0) for position in range(positions)],
        "racks": [Rack("F", (0, 0), (10, 0), slots)],
        "board_mm": (30, 100),
        "speed_mm_s": (1000, 1000),
        "acceleration_mm_s2": (10_000, 10_000),
        "seconds_per_pick": 0.1,
        "seconds_per_place": 0.1,
        "changer_mm": (200, 50),
        "seconds_per_change": 1,
    }
    return Gantry(**(plain | given))


def board_of(quantities, seed=0):
    draw = random.Random(seed)
    return [
        Placement(f"{part}{number}", part, draw.randint(0, 900) / 10, draw.randint(0, 600) / 10)
        for part, quantity in quantities.items()
        for number in range(quantity)
    ]


def random_case(seed, most_placements, most_positions, most_slots):
    """The arguments of `plan_program`, with each feature in some of the cases."""
    draw = random.Random(seed)

    def maybe(value, chance=0.35):
        return value if draw.random() < chance else None

    count, positions = draw.randint(2, most_placements), draw.randint(1, most_positions)
    parts = [f"P{n}" for n in range(draw.randint(1, min(count, most_slots - 1)))]
    drawn = parts + draw.choices(parts, k=count - len(parts))
    slots, pitch = draw.randint(len(parts), most_slots), draw.choice([0, 10, 20, 20, 27])
    rear = draw.randint(0, slots - 1) * draw.randint(0, 1)
    racks = [Rack("F", (0, 0), (10, 0), slots - rear), Rack("R", (90, 250), (-10, 0), rear or 1)]
    holds = maybe({draw.randint(1, positions): draw.sample("ABC", 2)}, 0.25)
    gantry = gantry_of(
        offsets_mm=[(pitch * position, 0) for position in range(positions)],
        racks=racks[: 1 + bool(rear)],
        speed_mm_s=(draw.choice([400, 1000]), 800),
        gang_picks=draw.random() < 0.6,
        camera_mm=maybe((120, 40)),
        seconds_per_look=0.05,
        seconds_per_change=draw.choice([0.05, 0.3, 2]),
        position_nozzles=holds,
    )
    head = [draw.choice([*(holds or {}).get(p + 1, "ABC"), None]) for p in range(positions)]
    return {
        "placements": board_of({part: drawn.count(part) for part in parts}, seed),
        "gantry": gantry,
        "nozzles": {part: draw.sample("ABC", draw.randint(1, 2)) for part in parts},
        "head": maybe(head, 0.5),
        "stock": maybe({nozzle: draw.randint(1, 2) for nozzle in "ABC"}),
        "max_changes": draw.choice([0, 1, 2, most_placements // 4]),
        "feeders": maybe({parts[0]: 2}),
        "feeder_widths": maybe(dict.fromkeys(parts[1::3], 2)),
        "fixed_slots": maybe({draw.choice([*parts[::3], "other"]): ("F", 1)}),
        "ranks": maybe({part: draw.randint(-1, 1) for part in parts}),
    }


def quickest(case):
    """The least seconds of any program, or infinity. It is written from the model alone."""
    gantry, widths = case["gantry"], case["feeder_widths"] or {}
    positions = range(len(gantry.offsets_mm))

    def allowed(head):
        stock, given = case["stock"], case["head"] or []
        return all(gantry.holds(p + 1, n) for p, n in enumerate(head)) and all(
            head.count(n) <= max(stock[n], given.count(n)) for n in head if n and stock
        )

    heads = set(filter(allowed, product([*"ABC", None], repeat=len(positions))))
    starts = [tuple(case["head"])] if case["head"] else heads
    return min(
        (_quickest_with(case, feeders, starts, heads) for feeders in _seatings(case, widths)),
        default=inf,
    )


def _seatings(case, widths):
    """Each way to seat the feeders, as the points at which each part is picked."""
    racks, fixed = {rack.name: rack for rack in case["gantry"].racks}, case["fixed_slots"] or {}
    slots = [(name, slot + 1) for name, rack in racks.items() for slot in range(rack.slots)]
    parts = sorted({placement.part for placement in case["placements"]} | set(fixed))
    options = [
        [(fixed[part],)]
        if part in fixed
        else [
            c
            for n in range((case["feeders"] or {}).get(part, 1))
            for c in combinations(slots, n + 1)
        ]
        for part in parts
    ]
    for chosen in product(*options):
        seats = [(p, r, s) for p, own in zip(parts, chosen, strict=True) for r, s in own]
        taken = [(r, s + step) for p, r, s in seats for step in range(widths.get(p, 1))]
        if len(set(taken)) == len(taken) and set(taken) <= set(slots):
            yield {
                part: [racks[r].point(s, widths.get(p, 1)) for p, r, s in seats if p == part]
                for part in parts
            }


def _quickest_with(case, feeders, starts, heads):
    gantry, board, ranks = case["gantry"], case["placements"], case["ranks"] or {}
    positions = range(len(gantry.offsets_mm))

    def stand(point, position):
        return tuple(point[axis] - gantry.offsets_mm[position][axis] for axis in (0, 1))

    @cache
    def way(a, b):
        axes = zip(a, b, gantry.speed_mm_s, gantry.acceleration_mm_s2, strict=True)
        return max(
            2 * sqrt(abs(q - p) / rate) if abs(q - p) < v * v / rate else abs(q - p) / v + v / rate
            for p, q, v, rate in axes
        )

    def path(stops):
        return sum(map(way, stops, stops[1:]))

    @cache
    def subtours(head, left):
        """The least seconds by what is left, the first stand and the last."""
        found = {}
        for size in range(1, len(positions) + 1):
            for placed, used in product(permutations(left, size), permutations(positions, size)):
                rest = tuple(c for c in left if c not in placed)
                order = [ranks.get(c.part, 0) for c in placed]
                order += sorted(ranks.get(c.part, 0) for c in rest)
                jobs = list(zip(used, placed, strict=True))
                if order != sorted(order) or any(
                    head[p] not in case["nozzles"][c.part] for p, c in jobs
                ):
                    continue
                x, y = gantry.board_mm
                places = [stand((x + c.x_mm, y + c.y_mm), p) for p, c in jobs]
                for picked, seen in product(permutations(jobs), permutations(used)):
                    looks = [stand(gantry.camera_mm, p) for p in seen if gantry.camera_mm]
                    for points in product(*(feeders[c.part] for _, c in picked)):
                        picks = [stand(at, p) for at, (p, _) in zip(points, picked, strict=True)]
                        seconds = path(picks + looks + places) + size * gantry.seconds_per_place
                        seconds += len(looks) * gantry.seconds_per_look
                        seconds += _strokes(gantry, points, picks) * gantry.seconds_per_pick
                        key = rest, picks[0], places[-1]
                        found[key] = min(found.get(key, inf), seconds)
        return found

    @cache
    def onward(head, left, at, changes, start, first):
        """From this stand to the end. `first` is the program's first stand, once there is one."""
        options = [way(at, first)] if not left and head == start else []
        for (rest, pick, place), seconds in subtours(head, left).items():
            spare = changes if rest else len(positions) + 1
            then = onward(head, rest, place, spare, start, first or pick)
            options.append(way(at or pick, pick) + seconds + then)
        for position, nozzle in product(positions, [*"ABC", None] if changes else []):
            changed = (*head[:position], nozzle, *head[position + 1 :])
            if changed != head and changed in heads:
                stop = stand(gantry.changer_mm, position)
                then = onward(changed, left, stop, changes - 1, start, first or stop)
                options.append(way(at or stop, stop) + gantry.seconds_per_change + then)
        return min(options, default=inf)

    return min(onward(h, tuple(board), None, case["max_changes"], h, None) for h in starts)


def _strokes(gantry, feeders, stands):
    strokes = []
    for index, feeder in enumerate(feeders):
        is_near = index and dist(stands[index - 1], stands[index]) <= 0.05
        if gantry.gang_picks and is_near and feeder not in strokes[-1]:
            strokes[-1].append(feeder)
        else:
            strokes.append([feeder])
    return len(strokes)
