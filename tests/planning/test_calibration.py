import numpy as np
import pytest

from pmf_core.planning.calibration import Panel, fit_timings

TRUE = np.array([4, 1.2, 0.12])


def measured(seed, count=30, timings=TRUE):
    rng = np.random.default_rng(seed)
    placements = rng.integers(20, 600, count)
    subtours = np.ceil(placements / rng.uniform(1.5, 4, count)).astype(int)
    exact = timings @ [np.ones(count), subtours, placements]
    noisy = exact * (1 + 0.01 * rng.standard_normal(count))
    return list(map(Panel, subtours.tolist(), placements.tolist(), noisy.tolist())), exact


@pytest.mark.parametrize("seed", range(8))
def test_thirty_times_with_noise_and_a_stoppage_are_fitted_within_two_percent(seed):
    panels, exact = measured(seed)
    panels[seed] = panels[seed]._replace(seconds=panels[seed].seconds * (1.3 + seed))
    fit = fit_timings(panels)
    fitted = [np.dot(fit.timings, (1, p.subtours, p.placements)) for p in panels]
    assert fit.stoppages == (seed,)
    assert np.abs(fitted / exact - 1).max() < 0.02
    assert 0.004 < fit.error < 0.015


def test_no_timing_is_negative():
    fit = fit_timings(measured(1, timings=np.array([-3, 1.2, 0.12]))[0])
    assert fit.timings[0] == 0 < min(fit.timings[1:])


@pytest.mark.parametrize(
    ("boards", "said"),
    [
        ([(10, 30), (20, 80), (40, 60)], "3 times of 3 different boards"),
        ([(10, 30)] * 30, "30 times of 1 different board"),
        ([(25 + n % 3, 100 + n) for n in range(12)], "too alike in size"),
        ([(n, 4 * n) for n in range(5, 100, 7)], "nozzles idle"),
    ],
)
def test_too_few_or_too_similar_boards_tell_nothing(boards, said):
    fit = fit_timings([Panel(z, q, 4 + z + q / 10) for z, q in boards])
    assert fit.timings is None
    assert said in fit.lack
