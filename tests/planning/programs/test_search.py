import pytest

from pmf_core.planning.programs.clock import time_moves
from pmf_core.planning.programs.cover import find_cover
from pmf_core.planning.programs.draft import moves_of, plain_draft
from pmf_core.planning.programs.program import NoProgram
from pmf_core.planning.programs.question import checked_question
from pmf_core.planning.programs.search.anneal import EVERY_KIND, anneal
from pmf_core.planning.programs.search.state import grid_of, new_state
from pmf_core.planning.programs.slots import seat_feeders
from tests.planning.programs.machines import random_case


def seconds_of(question, draft):
    moves = moves_of(question, draft)
    return time_moves(moves, question.placements, question.gantry, question.widths).seconds


def test_what_the_steps_add_up_to_is_what_the_clock_says():
    compared = 0
    for seed in range(60):
        question = checked_question(**random_case(seed, 40, 5, 14) | {"stock": None})
        try:
            seats, (lanes, _) = seat_feeders(question), find_cover(question)
        except NoProgram:
            continue
        draft = plain_draft(question, lanes, seats)
        state = new_state(question, seats, draft, grid_of(question.targets), seed)
        before = seconds_of(question, draft)
        added = anneal(state, EVERY_KIND, 200_000, 100_000)
        after = seconds_of(question, draft._replace(slot=state.feeders["slot"]))
        assert added / 1e6 == pytest.approx(after - before, abs=1e-4), seed
        compared += added != 0
    assert compared > 30
