"""A span replaces what it wrote, and nothing else."""

import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

from plugwire.automation.lane import Lane
from plugwire.automation.recorder import Span, Stroke
from support.engine import RATE, ideal

LENGTH, GLIDE = 6000, 2400


def played(lane, steps):
    return ideal([(round(t * RATE), v) for t, v in lane.points()], np.arange(LENGTH), steps)


def random_span(chance, steps, error):
    """With the value of each of its samples."""
    span, curve = None, np.full(LENGTH, chance.randrange(4) / 3)
    time = chance.choice([0, 1, 500, 501])
    for _ in range(chance.randint(1, 20)):
        value = chance.randrange(4) / 3 if steps else chance.choice([0.5, 0.505, chance.random()])
        length = 1 if steps else chance.choice([1, 2, 60])
        before = curve[max(time - 1, 0)]
        curve[time:] = np.interp(np.arange(LENGTH - time) + 1, [0, length], [before, value])
        stroke = Stroke(time, length, value, before)
        if span:
            span.add(stroke)
        else:
            span = Span(stroke, RATE, bool(steps), error)
        span.end = time = time + chance.choice([1, 2, 30, 100])
    return span, curve


def add_glides(lane, heard, span):
    """Where the span's first or last value is away from the lane, a straight line joins them."""
    for edge, far in [
        (span.start - 1, span.start - 1 - GLIDE),
        (span.end - 1, span.end - 1 + GLIDE),
    ]:
        has_room = edge > 0 or far > edge
        if has_room and (np.abs(lane[edge : edge + 2] - heard[edge]) > 1 / 512).all():
            far = max(far, 0)
            way = np.linspace(edge, far, abs(far - edge) + 1).round().astype(int)
            lane[way] = np.linspace(heard[edge], lane[far], len(way))


@pytest.mark.parametrize("error", [0, 0.01])
@pytest.mark.parametrize("steps", [0, 3])
def test_inside_is_what_was_heard_and_outside_only_glides_to_it(steps, error):
    for seed in range(200):
        chance = random.Random(seed)
        span, expected = random_span(chance, steps, error)
        marks = [1, span.start + 1, span.start, span.end, span.end - 1, 300, 700, 2900]
        times = [max(chance.choice(marks) + chance.uniform(-0.7, 0.7), 0) for _ in range(seed % 9)]
        old = Lane.of((time / RATE, chance.random()) for time in times)
        inside = slice(span.start, span.end)
        outside = played(old, steps) if old else np.full(LENGTH, expected[span.end - 1])
        if not old:
            outside[: span.start] = expected[: span.start]
        new = span.finish(old)
        assert (np.diff(new.times) >= 0).all()
        replay = played(new, steps)
        assert_allclose(replay[inside], expected[inside], rtol=0, atol=error + 1e-12, err_msg=seed)
        if old and not steps:
            add_glides(outside, expected, span)
        assert_allclose(
            np.delete(replay, inside), np.delete(outside, inside), 0, 1e-12, err_msg=seed
        )


def test_a_span_with_no_reported_end_keeps_its_last_value():
    span = Span(Stroke(100, 240, 0.75, 0.5), RATE, False, 0)
    span.arrive()
    assert span.finish(None).value_at(1, False) == 0.75
