from dataclasses import replace

import pytest

from benchmarks.programs import arguments_of
from pmf_core.errors import CertificateError
from pmf_core.parametric.status import Status
from pmf_core.planning.programs.certificate import check_program
from pmf_core.planning.programs.clock import time_moves
from pmf_core.planning.programs.gantry import Placement
from pmf_core.planning.programs.program import Feeder, Move, Program, feeders_of
from tests.planning.programs.machines import gantry_of
from tests.shared_data import needs_shared, read_cases

# Ways of 25 mm take 0.1 s, and those of 100 mm or more 0.1 s and 1 ms for each mm.
GANTRY = gantry_of(
    offsets_mm=[(0, 0), (25, 0)], board_mm=(0, 200), changer_mm=(325, 0), gang_picks=True
)
CASE = {
    "placements": [
        Placement("R", "a", 0, 0),
        Placement("C", "b", 50, 0),
        Placement("U", "c", 0, 0),
    ],
    "gantry": GANTRY,
    "nozzles": {"a": ["A"], "b": ["A"], "c": ["C"]},
    "feeder_widths": {"b": 2},
    "max_changes": 1,
}
MOVES = (
    Move(1, "pick", 1, part="a", rack="F", slot=1),
    Move(1, "pick", 2, part="b", rack="F", slot=3),
    Move(1, "place", 1, designator="R"),
    Move(1, "place", 2, designator="C"),
    Move(2, "change", 2, "C"),
    Move(2, "pick", 2, part="c", rack="F", slot=6),
    Move(2, "place", 2, designator="U"),
    Move(3, "change", 2, "A"),
)
PROGRAM = Program(Status.FEASIBLE, None, None, None, ("A", "A"), MOVES)


def altered(index, **fields):
    return {"moves": (*MOVES[:index], replace(MOVES[index], **fields), *MOVES[index + 1 :])}


def test_a_program_is_timed_as_on_paper():
    times = check_program(PROGRAM, **CASE)
    stands = (0, 0), (0, 0), (0, 200), (25, 200), (300, 0), (25, 0), (-25, 200), (300, 0)
    assert times.stands_mm == stands
    assert times.travel_seconds == pytest.approx(0.3 + 0.1 + 0.375 + 0.375 + 0.3 + 0.425 + 0.4)
    assert (times.strokes, times.pick_seconds, times.place_seconds) == (2, 0.2, 0.3)
    assert (times.change_seconds, times.look_seconds, times.seconds) == (2, 0, 4.775)
    assert feeders_of(MOVES, {"b": 2})[1] == Feeder("b", "F", slot=3, width=2, picks=1)


def test_a_feeder_gives_one_component_to_a_stroke():
    revolver = gantry_of(offsets_mm=[(0, 0)] * 2, gang_picks=True)
    assert time_moves([MOVES[0], replace(MOVES[0], position=2)], [], revolver).strokes == 2


@needs_shared
def test_a_machines_own_program_takes_its_stated_seconds():
    case = read_cases("programs.jsonl")[0]
    own, moves, subtour = case["machine_program"], [], 1
    for action, position, what in own["moves"]:
        if action == "pick":
            subtour += bool(moves) and moves[-1].action == "place"
            moves.append(Move(subtour, action, position, None, what[0], None, *what[1:]))
        else:
            moves.append(Move(subtour, action, position, designator=what))
    program = Program(Status.FEASIBLE, None, None, None, tuple(own["head"]), tuple(moves))
    assert check_program(program, **arguments_of(case)).seconds == own["seconds"]


@pytest.mark.parametrize(
    ("fields", "limits", "words"),
    [
        ({"seconds": 4.774}, {}, "takes 4.775 s"),
        ({"lower_bound_seconds": 5}, {}, "bound is above"),
        ({"status": Status.OPTIMAL}, {}, "called optimal"),
        ({"status": Status.INFEASIBLE}, {}, "is no program"),
        ({"subtours": 3}, {}, "number of subtours"),
        ({"head": ("A",)}, {}, "other positions"),
        ({"head": ("C", "A")}, {}, "cannot pick"),
        ({"feeders": (Feeder("a", "F", 1, 1, 1),)}, {}, "not those of its moves"),
        ({"moves": MOVES[:-1]}, {}, "does not end with"),
        ({"moves": MOVES[:4]}, {}, "placed once"),
        ({"moves": (MOVES[0], MOVES[2], MOVES[1], *MOVES[3:])}, {}, "a pick follows a place"),
        (altered(0, nozzle="C"), {}, "another nozzle"),
        (altered(0, slot=4), {}, "no room"),
        (altered(0, slot=13), {}, "no room"),
        (altered(0, rack="R"), {}, "cannot make"),
        (altered(0, position=3), {}, "cannot make"),
        (altered(0, action="wait"), {}, "cannot make"),
        (altered(0, designator="C"), {}, "another component"),
        (altered(1, position=1), {}, "once each"),
        (altered(2, designator="U"), {}, "another part"),
        (altered(7, subtour=5), {}, "not numbered"),
        ({}, {"head": ["A", "C"]}, "another head"),
        ({}, {"stock": {"A": 1, "C": 1}}, "too few A"),
        ({}, {"stock": {"A": 2}}, "too few C"),
        ({}, {"max_changes": 0}, "1 changes, and 0"),
        ({}, {"ranks": {"a": 1}}, "lower rank"),
        ({}, {"fixed_slots": {"a": ("F", 9)}}, "fixed feeder of a"),
        ({}, {"fixed_slots": {"other": ("F", 4)}}, "no room"),
        ({}, {"gantry": replace(GANTRY, camera_mm=(0, 50))}, "pick, look, place"),
        ({}, {"gantry": replace(GANTRY, changer_mm=None)}, "cannot make"),
        ({}, {"gantry": replace(GANTRY, position_nozzles={2: ["A"]})}, "cannot hold C"),
        (
            altered(5, part="a"),
            {
                "placements": [*CASE["placements"][:2], Placement("U", "a", 0, 0)],
                "nozzles": {"a": ["A", "C"], "b": ["A"]},
            },
            "too many feeders",
        ),
    ],
)
def test_each_fault_is_caught(fields, limits, words):
    with pytest.raises(CertificateError, match=words):
        check_program(replace(PROGRAM, **fields), **CASE | limits)
