"""Balancing a line of three machines, with no database."""

import random
from dataclasses import replace
from functools import partial
from statistics import mean, median

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.boards import HEADS, SETS, Board, boards
from benchmarks.stage import Figures, clocked, require
from pmf_core.planning.lines.balance import balance_line
from pmf_core.planning.lines.family import LineBoard, line_family_heads
from pmf_core.planning.lines.plan import LinePlan
from pmf_core.planning.lines.station import Station

LINE = (
    Station("revolver", HEADS[12], 1.0, 0.1, 3.0, feeder_slots=80),
    Station("gantry 6", HEADS[6], 1.1, 0.13, 4.0),
    Station("gantry 4", HEADS[4], 1.1, 0.13, 4.0, feeder_slots=60),
)
BOARDS = 1000
AGAINST_HIGHS = 30
HIGHS_SECONDS = 10
WITH_HEADS = 10
FAMILY = 3000


def lines() -> Figures:
    """Boards of about 100 parts on three machines, with assignments and certificate check"""
    made = boards(BOARDS)
    seconds, plans = zip(*(clocked(partial(_ours, board)) for board in made), strict=True)
    yield "ours", f"mean {mean(seconds) * 1e3:.1f} ms, median {median(seconds) * 1e3:.1f} ms"
    yield "proved", _proved(plans)

    runs = [clocked(partial(_by_highs, board)) for board in made[:AGAINST_HIGHS]]
    for plan, (_, (found, bound)) in zip(plans, runs, strict=False):
        agrees = plan.lower_bound_seconds <= found + 1e-4 and bound <= plan.cycle_seconds + 1e-4
        require(agrees, "HiGHS differs on a line")
    theirs, ours = mean(took for took, _ in runs), mean(seconds[:AGAINST_HIGHS])
    stopped = sum(found - bound > 1e-3 for _, (found, bound) in runs)
    yield (
        "HiGHS",
        f"mean {theirs * 1e3:,.0f} ms, {stopped} of {len(runs)} stopped unproved after "
        f"{HIGHS_SECONDS} s; ours is {theirs / ours:.0f} × faster on the same boards",
    )


def hard_lines() -> Figures:
    """Lines with about one spare feeder slot a machine, and boards that need a nozzle change"""
    for size in (100, 300):
        made = boards(size)
        board = _named([(1 + n * 37 % 60, made[n][0][1]) for n in range(size)])
        widths = {part: (1, 1, 2, 3)[n % 4] for n, part in enumerate(board.quantities)}
        slots = sum(widths.values()) // (2 * len(LINE)) + 2
        row = [replace(s, name=s.name + twin, feeder_slots=slots) for s in LINE for twin in "AB"]
        took, plan = clocked(
            partial(balance_line, board.quantities, row, board.nozzles, None, widths)
        )
        yield f"{size} parts", f"{took:.1f} s; {_proved((plan,))}"

    rare = HEADS[4][-1]
    heads = ([name if name != rare else s.head[0] for name in s.head] for s in LINE)
    row = [
        replace(s, head=tuple(h), max_changes=2, seconds_per_change=2)
        for s, h in zip(LINE, heads, strict=True)
    ]
    named = map(_named, boards(WITH_HEADS))
    seconds, plans = zip(
        *(clocked(partial(balance_line, b.quantities, row, b.nozzles)) for b in named), strict=True
    )
    yield "changes", f"median {median(seconds):.1f} s, worst {max(seconds):.1f} s; {_proved(plans)}"


def line_heads() -> Figures:
    """Choosing the heads of three machines among 7 nozzle types"""
    made = boards(FAMILY)
    runs = (clocked(partial(_ours, board, choose_heads=True)) for board in made[:WITH_HEADS])
    seconds, plans = zip(*runs, strict=True)
    today = [_ours(board).cycle_seconds for board in made[:WITH_HEADS]]
    saved = [1 - plan.cycle_seconds / cycle for plan, cycle in zip(plans, today, strict=True)]
    require(min(saved) >= 0, "chosen heads are slower than today's")
    yield (
        "one board",
        f"median {median(seconds):.1f} s, worst {max(seconds):.1f} s; "
        f"saves {mean(saved):.0%}; {_proved(plans)}",
    )

    rng = random.Random(1)
    volumes = [int(rng.lognormvariate(3.5, 1.2)) + 1 for _ in made]
    took, family = clocked(partial(line_family_heads, list(map(_named, made)), volumes, LINE))
    new, old = (np.array(x, float) for x in (family.cycle_seconds, family.cycle_seconds_today))
    yield f"{FAMILY:,} boards", f"{took:.0f} s; saves {1 - new @ volumes / (old @ volumes):.0%}"


def _named(board: Board) -> LineBoard:
    quantities = {f"P{part}": quantity for part, (quantity, _) in enumerate(board)}
    return LineBoard(quantities, {f"P{part}": SETS[n] for part, (_, n) in enumerate(board)})


def _ours(board: Board, choose_heads: bool = False) -> LinePlan:
    quantities, nozzles, *_ = _named(board)
    return balance_line(quantities, LINE, nozzles, choose_heads=choose_heads)


def _proved(plans: tuple[LinePlan, ...]) -> str:
    gaps = [(plan.cycle_seconds or 0) / (plan.lower_bound_seconds or 1) - 1 for plan in plans]
    return f"{gaps.count(0)} of {len(gaps)} proved, worst gap {max(gaps):.2%}"


def _by_highs(board: Board) -> tuple[float, float]:
    """The cycle time found and its bound, by an integer program.

    Each part chooses a machine, and each group of like parts flows to the machine's nozzle types.
    """
    groups = sorted({group for _, group in board})
    column: dict[object, int] = {"cycle": 0}
    rules: list[tuple[dict[object, float], float, float]] = []
    for part in range(len(board)):
        rules.append(({("on", part, m): 1 for m in range(len(LINE))}, 1, 1))
    for m, station in enumerate(LINE):
        types = sorted(set(filter(None, station.head)))
        for group in groups:
            picked: dict[object, float] = {
                ("by", group, m, n): 1 for n in types if n in SETS[group]
            }
            picked |= {("on", part, m): -q for part, (q, g) in enumerate(board) if g == group}
            rules.append((picked, 0, 0))
        for name in types:
            load: dict[object, float] = {("by", g, m, name): 1 for g in groups if name in SETS[g]}
            rules.append((load | {("subtours", m): -station.head.count(name)}, -np.inf, 0))
        time: dict[object, float] = {"cycle": -1, ("subtours", m): station.seconds_per_subtour}
        time |= {("on", p, m): q * station.seconds_per_placement for p, (q, _) in enumerate(board)}
        rules.append((time, -np.inf, -station.seconds_per_panel))
        if station.feeder_slots is not None:
            rules.append(
                ({("on", part, m): 1 for part in range(len(board))}, 0, station.feeder_slots)
            )

    for terms, _, _ in rules:
        for key in terms:
            column.setdefault(key, len(column))
    matrix = np.zeros((len(rules), len(column)))
    for row, (terms, _, _) in zip(matrix, rules, strict=True):
        row[[column[key] for key in terms]] = list(terms.values())
    result = milp(
        np.eye(len(column))[0],
        constraints=LinearConstraint(matrix, [r[1] for r in rules], [r[2] for r in rules]),
        integrality=[isinstance(key, tuple) and key[0] != "by" for key in column],
        bounds=Bounds(0),
        # Cycle times differ by at least 10 ms, which is over this share of any of them.
        options={"mip_rel_gap": 1e-6, "time_limit": HIGHS_SECONDS},
    )
    return float(result.fun or np.inf), float(result.mip_dual_bound or 0)
