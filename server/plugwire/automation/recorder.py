"""Rebuilds what a parameter did in a take from the audio thread's reports. Times are samples."""

from typing import NamedTuple

import numpy as np

from plugwire.automation.lane import Lane
from plugwire.automation.thinning import Thinner
from plugwire.hosting import RETURN_SECONDS

_INAUDIBLE_STEP = 1 / 512


class Stroke(NamedTuple):
    """One recorded move of a parameter.

    From `before`, one sample ahead of `start`, to `value` in `length` samples; then flat.
    """

    start: int
    length: int
    value: float
    before: float

    def at(self, time: int) -> float:
        done = time - self.start + 1
        if done >= self.length:
            return self.value
        return self.before + (self.value - self.before) * done / self.length


class Span:
    """One unbroken run of writing. Each stroke cuts the one before it short."""

    def __init__(
        self, first: Stroke, rate: int, stepped: bool, error: float, rest: float | None = None
    ) -> None:
        self.start = first.start
        self.end = first.start + 1
        """The first sample that is not known to be written."""
        self.rate, self.stepped, self.error = rate, stepped, error
        self.rest = rest
        """Where a pedal or a bend goes after the span, so that a new lane does not keep it down."""
        self._before = first.before
        self._stroke = first
        self._line = Thinner(0 if stepped else error, first.start, first.at(first.start))

    @property
    def value(self) -> float:
        """Where it is heading."""
        return self._stroke.value

    def add(self, stroke: Stroke) -> None:
        self._draw_to(stroke.start - 1)
        if stroke.length == 1 and stroke.value != self._line.last[1]:
            self._line_to(stroke.start, self._line.last[1])
            self._line.jump(stroke.value)
        self._stroke = stroke
        self.end = max(self.end, stroke.start + 1)

    def arrive(self) -> None:
        """For a span whose end was never reported: its last glide is taken as heard."""
        self.end = max(self.end, self._stroke.start + self._stroke.length)

    def _draw_to(self, time: int) -> None:
        arrival = min(self._stroke.start + self._stroke.length - 1, time)
        self._line_to(arrival, self._stroke.at(arrival))
        self._line_to(time, self._stroke.at(time))

    def _line_to(self, time: int, value: float) -> None:
        if time > self._line.last[0]:
            self._line.line_to(time, value)

    def finish(self, lane: Lane | None) -> Lane:
        """The lane with this span in it.

        Every sample outside sounds as it did, except where a held value began or ended away from
        the lane. Nobody heard a jump there, so a glide outside the span leads to it or back.
        """
        if lane and not self.stepped:
            self._draw_to(self.end - 1)
            lane = self._with_glides(lane)
        return self._spliced(lane)

    def _with_glides(self, lane: Lane) -> Lane:
        length = round(RETURN_SECONDS * self.rate)
        first, last = self.start - 1, self.end - 1
        if first > 0 and self._is_away(lane, first, self._before):
            start = max(first - length, 0)
            glide = Stroke(start + 1, first - start, self._before, self._played(lane, start))
            lane = self._with(lane, glide, self.start + 1)
        if self._is_away(lane, last, value := self._line.last[1]):
            glide = Stroke(self.end, length, self._played(lane, last + length), value)
            lane = self._with(lane, glide, self.end + length)
        return lane

    def _played(self, lane: Lane, time: int) -> float:
        return self._near(lane, time, time)[1].value_at(time, False)

    def _is_away(self, lane: Lane, time: int, value: float) -> bool:
        return all(abs(self._played(lane, t) - value) > _INAUDIBLE_STEP for t in (time, time + 1))

    def _with(self, lane: Lane, glide: Stroke, end: int) -> Lane:
        span = Span(glide, self.rate, False, 0)
        span.end = end
        return span._spliced(lane)

    def _near(self, lane: Lane, start: int, end: int) -> tuple[int, Lane]:
        """The lane around those samples as it plays, and the index at which that part begins."""
        edges = np.array([start - 1, end + 1]) / self.rate
        first, last = np.searchsorted(lane.times, edges).tolist()
        near = slice(max(first - 1, 0), last + 1)
        return near.start, Lane(np.rint(lane.times[near] * self.rate), lane.values[near])

    def _spliced(self, lane: Lane | None) -> Lane:
        self._draw_to(self.end - 1)
        self._line_to(self.end, self._line.last[1])
        self._line.keep_last()
        times, values = np.frombuffer(self._line.times), np.frombuffer(self._line.values)
        if lane is None:
            # What sounded before the span is all that is known of that time.
            lane = Lane(times[:0], values[:0])
            head = tail = 0
            arriving, leaving = self._before, values[-1] if self.rest is None else self.rest
        else:
            # The guards are measured on the curve as it plays, with its times on samples.
            near, played = self._near(lane, self.start, self.end)
            head = near + int(np.searchsorted(played.times, self.start, "left"))
            tail = near + int(np.searchsorted(played.times, self.end, "right"))
            arriving = played.value_before(self.start, self.stepped)
            leaving = played.value_at(self.end, self.stepped)
        times = np.concatenate([[self.start], times, [self.end]])
        values = np.concatenate([[arriving], values, [leaving]])
        times /= self.rate
        # A stepped value holds, so only its changes need points.
        keep = np.append(not (self.stepped and head), values[1:] != values[:-1])
        if not self.stepped:
            keep[1:] |= times[1:] != times[:-1]
        if self.start == 0:
            keep[:2] = False, True
        return Lane(
            np.concatenate([lane.times[:head], times[keep], lane.times[tail:]]),
            np.concatenate([lane.values[:head], values[keep], lane.values[tail:]]),
        )
