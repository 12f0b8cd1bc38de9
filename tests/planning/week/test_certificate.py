from dataclasses import replace

import pytest

from pmf_core.errors import CertificateError
from pmf_core.planning.lines.station import Station
from pmf_core.planning.week.certificate import check_week
from pmf_core.planning.week.job import Job, Line
from pmf_core.planning.week.solve import plan_week

BOTTOM = Job("bottom", {"a": 2, "b": 1}, 10, lines=["A"])
TOP = Job("top", {"a": 1, "c": 1}, 10, due_seconds=100, after="bottom", lines=["A"])
A = Line("A", [Station("1", ["N"], feeder_slots=2), Station("2", ["Z"], feeder_slots=2)], 100, 10)
ARGUMENTS = {
    "jobs": [BOTTOM, TOP, Job("odd", {"q": 1})],
    "lines": [A, replace(A, name="B")],
    "nozzles": {part: ["N"] for part in "abc"},
}


@pytest.fixture(scope="module")
def week():
    return plan_week(**ARGUMENTS, effort=0)


def test_a_week_that_can_be_followed_on_paper_passes(week):
    check_week(week, **ARGUMENTS)
    assert [(x.start_seconds, x.end_seconds) for x in week.batches] == [(0, 150), (150, 280)]
    top = week.batches[1]
    assert (top.unload["1"], top.keep["1"], top.load["1"]) == (("b",), ("a",), ("c",))
    assert (week.late_seconds, week.lower_bound_seconds) == (180, 280)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"line": "B"}, "line is not allowed"),
        ({"start_seconds": 149, "end_seconds": 279}, "before it has not ended"),
        ({"end_seconds": 279.999999}, "end does not follow"),
        ({"late_seconds": 0}, "lateness does not follow"),
        ({"cycle_seconds": 1}, "not that of the slowest"),
        ({"load": {}}, "has no feeder of it"),
        ({"load": {"1": ("a", "c")}}, "is on already"),
        ({"load": {"1": ("c",), "2": ("a",)}}, "more machines than it has feeders"),
        ({"load": {"1": ("c",), "3": ("a",)}}, "station is foreign"),
        ({"unload": {}, "keep": {"1": ("a", "b")}}, "too few feeder slots"),
        ({"load": {}, "keep": {"1": ("a", "c")}}, "was not all on"),
    ],
)
def test_a_wrong_batch_is_caught(week, change, words):
    wrong = replace(week, batches=(week.batches[0], replace(week.batches[1], **change)))
    with pytest.raises(CertificateError, match=f"batch of 'top'.*{words}"):
        check_week(wrong, **ARGUMENTS)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"late_seconds": 0}, "its lateness"),
        ({"busy_seconds": 281}, "its busy time"),
        ({"feeders_loaded": 2}, "count of feeders"),
        ({"lower_bound_seconds": 281}, "lower bound"),
        ({"left_out": {}}, "not each job"),
        ({"left_out": {"odd": ""}}, "no reason"),
        ({"batches": (), "left_out": dict.fromkeys(["bottom", "top", "odd"], "No.")}, "can be"),
    ],
)
def test_a_wrong_sum_is_caught(week, change, words):
    with pytest.raises(CertificateError, match=words):
        check_week(replace(week, **change), **ARGUMENTS)


@pytest.mark.parametrize(
    ("top", "more", "words"),
    [
        ({"release_seconds": 151}, {}, "before its release"),
        ({"started": True, "after": None}, {}, "started job is not first"),
        ({"pins": {"c": "2"}}, {}, "pinned part"),
        ({"quantities": {"a": 2, "c": 1}}, {}, "do not add up"),
        ({}, {"fixed": {"1": ["q"]}}, "too few feeder slots"),
        ({}, {"feeder_widths": {"c": 2}}, "too few feeder slots"),
    ],
)
def test_a_week_for_another_question_is_caught(week, top, more, words):
    jobs = [BOTTOM, replace(TOP, **top), ARGUMENTS["jobs"][2]]
    with pytest.raises(CertificateError, match=words):
        check_week(week, **ARGUMENTS | {"jobs": jobs} | more)


def test_two_lines_cannot_use_one_machine_at_once(week):
    jobs = [BOTTOM, replace(TOP, after=None, lines=None), ARGUMENTS["jobs"][2]]
    top = replace(week.batches[1], line="B", start_seconds=0, end_seconds=130)
    with pytest.raises(CertificateError, match="still busy"):
        check_week(replace(week, batches=(week.batches[0], top)), **ARGUMENTS | {"jobs": jobs})


def test_a_fixed_feeder_cannot_be_taken_off():
    week = plan_week(**ARGUMENTS, loaded={"2": ["q"]}, effort=0)
    top = replace(week.batches[1], unload={"1": ("b",), "2": ("q",)}, keep={"1": ("a",)})
    with pytest.raises(CertificateError, match="fixed feeder is taken off"):
        check_week(replace(week, batches=(week.batches[0], top)), **ARGUMENTS, fixed={"2": ["q"]})
