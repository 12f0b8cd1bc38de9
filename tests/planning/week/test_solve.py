import os
import random
import subprocess
import sys
from dataclasses import replace
from itertools import accumulate

import pandas as pd
import pytest

from benchmarks.week import tool_switching_arguments, week_arguments
from pmf_core.errors import InputError
from pmf_core.planning.lines.station import Station
from pmf_core.planning.week import question
from pmf_core.planning.week.job import Job, Line, Variant
from pmf_core.planning.week.solve import plan_week
from tests.planning.week.instances import enumerated, rough_week, tiny_week
from tests.shared_data import needs_shared, read_cases

ANY = {part: ["N"] for part in "abcdefgh"}


def line(name, *machines, slots=None, changeover=0, feeder=60):
    stations = [Station(x, ["N"], feeder_slots=slots) for x in machines or [name]]
    return Line(name, stations, changeover, feeder)


def job(name, parts, panels=1, **more):
    return Job(name, dict.fromkeys(parts, 1), panels, **more)


def plan(jobs, lines, nozzles=ANY, effort=3000, **more):
    return plan_week(jobs, lines, nozzles, effort=effort, **more)


def order(week):
    return [(batch.job, batch.line) for batch in week.batches]


def cost(week):
    return week.late_seconds, week.busy_seconds


@pytest.mark.parametrize("seed", range(50))
def test_a_tiny_week_agrees_with_enumeration(seed):
    arguments = tiny_week(seed)
    week = plan_week(**arguments, effort=3000)
    assert (cost(week), set(week.left_out)) == enumerated(**arguments)


@pytest.mark.parametrize("seed", range(12))
def test_planning_again_is_never_worse_and_changes_nothing_for_nothing(seed):
    arguments = rough_week(seed)
    first = plan_week(**arguments, effort=300)
    again = plan_week(**arguments, effort=seed % 2 * 30, previous=first.batches)
    assert cost(again) <= cost(first) <= cost(first.by_due_date)
    if cost(again) == cost(first):
        assert sorted(order(again), key=lambda x: x[1]) == sorted(order(first), key=lambda x: x[1])


@needs_shared
@pytest.mark.parametrize("index", [3, 6, 7])
def test_tool_switching_meets_the_best_count_known(index):
    case = read_cases("tool_switching.jsonl")[index]
    assert plan_week(**tool_switching_arguments(case)).feeders_loaded == case["feeders_loaded"]


@needs_shared
@pytest.mark.parametrize("index", [0, 1])
def test_a_week_beats_a_simple_search(index):
    case = read_cases("weeks.jsonl")[index]
    week, found = plan_week(**week_arguments(case), effort=10_000), case["found"]
    assert cost(week) < (found["late_seconds"], found["busy_seconds"])
    plain = case["by_due_date"]["busy_seconds"]
    assert week.by_due_date.busy_seconds == pytest.approx(plain, rel=0.03)


@pytest.mark.parametrize(("panels", "loaded", "cycle"), [(10, 0, 2), (1000, 1, 1)])
def test_a_kept_feeder_is_weighed_against_the_balance(panels, loaded, cycle):
    week = plan([job("x", "ab", panels)], [line("L", "1", "2")], loaded={"1": ["a", "b"]})
    assert (week.feeders_loaded, week.batches[0].cycle_seconds) == (loaded, cycle)


def test_less_lateness_is_worth_any_time():
    lines = [line("quick"), line("slow", changeover=50_000)]
    jobs = [job(name, name, 60_000, due_seconds=120_119) for name in "ab"]
    week = plan(jobs, lines)
    assert cost(week) == (0, 170_120)


@pytest.mark.parametrize("seed", [0, 1, 2, 8])
def test_the_gain_is_kept_where_the_search_first_ends_a_little_late(seed):
    dice = random.Random(seed)
    nozzles = {f"P{n}": ["N"] for n in range(24)}
    boards = [{part: dice.randint(1, 9) for part in dice.sample([*nozzles], 8)} for _ in range(6)]
    lines = [line(name, *name, slots=10) for name in ("12", "1", "2")]
    jobs = [Job(f"{n}", dice.choice(boards), dice.randint(1, 20)) for n in range(60)]
    # The plan by due date is only just in time.
    ends = {x.job: x.end_seconds for x in plan(jobs, lines, nozzles, effort=0).batches}
    dues = accumulate((ends[x.name] for x in jobs), max)
    jobs = [replace(x, due_seconds=due) for x, due in zip(jobs, dues, strict=True)]
    week = plan(jobs, lines, nozzles, effort=1000)
    assert week.late_seconds == week.by_due_date.late_seconds == 0
    assert week.feeders_loaded < 0.6 * week.by_due_date.feeders_loaded


def test_a_wide_feeder_gives_way_to_two_narrow_ones():
    boards = ["abc", "de", "a", "bc"]
    jobs = [job(f"{n}", x, after=f"{n - 1}" if n else None) for n, x in enumerate(boards)]
    week = plan(jobs, [line("L", slots=4)], feeder_widths={"a": 2})
    assert week.feeders_loaded == 6
    assert week.batches[1].keep == {"L": ("b", "c")}


def test_lines_that_share_a_machine_take_turns_and_share_its_feeders():
    lines = [line("both", "1", "2"), line("one", "2")]
    week = plan([job("x", "a", lines=["both"]), job("y", "a", lines=["one"])], lines)
    first, second = week.batches
    assert (week.feeders_loaded, first.end_seconds) == (1, second.start_seconds)


def test_a_started_job_is_first_however_late_that_makes_another():
    jobs = [job("urgent", "a", due_seconds=61), job("running", "b", 100, started=True)]
    assert order(plan(jobs, [line("L")])) == [("running", "L"), ("urgent", "L")]


def test_two_started_jobs_take_a_line_each():
    jobs = [job(name, "a", started=True) for name in "xy"]
    week = plan(jobs, [line("A"), line("B", changeover=900)])
    assert {batch.line for batch in week.batches} == {"A", "B"}


def test_nozzles_are_changed_where_a_job_needs_it():
    station = Station("M", ["N"], max_changes=1, seconds_per_change=5)
    jobs = [job(f"mixed {n}", "az", n + 1) for n in range(12)] + [job("plain", "a")]
    week = plan(jobs, [Line("L", [station])], ANY | {"z": ["Z"]}, effort=0)
    cycles = {batch.job.split()[0]: batch.cycle_seconds for batch in week.batches}
    assert (cycles, week.left_out) == ({"mixed": 12, "plain": 1}, {})


def test_the_bound_allows_for_changes_that_were_not_sought():
    station = Station("M", ["N", "Z"], max_changes=1)
    jobs = [Job(f"{n}", {"a": 20}) for n in range(12)]
    week = plan(jobs, [Line("L", [station])], effort=0)
    assert (week.lower_bound_seconds, week.busy_seconds) == (120, 10 * 10 + 2 * 20)


def test_a_job_that_cannot_be_built_is_left_out_with_its_reason():
    jobs = [
        job("last", "a", after="top"),
        job("top", "a", after="odd"),
        job("odd", "z"),
        job("big", "abc"),
        job("nowhere", "a", lines=[]),
        job("pinned", "a", lines=["L"], pins={"a": "M"}),
        job("stuck", "h", lines=["M"]),
        job("fine", "a"),
    ]
    lines = [line("L", slots=2), Line("M", [Station("M", ["Q"])])]
    week = plan(jobs, lines, fixed={"M": ["h"]})
    assert order(week) == [("fine", "L")]
    assert week.left_out == {
        "last": "It comes after top, which is left out.",
        "top": "It comes after odd, which is left out.",
        "odd": "On L, no nozzle can pick z. On M, no nozzle can pick z.",
        "big": "On L, it needs 3 feeder slots on L, where 2 are free. "
        "On M, no nozzle can pick a, b and c.",
        "nowhere": "There is no line that it may use.",
        "pinned": "On L, there is no machine M, to which a part is pinned.",
        "stuck": "On M, part h has no feeder but the fixed one on M, which cannot pick it.",
    }


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_a_job_may_differ_by_line(kind):
    variants = {"B": Variant(kind({"b": 2.0}), kind({"b": ["N"]}), kind({"b": "B"}))}
    week = plan([Job("x", {"a": 9}, variants=variants)], [line("A"), line("B")], {"a": ["N"]})
    assert (order(week), week.batches[0].load) == ([("x", "B")], {"B": ("b",)})


@pytest.mark.parametrize("seed", range(4))
def test_of_equal_weeks_the_previous_one_wins(seed):
    dice = random.Random(seed)
    previous = [(name, dice.choice("AB")) for name in dice.sample("abcdefg", 7)]
    jobs = [job(name, name) for name in "abcdefgh"]
    week = plan(jobs, [line("A"), line("B")], previous=[("gone", "A"), *previous])
    kept = [pair for pair in order(week) if pair[0] != "h"]
    assert sorted(kept, key=lambda x: x[1]) == sorted(previous, key=lambda x: x[1])


def test_the_feeders_to_leave_on_are_those_that_many_batches_use():
    jobs = [job(other, "a" + other) for other in "bcd"]
    assert plan(jobs, [line("L", slots=2)]).leave_on == {"L": ("a",)}


def test_too_many_loaded_feeders_are_taken_off():
    week = plan([job("x", "a")], [line("L", "1", "2", slots=2)], loaded={"1": [*"abc"], "2": ["a"]})
    assert week.feeders_loaded == 0
    assert sum(parts.count("a") for parts in week.batches[0].keep.values()) == 1


def test_a_week_may_be_empty():
    assert cost(plan([], [])) == cost(plan([job("x", "a")], []).by_due_date) == (0, 0)
    assert order(plan([Job("bare", {})], [line("L")])) == [("bare", "L")]


def test_results_repeat_in_another_process_and_checking_needs_no_numba():
    code = (
        "import sys\n"
        "from pmf_core.planning.week.solve import plan_week\n"
        "from tests.planning.week.instances import rough_week\n"
        "print('numba' in sys.modules, [plan_week(**rough_week(n), effort=50) for n in range(6)])"
    )
    weeks = [plan_week(**rough_week(n), effort=50) for n in range(6)]
    env = os.environ | {"PYTHONHASHSEED": "7", "PYTHONPATH": os.pathsep.join(sys.path)}
    shown = subprocess.check_output([sys.executable, "-c", code], env=env, text=True)
    assert shown == f"False {weeks}\n"


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: job("x", "a", 0), "Job 'x': panels is 0"),
        (lambda: job("x", "a", due_seconds=float("nan")), "due_seconds is nan"),
        (lambda: job("x", "a", release_seconds="noon"), "release_seconds is 'noon'"),
        (lambda: job("x", "a", lines="L"), "lines is 'L'. Give a list"),
        (lambda: Job("x", {"a": -1}), r"quantities\['a'\] is -1"),
        (lambda: Variant({"a": None}), r"A variant: quantities\['a'\] is None"),
        (lambda: Variant(pins=["M"]), "A variant: pins is"),
        (lambda: line("L", feeder=-1), "Line 'L': seconds_per_feeder is -1"),
        (lambda: plan([job("x", "a")] * 2, []), "Two jobs are named 'x'"),
        (lambda: plan([job("x", "a", lines=["K"])], [line("L")]), "names the line 'K'"),
        (lambda: plan([job("x", "a", pins={"a": "K"})], [line("L")]), "to the station 'K'"),
        (lambda: plan([job("x", "a", after="y")], []), "comes after the job 'y'"),
        (lambda: plan([job("x", "a", after="x")], []), "would come after itself"),
        (lambda: plan([], [line("L")], loaded={"K": []}), "loaded names the station 'K'"),
        (
            lambda: plan([], [line("L", slots=1)], fixed={"L": [*"ab"]}),
            "take 2 slots, but it has 1",
        ),
        (lambda: plan([job("x", "a")], [line("L")], {"a": "N"}), r"Job 'x': nozzles\['a'\] is 'N'"),
        (lambda: plan([], [], previous=["x"]), "previous holds 'x'"),
        (
            lambda: plan([job(f"{n}", "a") for n in range(question.MAX_JOBS + 1)], []),
            "at most 2,000",
        ),
        (
            lambda: plan([job(f"{n}", "a") for n in range(2000)], [line(x) for x in "ABCDEFGH"]),
            "There are 16,000 pairs",
        ),
    ],
)
def test_bad_input_is_refused_with_its_place(make, words):
    with pytest.raises(InputError, match=words):
        make()
