import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugwire.automation import spans
from plugwire.automation.lane import Lane
from plugwire.errors import PlugwireError

# Coarse grids make jumps, flat stretches and points on a span's edge common.
VALUES = st.sampled_from([0.0, 0.25, 1.0])
BOUNDS = st.lists(st.integers(0, 8), min_size=2, max_size=2).map(sorted)
SPANS = BOUNDS.flatmap(lambda ends: st.tuples(*(st.sampled_from([e, e, None]) for e in ends)))
PROBES = np.arange(0, 20, 0.25)
RAMP = Lane.of([(0, 0), (8, 1)])
seeded = settings(derandomize=True, deadline=None, max_examples=200)


def lanes(start=0, end=8, min_size=1):
    points = st.tuples(st.integers(start, end), VALUES)
    return st.lists(points, min_size=min_size, max_size=6).map(Lane.of)


def curve(lane, times, stepped):
    assert (np.diff(lane.times) >= 0).all()
    return [lane.value_at(time, stepped) for time in times]


def assert_same(lane, other, times, stepped):
    assert curve(lane, times, stepped) == pytest.approx(curve(other, times, stepped), abs=1e-12)


def within(start, end):
    return ((start or 0) <= PROBES) & ((np.inf if end is None else end) > PROBES)


@seeded
@given(lanes(), SPANS, st.booleans(), st.data())
def test_replace_changes_the_span_and_nothing_else(lane, span, stepped, data):
    start, end = span
    new = data.draw(lanes(start or 0, 12 if end is None else end, min_size=0))
    result = spans.replace(lane, start, end, new, stepped)
    if span == (None, None):
        assert result is new
        return
    assert_same(result, lane, PROBES[~within(start, end)], stepped)
    if new:
        assert_same(result, new, PROBES[within(new.times[0], new.times[-1])], stepped)


@seeded
@given(lanes(), SPANS, st.booleans())
def test_an_excerpt_is_the_curve_and_fits_back_in(lane, span, stepped):
    piece = spans.excerpt(lane, *span, stepped)
    assert span[0] in (None, piece.times[0])
    assert span[1] in (None, piece.times[-1])
    assert_same(piece, lane, PROBES[within(*span)], stepped)
    assert_same(spans.replace(lane, *span, piece, stepped), lane, PROBES, stepped)


@seeded
@given(lanes(), SPANS, st.booleans(), st.integers(0, 8), st.sampled_from([None, 0.5, 2]))
def test_a_moved_or_scaled_span_sounds_at_its_target(lane, span, stepped, to, factor):
    first, last = spans.excerpt(lane, *span, stepped).times[[0, -1]]
    if factor:
        result, to = spans.scale(lane, *span, factor, stepped), first
    else:
        result, factor = spans.move(lane, *span, to - first, stepped), 1
    source = PROBES[within(first, last)]
    heard = curve(result, to + (source - first) * factor, stepped)
    assert heard == pytest.approx(curve(lane, source, stepped))
    touched = within(*span) | within(to, to + (last - first) * factor)
    # An open side follows its span.
    touched |= within(None, to) & (span[0] is None)
    touched |= within(to, None) & (span[1] is None)
    assert_same(result, lane, PROBES[~touched], stepped)


def test_guards_are_added_only_where_needed():
    flat, bump = Lane.of([(0, 0.5), (8, 0.5)]), [(3, 0.5), (4, 1), (5, 0.5)]
    assert spans.replace(flat, 2, 6, Lane.of(bump), False).points() == [(0, 0.5), *bump, (8, 0.5)]
    held = Lane.of([(2, 1), (4, 1)])
    on_ramp = [(0, 0), (2, 0.25), (2, 1), (4, 1), (4, 0.5), (8, 1)]
    assert spans.replace(RAMP, 2, 4, held, False).points() == on_ramp
    on_steps = [(0, 0), (2, 1), (4, 1), (4, 0), (8, 1)]
    assert spans.replace(RAMP, 2, 4, held, True).points() == on_steps
    assert spans.replace(RAMP, 2, 4, None, False) == RAMP


def test_clearing_bridges_the_span():
    peak = Lane.of([(0, 0), (4, 1), (8, 0)])
    bridged = [(0, 0), (2, 0.5), (7, 0.25), (8, 0)]
    assert spans.replace(peak, 2, 7, None, False).points() == bridged


def test_moving_clears_the_source():
    peak = Lane.of([(1, 0), (2, 1), (3, 0)])
    moved = spans.move(peak, 1, 3, 4, False)
    assert curve(moved, [2, 5, 6, 7], False) == [0, 0, 1, 0]
    assert spans.move(peak, None, None, 1, False).points() == [(2, 0), (3, 1), (4, 0)]


def test_an_empty_lane_takes_the_new_points():
    assert spans.replace(None, 0, 9, RAMP, False) == RAMP
    assert spans.replace(None, 0, 9, None, False) is None


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda: spans.replace(RAMP, 1, None, RAMP, False), "at 0 s is outside the span"),
        (lambda: spans.replace(None, None, 7, RAMP, False), "at 8 s is outside the span"),
        (lambda: spans.move(RAMP, 1, 2, -1.5, False), "before 0"),
        (lambda: spans.scale(RAMP, None, None, 1e6, False), "keep it within"),
    ],
)
def test_an_edit_out_of_bounds_is_refused(edit, cause):
    with pytest.raises(PlugwireError, match=cause):
        edit()
