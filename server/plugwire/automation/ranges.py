"""Takes a range of time out of a lane or an instrument's notes, and puts it in elsewhere.

Unlike the operations of `spans`, these leave no jump in a continuous lane. The curve glides
after each edge, as it does after a live edit, and a later edit at that edge undoes the glide.
"""

from typing import NamedTuple

import numpy as np

from plugwire import midi
from plugwire.automation import sequence, spans
from plugwire.automation.lane import Lane
from plugwire.automation.sequence import Sequence

_ROUNDING = 1e-9


class Span(NamedTuple):
    """From `start` to `end` in seconds. Beyond an open edge there is nothing to keep."""

    start: float
    end: float
    open_start: bool = False
    open_end: bool = False


def lane_piece(lane: Lane, span: Span, stepped: bool, glide: float) -> Lane:
    """The curve in the span, without any jump or glide that leads into it, or on to the rest."""
    if not stepped:
        lane = _without_glide(lane, span.start, glide)
    piece = spans.excerpt(lane, span.start, span.end, stepped)
    if span.open_end:
        return piece
    count = int(np.searchsorted(piece.times, span.end)) + 1
    values = np.append(piece.values[: count - 1], lane.value_before(span.end, stepped))
    return Lane(piece.times[:count], values)


def with_piece(
    lane: Lane | None, span: Span, piece: Lane | None, stepped: bool, glide: float
) -> Lane | None:
    """The lane with a piece that fills the span. With no piece, a line bridges the span."""
    if lane is None or (span.open_start and span.open_end):
        return piece
    if piece and _is_level(lane, span, piece, stepped):
        return lane
    sharp = lane if stepped else _without_glide(lane, span.end, glide)
    start, end = None if span.open_start else span.start, None if span.open_end else span.end
    new = spans.replace(sharp, start, end, piece, stepped)
    if new is None or stepped:
        return new
    return _with_glide(_with_glide(new, span.start, glide), span.end, glide)


def raised(piece: Lane, by: float, stepped: bool) -> Lane:
    """The piece, held to the range. A line that crosses an end of it gets a point there."""
    times, values = piece.times, piece.values + by
    beyond = values - (1 if by > 0 else 0)
    if not stepped:
        lines = np.flatnonzero((beyond[:-1] * beyond[1:] < 0) & (np.diff(times) > 0))
        share = beyond[lines] / (beyond[lines] - beyond[lines + 1])
        crossings = np.minimum(times[lines] + np.diff(times)[lines] * share, times[lines + 1])
        times = np.insert(times, lines + 1, crossings)
        values = np.insert(values, lines + 1, 1 if by > 0 else 0)
    return Lane(times, np.clip(values, 0, 1))


def _is_level(lane: Lane, span: Span, piece: Lane, stepped: bool) -> bool:
    """Whether the lane rests at the piece's only value, so that the piece would add nothing."""
    there = spans.excerpt(lane, span.start, span.end, stepped)
    return bool((np.append(there.values, piece.values) == piece.values[0]).all())


def _with_glide(lane: Lane, time: float, glide: float) -> Lane:
    first, last = np.searchsorted(lane.times, time), np.searchsorted(lane.times, time, "right")
    if not glide or last - first < 2:
        return lane
    if abs(lane.values[first] - lane.values[last - 1]) < _ROUNDING:
        return Lane(np.delete(lane.times, first), np.delete(lane.values, first))
    end = time + glide
    rest = np.searchsorted(lane.times, end + _ROUNDING)
    return Lane(
        np.concatenate([lane.times[: first + 1], [end], lane.times[rest:]]),
        np.concatenate([lane.values[: first + 1], [lane.value_at(end, False)], lane.values[rest:]]),
    )


def _without_glide(lane: Lane, time: float, glide: float) -> Lane:
    """A glide that begins at that time becomes a jump."""
    after = int(np.searchsorted(lane.times, time + _ROUNDING))
    if not (glide and 0 < after < len(lane)):
        return lane
    if np.abs(lane.times[after - 1 : after + 1] - (time, time + glide)).max() > _ROUNDING:
        return lane
    times = np.insert(lane.times, after, time)
    times[np.searchsorted(times, time - _ROUNDING) : after] = time
    return Lane(times, np.insert(lane.values, after, lane.values[after]))


def notes_piece(notes: Sequence, span: Span) -> Sequence | None:
    """The notes that begin in the span, whole, and its controllers.

    A pedal or a bend that is held across an edge is pressed at the start and let go at the end.
    """
    events = notes.events
    times, (ons, offs) = events["time"], sequence.pairs(events)
    inside = (times >= span.start) & (times < span.end)
    inside[offs] = inside[ons]
    pressed, lifted = (_held(events, time) for time in (span.start, span.end))
    lifted["value"] = sequence.rests(lifted)
    return sequence.merged(pressed, events[inside], lifted)


def _held(events: midi.Events, time: float) -> midi.Events:
    """An event at that time for each controller that is away from its rest just before."""
    last = events[sequence.latest(events, events["time"] < time)]
    held: midi.Events = last[np.abs(last["value"] - sequence.rests(last)) > 0]
    held["time"] = time
    return held


def with_notes(notes: Sequence | None, span: Span, piece: Sequence | None) -> Sequence | None:
    """The notes with a piece in place of those that begin in the span."""
    if notes is None:
        return piece
    end = np.inf if span.open_end else span.end
    rest = sequence.with_notes(notes, (), span.start, end)
    return sequence.merged(rest.events, piece.events) if rest and piece else rest or piece
