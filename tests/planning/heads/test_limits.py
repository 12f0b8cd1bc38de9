"""Advised heads keep to the nozzles that each position can hold."""

import random
from dataclasses import replace
from itertools import product

import pytest

from pmf_core import Station, balance_line, check_line_plan, plan_subtours
from pmf_core.errors import CertificateError, InputError
from pmf_core.planning.heads.best import best_schedules
from pmf_core.planning.heads.family import family_head
from pmf_core.planning.heads.limits import keeping_each_type
from pmf_core.planning.heads.question import HeadQuestion

NAMES = ["A", "B", "C", "D"]


def limited(seed):
    """Groups, today's head, its limits, and what each position may so be given."""
    rng = random.Random(seed)
    today = tuple(rng.choices([*NAMES, None], k=rng.randint(2, 4)))
    limits = {
        p: rng.sample(NAMES, rng.randint(1, 2)) for p in range(1, len(today) + rng.randint(0, 1))
    }
    if seed % 3 == 0:
        [limits] = keeping_each_type([today], [{}])
    groups = {
        tuple(sorted(rng.sample(NAMES, rng.randint(1, 2)))): rng.randint(1, 20) for _ in "123"
    }
    return (
        groups,
        today,
        limits,
        [{*limits.get(p, NAMES), on, None} for p, on in enumerate(today, 1)],
    )


@pytest.mark.parametrize("seed", range(45))
def test_heads_are_the_best_of_those_that_the_positions_can_hold(seed):
    groups, today, limits, able = limited(seed)
    quantities, nozzles = {str(g): n for g, n in groups.items()}, {str(g): g for g in groups}
    kinds = {tuple(sorted(head, key=str)) for head in product(*able)}
    counts = (plan_subtours(quantities, head, nozzles).subtours for head in kinds)
    least = min(filter(None, counts), default=None)

    [schedules] = best_schedules([HeadQuestion(groups, len(today), None, 2, 10_000, today, limits)])
    family = family_head([groups], [1], today, position_nozzles=limits)
    station = Station("M", today, position_nozzles=limits)
    on_line = balance_line(quantities, [station], nozzles, choose_heads=True)
    changing = balance_line(quantities, [replace(station, max_changes=2)], nozzles)
    assert schedules[0].subtours == family.subtours[0] == on_line.cycle_seconds == least

    mounts = [m for plan in (*schedules, *changing.loads) for m in plan.mounts]
    assert all(mount.nozzle in able[mount.position - 1] for mount in mounts)
    heads = [s.first_head(len(today)) for s in schedules if s.subtours]
    for head in (*heads, family.head, *(load.head for load in on_line.loads)):
        assert all(nozzle in only for nozzle, only in zip(head, able, strict=True))
        assert seed % 3 or set(today) - {None} <= set(head)


def test_the_checker_and_the_station_mind_the_positions():
    station, board = Station("M", ["S"], max_changes=1), ({"mcu": 1}, {"mcu": ["L"]})
    strict = [replace(station, position_nozzles={1: ["S"]})]
    for choose_heads in (False, True):
        plan = balance_line(board[0], [station], board[1], choose_heads=choose_heads)
        with pytest.raises(CertificateError, match="cannot hold"):
            check_line_plan(plan, board[0], strict, board[1], choose_heads=choose_heads)
    for wrong in ({2: ["S"]}, {1: "S"}, ["S"]):
        with pytest.raises(InputError, match="position_nozzles"):
            replace(station, position_nozzles=wrong)
