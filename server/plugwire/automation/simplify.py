"""Drops the points of a lane that add little to the shape of their move."""

import numpy as np
from numpy.typing import NDArray

from plugwire.automation.lane import Floats, Lane

REST_SECONDS = 1.0
"""A value that is held for this long ends a move, as a jump beyond the error does."""

_ROUNDING = 1e-12
# Even peaks are found one a round. After so many rounds, lines are cut near their middles.
_FREE_ROUNDS = 12


def simplified(
    lane: Lane, start: float | None, end: float | None, error: float, stepped: bool
) -> Lane:
    """Drops points in the span. No move strays by more than `error` times its own height."""
    first = 0 if start is None else int(np.searchsorted(lane.times, start))
    last = len(lane) if end is None else int(np.searchsorted(lane.times, end, "right"))
    if last - first < 3:
        return lane
    times, values = lane.times[first:last], lane.values[first:last]
    keep = np.ones(len(lane), bool)
    if stepped:
        keep[first + 1 : last - 1] = values[1:-1] != values[:-2]
    else:
        keep[first:last] = _needed(times, values, error)
    return lane if keep.all() else Lane(lane.times[keep], lane.values[keep])


def _needed(times: Floats, values: Floats, error: float) -> NDArray[np.bool_]:
    # A rest may be made of many points, of which only the outer two matter.
    level = np.diff(values) == 0
    keep = np.ones(len(times), bool)
    keep[1:-1] = ~(level[:-1] & level[1:])
    times, values = times[keep], values[keep]
    lengths, rises = np.diff(times), np.diff(values)
    rests = (rises == 0) & (lengths >= REST_SECONDS)
    # A take with no glide is all small jumps, which are part of its moves.
    jumps = (lengths == 0) & (np.abs(rises) > error * _heights(values, rests)[1:])
    breaks = rests | jumps
    corners = np.append(True, breaks) | np.append(breaks, True)
    _add_corners(times, values, error * _heights(values, breaks) + _ROUNDING, corners)
    keep[keep] = corners
    return keep


def _heights(values: Floats, breaks: NDArray[np.bool_]) -> Floats:
    """For each point, how high its move is. `breaks` marks the lines that lie between moves."""
    firsts = np.flatnonzero(np.append(True, breaks))
    heights = np.maximum.reduceat(values, firsts) - np.minimum.reduceat(values, firsts)
    return np.repeat(heights, np.diff(firsts, append=len(values)))


def _add_corners(times: Floats, values: Floats, allowed: Floats, kept: NDArray[np.bool_]) -> None:
    """Douglas and Peucker's method, on all lines at once: each keeps its furthest point."""
    undecided, rounds = np.flatnonzero(~kept), 0
    while len(undecided):
        ends = np.flatnonzero(kept)
        lines = np.searchsorted(ends, undecided)
        left, right = ends[lines - 1], ends[lines]
        share = (times[undecided] - times[left]) / np.maximum(times[right] - times[left], _ROUNDING)
        away = np.abs(values[left] + (values[right] - values[left]) * share - values[undecided])
        firsts = np.flatnonzero(np.diff(lines, prepend=-1))
        counts = np.diff(firsts, append=len(lines))
        strays = np.repeat(np.maximum.reduceat(away - allowed[undecided], firsts) > 0, counts)
        if (rounds := rounds + 1) > _FREE_ROUNDS:
            away[np.abs(2 * undecided - left - right) > (right - left) / 2] = -1
        is_furthest = strays & (away == np.repeat(np.maximum.reduceat(away, firsts), counts))
        furthest = np.flatnonzero(is_furthest)
        kept[undecided[furthest[np.diff(lines[furthest], prepend=-1) > 0]]] = True
        undecided = undecided[strays & ~kept[undecided]]
