"""Lane operations on a span of time.

A bound of None leaves that side open, to the lane's own end.
"""

from collections.abc import Callable

import numpy as np

from plugwire.automation.lane import Floats, Lane
from plugwire.errors import PlugwireError
from plugwire_schemas.limits import MAX_SECONDS

# Two rows: times and values.
_Points = Floats
_NOTHING: _Points = np.empty((2, 0))
# Enough to tell which of the points at a span's edges are silent.
_NEIGHBOURS = 3


def replace(
    lane: Lane | None, start: float | None, end: float | None, new: Lane | None, stepped: bool
) -> Lane | None:
    """Put `new` in the span, or bridge it. The curve before `start` and from `end` on stays."""
    low, high = -np.inf if start is None else start, np.inf if end is None else end
    if new is not None and (new.times[0] < low or new.times[-1] > high):
        stray = new.times[0] if new.times[0] < low else new.times[-1]
        raise PlugwireError(f"the point at {stray:g} s is outside the span; widen the span")
    if lane is None or (start is None and end is None):
        return new
    first, last = np.searchsorted(lane.times, low), np.searchsorted(lane.times, high, "right")
    if new is None and first == last:
        return lane
    before, after = max(first - _NEIGHBOURS, 0), last + _NEIGHBOURS
    head, tail = _points(lane, slice(before, first)), _points(lane, slice(last, after))
    inside = _NOTHING if new is None else _points(new)
    leaving = _NOTHING if end is None else _point(end, lane.value_at(end, stepped))
    # There is no curve before 0 to keep, but a bridge still needs its first pier.
    if start is not None and (start > 0 or new is None):
        arriving = lane.value_before(start, stepped)
        following = np.hstack([inside[:, :1], leaving])[:, :1]
        if _needs_guard(head[:, -1:], arriving, following, stepped):
            head = np.hstack([head, _point(start, arriving)])
    head = np.hstack([head, inside])
    if end is not None and _needs_guard(head[:, -1:], leaving[1, 0], tail[:, :1], stepped):
        head = np.hstack([head, leaving])
    near = _without_silent_points(np.hstack([head, tail]))
    return Lane(
        np.concatenate([lane.times[:before], near.times, lane.times[after:]]),
        np.concatenate([lane.values[:before], near.values, lane.values[after:]]),
    )


def move(lane: Lane, start: float | None, end: float | None, by: float, stepped: bool) -> Lane:
    """Move the span by so many seconds, over whatever is there."""
    return _retime(lane, start, end, lambda times: times + by, stepped)


def scale(lane: Lane, start: float | None, end: float | None, factor: float, stepped: bool) -> Lane:
    """Stretch the span from its start, over whatever is there."""
    return _retime(lane, start, end, lambda times: times[0] + (times - times[0]) * factor, stepped)


def copy(lane: Lane, start: float | None, end: float | None, to: float, stepped: bool) -> Lane:
    """Repeat the span from the time `to` on, over whatever is there."""
    piece = _retimed(excerpt(lane, start, end, stepped), lambda times: times - times[0] + to)
    return replace(lane, to, float(piece.times[-1]), piece, stepped) or lane


def excerpt(lane: Lane, start: float | None, end: float | None, stepped: bool) -> Lane:
    """The curve within the span, with points on its edges."""
    points = _points(lane)
    if start is not None:
        edge = _point(start, lane.value_at(start, stepped))
        points = np.hstack([edge, points[:, points[0] > start]])
    if end is not None:
        points = points[:, points[0] <= end]
        if not points.size or points[0, -1] < end:
            points = np.hstack([points, _point(end, lane.value_at(end, stepped))])
    return Lane(*points)


def _retime(
    lane: Lane,
    start: float | None,
    end: float | None,
    new_times: Callable[[Floats], Floats],
    stepped: bool,
) -> Lane:
    piece = _retimed(excerpt(lane, start, end, stepped), new_times)
    first, last = float(piece.times[0]), float(piece.times[-1])
    rest = replace(lane, start, end, None, stepped)
    if rest is None:
        return piece
    # An open side stays open while the span is still the lane's first or last part.
    opens = start is None and first <= rest.times[0]
    closes = end is None and last >= rest.times[-1]
    return replace(rest, None if opens else first, None if closes else last, piece, stepped) or rest


def _retimed(piece: Lane, new_times: Callable[[Floats], Floats]) -> Lane:
    times = new_times(piece.times)
    if (first := times[0]) < 0:
        raise PlugwireError(f"the span would start at {first:g} s; it cannot move before 0")
    if (last := times[-1]) > MAX_SECONDS:
        raise PlugwireError(f"the span would end at {last:g} s; keep it within {MAX_SECONDS} s")
    return Lane(times, piece.values)


def _points(lane: Lane, part: slice = slice(None)) -> _Points:
    return np.stack([lane.times[part], lane.values[part]])


def _point(time: float, value: float) -> _Points:
    return np.array([[time], [value]], np.float64)


def _needs_guard(before: _Points, value: float, after: _Points, stepped: bool) -> bool:
    """Whether a point between these neighbours (one or none on each side) changes the curve."""
    neighbours = before if stepped and before.size else np.hstack([before, after])
    return not neighbours.size or bool((neighbours[1] != value).any())


def _without_silent_points(points: _Points) -> Lane:
    """Drop the middle of three points at one time, and points that repeat the one before."""
    keep = np.ones(points.shape[1], bool)
    keep[1:-1] = points[0, :-2] != points[0, 2:]
    points = points[:, keep]
    return Lane(*points[:, np.append(True, np.diff(points).any(axis=0))])
