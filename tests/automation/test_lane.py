import numpy as np
import pytest

from plugwire.automation.lane import Lane

LANE = Lane.of([(1, 0.2), (3, 0.6), (3, 1.0), (5, 0.0)])


def test_points_are_sorted_and_a_jump_keeps_its_order():
    assert Lane.of([(2, 0.9), (2, 0.1), (1, 0.5)]).points() == [(1, 0.5), (2, 0.9), (2, 0.1)]


def test_no_points_are_no_lane():
    assert Lane.of(iter([])) is None


@pytest.mark.parametrize(
    ("time", "continuous", "stepped"),
    [(0, 0.2, 0.2), (1, 0.2, 0.2), (2, 0.4, 0.2), (3, 1, 1), (4, 0.5, 1), (5, 0, 0), (9, 0, 0)],
)
def test_lines_join_points_and_steps_hold(time, continuous, stepped):
    assert LANE.value_at(time, False) == pytest.approx(continuous)
    assert LANE.value_at(time, True) == stepped


def test_the_curve_arrives_at_a_jump_with_the_earlier_value():
    assert LANE.value_before(3, False) == 0.6
    assert LANE.value_before(3, True) == 0.2


def test_a_lane_cannot_be_changed():
    lane = Lane(np.array([0, 1]), np.array([0.0, 1.0]))
    assert (len(lane), lane.times.dtype) == (2, np.float64)
    with pytest.raises(ValueError, match="read-only"):
        lane.values[0] = 1
    with pytest.raises(AttributeError):
        lane.times = lane.values
