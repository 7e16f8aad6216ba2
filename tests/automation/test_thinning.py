"""Thinning's promises."""

import numpy as np
import pytest

from plugwire.automation.thinning import Thinner


def thinned(error, times, values):
    line = Thinner(error, times[0], values[0])
    for time, value in zip(times[1:], values[1:], strict=True):
        line.line_to(time, value)
    line.keep_last()
    return line


@pytest.mark.parametrize("error", [0, 1e-5, 0.001, 0.1])
@pytest.mark.parametrize("seed", range(10))
def test_no_point_is_further_off_than_the_error(seed, error):
    chance = np.random.default_rng(seed)
    times = np.cumsum(chance.choice([1, 2, 240, 5000], 500))
    values = np.clip(0.5 + np.cumsum(chance.normal(0, 10.0 ** -(seed % 5), 500)), 0, 1)
    line = thinned(error, times.tolist(), values.tolist())
    assert np.abs(np.interp(times, line.times, line.values) - values).max() <= error + 1e-12
    assert set(zip(line.times, line.values, strict=True)) <= set(zip(times, values, strict=True))


def test_a_smooth_curve_loses_most_of_its_points():
    times = np.arange(2000) * 48
    assert len(thinned(0.001, times.tolist(), np.sin(times / 32000).tolist()).times) < 50


def test_a_jump_smaller_than_the_error_is_kept():
    line = Thinner(0.1, 0, 0.5)
    line.line_to(10, 0.5)
    line.jump(0.501)
    line.line_to(20, 0.501)
    line.keep_last()
    assert (list(line.times), list(line.values)) == ([0, 10, 10, 20], [0.5, 0.5, 0.501, 0.501])
