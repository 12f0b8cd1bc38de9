import numpy as np
import pytest

from tests.gantries import EFFORT, with_board, with_gantry


@pytest.fixture
def timed(lite):
    """Its machine really takes 5 s a panel, 1.5 s a subtour and 0.2 s a placement."""
    lite.sql("UPDATE machines SET seconds_per_subtour = 1, seconds_per_placement = 0.1")
    rng = np.random.default_rng(1)
    for number in range(30):
        chips, ics = rng.integers(10, 300).item(), rng.integers(1, 150).item()
        parts = {"quantity": chips}, {"part": "u", "package": "ic", "quantity": ics}
        lite.add_module(module_id := f"M{number}", *parts)
        seconds = 5 + 1.5 * max(-(-chips // 2), ics) + 0.2 * (chips + ics)
        seconds *= 4 if number == 7 else 1 + 0.01 * rng.standard_normal()
        lite.add("measured_times", {"module_id": module_id, "setup_id": "S1", "seconds": seconds})
    return lite


def test_following_the_calibration_gives_the_measured_times(timed):
    timed.add("measured_times", {"module_id": "GONE", "setup_id": "S1", "seconds": 9})
    assert "module GONE, top, on setup S1, which has no plan" in timed.pmf("calibrate").stderr
    [machine] = timed.json("calibrate", "--out", "timings")
    assert (machine["measurements"], machine["stoppages"]) == (30, 1)
    assert machine["error_after"] < 0.015 < 0.3 < machine["error_before"]
    assert machine["seconds_per_subtour"] == pytest.approx(1.5, rel=0.02)

    timed.pmf("load", "timings")
    timed.run()
    measured = dict(timed.sql("SELECT module_id, seconds FROM measured_times"))
    errors = {
        module_id: abs(seconds / measured[module_id] - 1)
        for (module_id, _, _), (seconds,) in timed.plans("seconds").items()
        if module_id in measured
    }
    assert errors.pop("M7") > 0.5
    assert max(errors.values()) < 0.04


def test_a_few_times_are_not_enough_to_tell(timed):
    timed.sql("DELETE FROM measured_times WHERE module_id NOT IN ('M1', 'M2')")
    assert "not enough to tell" in timed.pmf("calibrate", "--out", "timings").stdout
    [machine] = timed.json("calibrate")
    assert machine["seconds_per_subtour"] is machine["error_after"] is None
    timed.sql("DELETE FROM measured_times")
    assert timed.json("calibrate") == []


def test_a_time_is_shown_beside_the_boards_program_with_the_time_for_its_panel(lite):
    with_board(with_gantry(lite)).sql("UPDATE machines SET seconds_per_panel = 3")
    lite.add("measured_times", {"module_id": "P", "setup_id": "S1", "seconds": 9})
    lite.run(**EFFORT)
    [(seconds,)] = lite.sql("SELECT seconds FROM pmf_current_programs WHERE side = 'top'")
    assert lite.json("calibrate")[0]["boards"][0]["program"] == seconds + 3
