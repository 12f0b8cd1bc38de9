import doctest
import os
import subprocess
import sys
from math import inf
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.programs import arguments_of
from pmf_core.errors import InputError
from pmf_core.planning.programs.certificate import check_program
from pmf_core.planning.programs.gantry import Placement, Rack
from pmf_core.planning.programs.plan import plan_program
from tests.planning.programs.machines import board_of, gantry_of, quickest, random_case
from tests.shared_data import needs_shared, read_cases

ABC = {"a": ["A"], "b": ["B"], "c": ["C"]}


@pytest.mark.parametrize("seed", [*range(6, 30), 252])
def test_tiny_boards_agree_with_enumeration(seed):
    case = random_case(seed, most_placements=4, most_positions=2, most_slots=4)
    program, least = plan_program(**case), quickest(case)
    if least == inf:
        assert (program.status, program.moves) == ("infeasible", ())
    else:
        assert program.seconds == pytest.approx(least, abs=1e-5)
        assert program.lower_bound_seconds <= least + 1e-6


def test_any_mix_of_features_gives_a_valid_program_or_a_reason():
    made = 0
    for seed in range(60):
        case = random_case(seed, most_placements=60, most_positions=6, most_slots=16)
        program = plan_program(**case, effort=30)
        if program.moves:
            assert check_program(program, **case).seconds == program.seconds
            assert program.lower_bound_seconds <= program.seconds <= program.plain_seconds
            made += 1
        else:
            assert program.status == "infeasible" and program.reason
    assert made > 40


@needs_shared
@pytest.mark.parametrize("number", [0, 2, 7, 11])
def test_real_boards_get_programs_as_quick_as_the_best_known(number):
    case = read_cases("programs.jsonl")[number]
    program, known = plan_program(**arguments_of(case)), case["seconds"]
    assert program.seconds <= 1.02 * known["found"]
    assert program.seconds <= 1.01 * min(known.get("peer", inf), known.get("machine", inf))


@needs_shared
def test_no_bound_is_above_a_known_program():
    for case in read_cases("programs.jsonl"):
        bound = plan_program(**arguments_of(case), effort=0).lower_bound_seconds
        assert 0.45 * case["seconds"]["found"] < bound < min(case["seconds"].values())


def test_feeders_are_lined_up_so_that_every_subtour_is_one_stroke():
    board, gantry = board_of({"a": 40}), gantry_of(4, slots=30, gang_picks=True)
    program = plan_program(board, gantry, ABC, feeders={"a": 4})
    first = program.feeders[0].slot
    assert [(f.slot - first, f.picks) for f in program.feeders] == [(n, 10) for n in (0, 2, 4, 6)]
    assert check_program(program, board, gantry, ABC, feeders={"a": 4}).strokes == 10


@pytest.mark.parametrize(("seconds", "changes"), [(0.5, 2), (30, 0)])
def test_a_nozzle_is_changed_only_where_it_pays(seconds, changes):
    gantry = gantry_of(seconds_per_change=seconds)
    program = plan_program(board_of({"a": 40, "b": 1}), gantry, ABC, max_changes=3, effort=500)
    made = [move.action for move in program.moves].count("change")
    assert (made, program.subtours) == (changes, 21 if changes else 40)


def test_a_given_head_is_changed_and_brought_back():
    program = plan_program(board_of({"b": 1}), gantry_of(1), ABC, head=[None], max_changes=1)
    done = [(move.subtour, move.action, move.nozzle) for move in program.moves]
    assert done == [(1, "change", "B"), (1, "pick", "B"), (1, "place", "B"), (2, "change", None)]


def test_wide_feeders_are_packed_around_a_fixed_one():
    # Rows of 4 and 3 slots are free, and the busiest feeder would take 3 of the 4.
    limits = {"feeder_widths": {"a": 3, "b": 2, "c": 2}, "fixed_slots": {"other": ("F", 5)}}
    gantry = gantry_of(3, slots=8, board_mm=(-30, 100))
    program = plan_program(board_of({"a": 9, "b": 2, "c": 1}), gantry, ABC, effort=0, **limits)
    assert [(f.part, f.slot) for f in program.feeders] == [("b", 1), ("c", 3), ("a", 6)]


@pytest.mark.parametrize(
    ("gantry", "limits", "obstacle", "words"),
    [
        (gantry_of(3, slots=2), {}, "slots", "need 3 slots, and the racks have 2. Make room for 1"),
        (
            gantry_of(3, slots=5),
            {"feeder_widths": {"a": 3}, "fixed_slots": {"b": ("F", 3)}},
            "slots",
            "too few lie side by side",
        ),
        (gantry_of(3), {"stock": {"A": 1, "B": 1}}, "nozzles", "can hold for c."),
        (gantry_of(1, position_nozzles={1: ["A", "C"]}), {}, "nozzles", "can hold for b."),
        (gantry_of(1), {"max_changes": 1}, "changes", "2 nozzle changes, and max_changes is 1."),
        (gantry_of(changer_mm=None), {"max_changes": 5}, "changes", "has no changer"),
        (
            gantry_of(1),
            {"head": ["C"], "max_changes": 2, "ranks": {"c": 1}},
            "ranks",
            "order of rank takes 3 nozzle changes",
        ),
    ],
)
def test_what_cannot_be_built_says_why(gantry, limits, obstacle, words):
    program = plan_program(board_of({"a": 2, "b": 1, "c": 1}), gantry, ABC, **limits)
    assert (program.status, program.obstacle, program.seconds) == ("infeasible", obstacle, None)
    assert words in program.reason


def test_the_changes_that_a_reason_names_are_enough():
    asked = {"head": ["C"], "ranks": {"c": 1}, "max_changes": 3, "effort": 0}
    assert plan_program(board_of({"a": 2, "b": 1, "c": 1}), gantry_of(1), ABC, **asked).changes == 3


def test_an_empty_board_takes_no_time():
    program = plan_program([], gantry_of(), {}, head=["A", None])
    assert (program.status, program.seconds, program.gap) == ("optimal", 0, 0)
    assert program.head == ("A", None)


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_numbers_by_part_may_be_floats_or_a_series(kind):
    board = board_of({"a": 3, "b": 2}), gantry_of(), ABC
    limits = {name: {"a": 2, "b": 1} for name in ("feeders", "feeder_widths", "ranks")}
    limits["fixed_slots"] = {"b": ("F", 3)}
    given = {name: kind({"a": 2.0, "b": 1.0}) for name in limits}
    given["fixed_slots"] = kind({"b": ("F", 3.0)})
    program = plan_program(*board, max_changes=2, effort=0, **given)
    assert program == plan_program(*board, max_changes=2, effort=0, **limits)
    assert check_program(program, *board, max_changes=2, **given).seconds == program.seconds


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"placements": board_of({"a": 1}) * 2}, "Two placements are named 'a0'"),
        ({"placements": [("R1", "a", 0, 0)]}, "Give a Placement"),
        ({"placements": (Placement(f"R{n}", "a", 0, 0) for n in range(100_001))}, "most 100,000"),
        ({"head": ["A"]}, "head has 1 positions, but the gantry has 2"),
        ({"head": ["A", "A"], "gantry": gantry_of(position_nozzles=[None, ["B"]])}, "position 2"),
        ({"fixed_slots": {"a": ("X", 1)}}, r"rack of \['F'\]"),
        ({"fixed_slots": {"a": ("F", 12)}, "feeder_widths": {"a": 2}}, "lower slot"),
        ({"fixed_slots": {"a": ("F", 1), "b": ("F", 1)}}, "both take slot 1"),
        ({"feeders": {"a": 0}}, r"feeders\['a'\] is 0"),
        ({"ranks": {"a": 0.5}}, r"ranks\['a'\] is 0.5"),
        ({"effort": -1}, "effort is -1"),
    ],
)
def test_bad_arguments_are_named(limits, words):
    with pytest.raises(InputError, match=words):
        plan_program(
            **{"placements": board_of({"a": 1}), "gantry": gantry_of(), "nozzles": ABC} | limits
        )


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Placement("R1", "a", float("nan"), 0), "'R1': x_mm is nan"),
        (lambda: Placement("R1", None, 0, 0), "lacks a name"),
        (lambda: Rack("F", (0, 0), (0, 0), 2), r"'F': step_mm is \(0, 0\)"),
        (lambda: Rack("F", (0,), (8, 0), 2), "Give two numbers"),
        (lambda: gantry_of(speed_mm_s=(1000, 0)), "speed_mm_s in y is 0"),
        (lambda: gantry_of(offsets_mm=[]), "offsets_mm is 0"),
        (lambda: gantry_of(racks=[]), "at least one Rack"),
        (lambda: gantry_of(racks=[Rack("F", (0, 0), (8, 0), 2)] * 2), "Two racks are named 'F'"),
        (lambda: gantry_of(seconds_per_pick=-1), "seconds_per_pick is -1"),
        (lambda: gantry_of(gang_picks="no"), "gang_picks is 'no'"),
        (lambda: gantry_of(position_nozzles={3: ["A"]}), "position_nozzles is 3"),
    ],
)
def test_bad_geometry_is_named(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_programs_repeat_in_another_process_which_loads_numba_only_to_search():
    script = """
import sys
from pmf_core.planning.programs.plan import plan_program
from tests.planning.programs.machines import random_case
case = random_case(1, 60, 6, 16)
assert plan_program(**case, effort=0).moves and "numba" not in sys.modules
print(plan_program(**case | {"placements": case["placements"][::-1]}, effort=200).moves)
"""
    moves = plan_program(**random_case(1, 60, 6, 16), effort=200).moves
    env = os.environ | {"PYTHONHASHSEED": "7", "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=env)
    assert (done.stdout, done.stderr) == (f"{moves}\n", "")


def test_the_example_in_the_docs_holds():
    page = Path(__file__).parents[3] / "docs" / "program-method.md"
    result = doctest.testfile(str(page), module_relative=False)
    assert (result.failed, result.attempted > 0) == (0, True)
