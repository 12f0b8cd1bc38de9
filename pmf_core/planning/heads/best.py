"""The fewest subtours over all heads, with at most a given number of nozzle changes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from pmf_core.errors import InputError
from pmf_core.parametric.integers import whole_number
from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import (
    MAX_POSITIONS,
    Nozzles,
    checked_head,
    checked_parts,
    checked_stock,
    groups_of,
)
from pmf_core.planning.heads.certificate import check_schedule
from pmf_core.planning.heads.family import best_for_all
from pmf_core.planning.heads.fixed import plan_fixed, sifted_heads
from pmf_core.planning.heads.ladder import Rung, climb
from pmf_core.planning.heads.limits import fitted_schedule
from pmf_core.planning.heads.loads import solve_layouts
from pmf_core.planning.heads.question import DEFAULT_EFFORT, HeadQuestion, Layout
from pmf_core.planning.heads.wrap import lay_out
from pmf_core.planning.schedule import Assignment, Mount, Mounted, Schedule


@dataclass(frozen=True)
class HeadPlan:
    """The best head found. No plan has fewer subtours than `lower_bound`.

    The status is `optimal` only when `subtours` is proved least, and `feasible` when the effort
    ran out first. `unknown` means that even the existence of a plan was left undecided.
    """

    status: Status
    subtours: int | None
    lower_bound: int | None
    changes: int
    mounts: tuple[Mount, ...]
    assignments: tuple[Assignment, ...]


def best_head(
    quantities: Mapping[str, int],
    positions: int,
    nozzles: Nozzles,
    stock: Mapping[str, int] | None = None,
    max_changes: int = 0,
    effort: int = DEFAULT_EFFORT,
    head: Iterable[str | None] | None = None,
) -> HeadPlan:
    """Choose the nozzles too: the fewest subtours with at most `max_changes` changes.

    `stock` gives the copies of each nozzle type; a type not in it has none, and no `stock` means
    any number. `effort` limits work, not time, so results repeat. Among equal answers this takes
    the fewest changes, and then keeps most of today's `head` in place.

    >>> quantities, nozzles = {"10k": 9, "mcu": 1}, {"10k": ["S"], "mcu": ["L"]}
    >>> [best_head(quantities, 2, nozzles, max_changes=k).subtours for k in (0, 1)]
    [9, 5]
    """
    parts = checked_parts(quantities, nozzles)
    question = HeadQuestion(
        groups=groups_of(parts),
        positions=whole_number(positions, "positions", least=1, most=MAX_POSITIONS),
        stock=None if stock is None else checked_stock(stock, positions),
        max_changes=whole_number(max_changes, "max_changes"),
        effort=whole_number(effort, "effort"),
        today=() if head is None else checked_head(head),
    )
    if question.today and len(question.today) != positions:
        raise InputError(
            f"head has {len(question.today)} positions, but positions is {positions}. "
            "Write None for each empty position."
        )
    best = best_schedules([question])[0][-1]
    counts = best.subtours, best.lower_bound, best.changes
    return HeadPlan(best.status, *counts, best.mounts, best.assignments(parts))


def best_schedules(questions: Sequence[HeadQuestion]) -> list[list[Schedule]]:
    """For each question, a checked schedule for 0, 1, 2, ... changes.

    A list ends before `max_changes` where more changes than that can gain nothing.
    """
    ladders = [list(climb(question)) for question in questions]
    laid_out = _lay_out_all(questions, ladders)
    found = [
        [
            _schedule(question, changes, rung, laid_out.get((number, rung.layout), ((), ())))
            for changes, rung in enumerate(ladder)
        ]
        for number, (question, ladder) in enumerate(zip(questions, ladders, strict=True))
    ]
    pairs = zip(questions, found, strict=True)
    return [_within_limits(q, ladder) if q.position_nozzles else ladder for q, ladder in pairs]


def _within_limits(question: HeadQuestion, schedules: Sequence[Schedule]) -> list[Schedule]:
    """Each on positions that can hold its nozzles, or else the best such with fewer changes."""
    kept: list[Schedule] = []
    for schedule in schedules:
        fitted = fitted_schedule(schedule, question.today, question.position_nozzles)
        if fitted is None and kept:
            below = Rung(None, kept[-1].subtours, schedule.lower_bound)
            fitted = _schedule(question, len(kept), below, (kept[-1].mounts, kept[-1].picks))
        kept.append(fitted or _fixed_within_limits(question, schedule.lower_bound))
    return kept


def _fixed_within_limits(question: HeadQuestion, bound: int | None) -> Schedule:
    best = best_for_all(question, [question.groups], [1])
    [subtours] = best.subtours
    rung = Rung(None, subtours, subtours if best.status == Status.OPTIMAL else bound)
    if subtours is None:
        return _schedule(question, 0, rung, ((), ()))
    [mounted] = plan_fixed([(question, best.head, subtours)])
    return _schedule(question, 0, rung, mounted)


def _lay_out_all(
    questions: Sequence[HeadQuestion], ladders: Sequence[Sequence[Rung]]
) -> dict[tuple[int, Layout | None], Mounted]:
    """By the question's number and the layout, which several of its rungs may share."""
    fixed, others = {}, {}
    for number, (question, ladder) in enumerate(zip(questions, ladders, strict=True)):
        for layout, subtours, _, is_sifted in ladder:
            if layout and subtours and is_sifted:
                fixed[number, layout] = question, layout, subtours
            elif layout and subtours:
                others[number, layout] = question, layout, subtours
    found: dict[tuple[int, Layout | None], Mounted] = {}
    if fixed:
        found.update(zip(fixed, plan_fixed(sifted_heads(fixed.values())), strict=True))
    for key, loads in zip(others, solve_layouts(list(others.values())), strict=True):
        found[key] = lay_out(*others[key][:2], loads)
    return found


def _schedule(question: HeadQuestion, changes: int, rung: Rung, mounted: Mounted) -> Schedule:
    if rung.subtours is None:
        status = Status.INFEASIBLE if rung.lower_bound is None else Status.UNKNOWN
    else:
        status = Status.OPTIMAL if rung.subtours == rung.lower_bound else Status.FEASIBLE
    schedule = Schedule(changes, status, rung.subtours, rung.lower_bound, *mounted)
    check_schedule(schedule, question.groups, question.positions, question.stock)
    return schedule
