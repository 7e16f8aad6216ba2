"""Putting a piece of a lane elsewhere, on random lanes."""

import numpy as np
import pytest

from plugwire.automation import ranges
from plugwire.automation.lane import Lane
from plugwire.automation.ranges import Span

GLIDE = 0.005


def curve(lane, times, stepped):
    return np.array([lane.value_at(time, stepped) for time in times])


@pytest.mark.parametrize("stepped", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_the_piece_sounds_in_its_span_and_the_rest_as_before(seed, stepped):
    random = np.random.default_rng(seed)
    # Whole seconds, so that edges often fall on points, on jumps and on earlier edges.
    lane = Lane(np.sort(random.integers(0, 12, 9)), random.integers(0, 4, 9) / 3)
    times = np.arange(0.013, 20, 0.125)
    for _ in range(8):
        start, to, length = (random.integers((0, 0, 1), (12, 12, 5)) * 1.0).tolist()
        piece = ranges.lane_piece(lane, Span(start, start + length), stepped, GLIDE)
        moved = Lane(piece.times + to - start, piece.values)
        new = ranges.with_piece(lane, Span(to, to + length), moved, stepped, GLIDE)
        sources = np.where((times > to) & (times < to + length), times + start - to, times)
        assert curve(new, times, stepped) == pytest.approx(curve(lane, sources, stepped))
        assert (np.diff(new.times) >= 0).all()
        for edge in () if stepped else (to or length, to + length):
            assert new.value_before(edge, False) == pytest.approx(new.value_at(edge, False))
        lane = new
