"""The tempo as a function of the position."""

from __future__ import annotations

import bisect
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from plugwire.automation.lane import Floats

Times = TypeVar("Times", float, Floats)


class TempoPoint(NamedTuple):
    """From `time` on, in seconds, there are `tempo` quarter notes a minute."""

    time: float
    tempo: float
    loose: bool = False
    """It was played outside a take, so it goes back with a loop or a locate."""


@dataclass(frozen=True)
class TempoMap:
    """One or more points in the order of their times. The first is at 0."""

    points: tuple[TempoPoint, ...]

    @classmethod
    def of(cls, points: Iterable[tuple[float, float]]) -> TempoMap:
        """Of one or more (time, tempo) in any order. The first tempo holds from 0."""
        (_, first), *rest = sorted(dict(points).items())
        return cls((TempoPoint(0.0, first), *(TempoPoint(*point) for point in rest)))

    def _index(self, time: float) -> int:
        return max(bisect.bisect(self.points, time, key=lambda point: point.time) - 1, 0)

    def tempo_at(self, time: float) -> float:
        """The tempo that sounds once the transport has gone there."""
        at = self._index(time)
        while at + 1 < len(self.points) and self.points[at + 1].loose:
            at += 1
        return self.points[at].tempo

    def with_section(self, time: float, tempo: float) -> TempoMap:
        """Has this tempo from the change before `time` until the next."""
        points, at = self.points, self._index(time)
        return TempoMap((*points[:at], points[at]._replace(tempo=tempo), *points[at + 1 :]))

    def with_change(self, point: TempoPoint) -> TempoMap:
        points, at = self.points, self._index(point.time)
        if points[at].time == point.time or points[at].tempo == point.tempo:
            return self.with_section(point.time, point.tempo)
        return TempoMap((*points[: at + 1], point, *points[at + 1 :]))

    def on_beats_of(self, other: TempoMap) -> TempoMap:
        """Has each of its changes on the beat that the other map has at that time."""
        tempos = [point.tempo for point in self.points[:-1]]
        beats = other.beats(self._table[0])
        times = np.cumsum([0, *(np.diff(beats) * 60 / tempos)]).round(9).tolist()
        return TempoMap(tuple(p._replace(time=t) for p, t in zip(self.points, times, strict=True)))

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        """Each point's time, its beat, and its beats a second."""
        times, tempos, _ = np.array(self.points, float).T
        return times, np.cumsum([0, *(np.diff(times) * tempos[:-1] / 60)]), tempos / 60

    def beats(self, seconds: Times) -> Times:
        """The quarter notes up to each position."""
        times, beats, speeds = self._table
        return _along(seconds, times, beats, speeds)

    def seconds(self, beats: Times) -> Times:
        times, starts, speeds = self._table
        return _along(beats, starts, times, 1 / speeds)


def _along(x: Times, xs: Floats, ys: Floats, slopes: Floats) -> Times:
    at = np.maximum(np.searchsorted(xs, x, "right") - 1, 0)
    y = ys[at] + (x - xs[at]) * slopes[at]
    return y if isinstance(x, np.ndarray) else float(y)
