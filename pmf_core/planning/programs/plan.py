"""The quickest program that can be found for one board on one machine."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from pmf_core.parametric.integers import whole_number
from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import Nozzles
from pmf_core.planning.programs.bound import lower_bound
from pmf_core.planning.programs.certificate import TOLERANCE_SECONDS, check_program
from pmf_core.planning.programs.clock import time_moves
from pmf_core.planning.programs.cover import changes_in, find_cover
from pmf_core.planning.programs.draft import CHANGE, Draft, moves_of, plain_draft
from pmf_core.planning.programs.gantry import Gantry, Placement
from pmf_core.planning.programs.lanes import fewest_subtours, promising_lanes
from pmf_core.planning.programs.program import NoProgram, Program, feeders_of
from pmf_core.planning.programs.question import EMPTY, Question, checked_question
from pmf_core.planning.programs.slots import seat_feeders

# Work for each placement, in units of about a microsecond.
DEFAULT_EFFORT = 5000
MAX_EFFORT = 10**9


def plan_program(
    placements: Iterable[Placement],
    gantry: Gantry,
    nozzles: Nozzles,
    head: Iterable[str | None] | None = None,
    stock: Mapping[str, int] | None = None,
    max_changes: int = 0,
    feeders: Mapping[str, int] | None = None,
    feeder_widths: Mapping[str, int] | None = None,
    fixed_slots: Mapping[str, tuple[str, int]] | None = None,
    ranks: Mapping[str, int] | None = None,
    effort: int = DEFAULT_EFFORT,
) -> Program:
    """Choose feeder slots, nozzles, changes and the order of work, for the least seconds.

    The program begins and ends with `head`; None chooses that too. `stock` gives the copies of
    each nozzle, counting those on the head, and no `stock` means any number. By part, `feeders` is
    the most that it may have (1), `feeder_widths` the slots that each takes (1), `fixed_slots` the
    (rack, slot) of a feeder that stays even if it is not needed, and `ranks` its turn (0; low ones
    first). `effort` limits work, not time, so results repeat; 0 gives the plain pick list.

    >>> from pmf_core.planning.programs.gantry import Rack
    >>> rack = Rack("front", first_mm=(0, 0), step_mm=(10, 0), slots=20)
    >>> gantry = Gantry([(0, 0), (20, 0)], [rack], (50, 100), (900, 900), (9000, 9000), 0.1, 0.1)
    >>> board = [Placement("R1", "10k", 0, 0), Placement("C1", "1uF", 20, 0)]
    >>> program = plan_program(board, gantry, {"10k": ["S"], "1uF": ["S"]}, effort=0)
    >>> program.subtours, [move.action for move in program.moves]
    (1, ['pick', 'pick', 'place', 'place'])
    """
    limits = stock, max_changes, feeders, feeder_widths, fixed_slots, ranks
    question = checked_question(placements, gantry, nozzles, head, *limits)
    try:
        program = _plan(question, whole_number(effort, "effort", most=MAX_EFFORT))
    except NoProgram as refusal:
        return refusal.program
    given = None if head is None else _names(question, question.head or ())
    check_program(program, question.placements, gantry, nozzles, given, *limits)
    return program


def _plan(question: Question, effort: int) -> Program:
    if not question.placements:
        head = _names(question, question.head or [EMPTY] * question.positions)
        return Program(Status.OPTIMAL, 0.0, 0.0, 0, head, (), plain_seconds=0.0)
    seats = seat_feeders(question)
    cover, least_changes = find_cover(question)
    schedules = fewest_subtours(question)
    choices = promising_lanes(question, cover, schedules)
    bound = lower_bound(question, schedules, least_changes)
    by_changes = {changes_in(lanes): lanes for _, lanes in reversed(choices)}
    plains = (
        _program(question, plain_draft(question, x, seats), bound) for x in by_changes.values()
    )
    best = plain = min(plains, key=_seconds)
    if effort and plain.status != Status.OPTIMAL:
        # Only now is the compiler loaded.
        from pmf_core.planning.programs.search.race import search

        found = _program(question, search(question, choices, seats, effort, _seconds(plain)), bound)
        best = min(found, plain, key=_seconds)
    return replace(best, plain_seconds=plain.seconds)


def _program(question: Question, draft: Draft, bound: float) -> Program:
    moves, widths = moves_of(question, draft), question.widths
    seconds = time_moves(moves, question.placements, question.gantry, widths).seconds
    is_proved = abs(seconds - bound) < TOLERANCE_SECONDS
    return Program(
        status=Status.OPTIMAL if is_proved else Status.FEASIBLE,
        seconds=seconds,
        lower_bound_seconds=seconds if is_proved else bound,
        subtours=max(move.subtour for move in moves if move.action == "place"),
        head=_names(question, draft.what[-1, CHANGE].tolist()),
        moves=moves,
        feeders=feeders_of(moves, widths),
    )


def _seconds(program: Program) -> float:
    return program.seconds or 0


def _names(question: Question, nozzles: Iterable[int]) -> tuple[str | None, ...]:
    return tuple(question.nozzles[nozzle] for nozzle in nozzles)
