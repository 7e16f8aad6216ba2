"""Simplify, whose error is relative to each move."""

import numpy as np
import pytest

from plugwire.automation.lane import Lane
from plugwire.automation.simplify import simplified


def stray(old, new):
    return np.abs(np.interp(old.times, new.times, new.values) - old.values)


@pytest.mark.parametrize("seed", range(20))
def test_only_points_in_the_span_go_and_the_error_holds(seed):
    random = np.random.default_rng(seed)
    times = np.cumsum(random.choice([0.005, 0.02, 2], 2000, p=[0.6, 0.39, 0.01]))
    steps = random.normal(0, 10 ** random.uniform(-6, -3), 2000) * random.integers(0, 2, 2000)
    old, error = Lane(times, 0.5 + np.cumsum(steps)), random.uniform(0.02, 0.2)
    start, end = np.sort(random.uniform(0, times[-1], 2))
    new = simplified(old, start, end, error, stepped=False)
    inside = (times >= start) & (times <= end)
    assert (
        set(old.points())
        > set(new.points())
        >= set(Lane(times[~inside], old.values[~inside]).points())
    )
    assert stray(old, new).max() <= error * np.ptp(old.values[inside]) + 1e-11


def test_a_narrow_sweep_keeps_its_shape_beside_a_wide_one():
    times = np.linspace(0, 4, 2000)
    hill = np.sin(times * np.pi / 4) ** 2
    hill[-1] = 0
    old = Lane(np.append(times, times + 6), np.append(hill, hill * 0.005))
    new = simplified(old, None, None, 0.01, stepped=False)
    assert (new.times < 5).sum() == (new.times > 5).sum() < 25
    assert stray(old, new)[2000:].max() <= 0.005 * 0.01


def test_small_jumps_are_part_of_a_move_and_a_large_one_stays():
    times = np.repeat(np.arange(1000) / 100, 2)[1:]
    values = np.repeat(np.arange(1000) / 2000, 2)[:-1]
    values[1000:] += 0.4
    new = simplified(Lane(times, values), None, None, 0.01, stepped=False)
    assert new.times.tolist() == [0, 5, 5, 9.99]


def test_twenty_minutes_of_even_waves_come_down_to_their_corners():
    old = Lane(np.arange(120_001) / 100, np.abs(np.arange(120_001) % 40 - 20) / 20)
    new = simplified(old, None, None, 0, stepped=False)
    assert stray(old, new).max() < 1e-9
    assert len(new) < 1.2 * 6001


def test_a_stepped_lane_loses_only_repeats():
    old = Lane.of([(0, 0), (1, 0), (2, 0.5), (3, 1), (4, 1), (5, 1)])
    assert simplified(old, None, None, 1, stepped=True).points() == [
        (0, 0),
        (2, 0.5),
        (3, 1),
        (5, 1),
    ]
