"""Drops the points of a line that matter least, as they come, within a guaranteed error."""

import math
from array import array


class Thinner:
    """Thins one line, whose points it takes in order of time.

    No two may share a time, except across `jump`.

    It keeps the slopes that would pass within the error of every point since the last one
    kept. A point outside them ends the line at the point before.
    """

    def __init__(self, error: float, time: int, value: float) -> None:
        self.times, self.values = array("d", [time]), array("d", [value])
        self.last = (time, value)
        self._error = error
        self._lowest, self._highest = -math.inf, math.inf

    def line_to(self, time: int, value: float) -> None:
        if not self._lowest <= self._slope(time, value) <= self._highest:
            self.keep_last()
        self._lowest = max(self._lowest, self._slope(time, value - self._error))
        self._highest = min(self._highest, self._slope(time, value + self._error))
        self.last = (time, value)

    def jump(self, value: float) -> None:
        """At the time of the last point. Both of its sides stay exactly."""
        self.keep_last()
        self.last = (self.last[0], value)
        self.keep_last()

    def keep_last(self) -> None:
        if self.last != (self.times[-1], self.values[-1]):
            self.times.append(self.last[0])
            self.values.append(self.last[1])
        self._lowest, self._highest = -math.inf, math.inf

    def _slope(self, time: int, value: float) -> float:
        return (value - self.values[-1]) / (time - self.times[-1])
