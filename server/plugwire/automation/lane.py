"""A parameter's automation curve."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False, slots=True)
class Lane:
    """A curve of one or more points: sorted `times` in seconds, and normalized `values`.

    Two points at one time are a jump, and the later one sounds. The first value holds before
    the first point, the last after the last. The arrays are trusted, and are not copied.
    """

    times: Floats
    values: Floats

    def __post_init__(self) -> None:
        for name in ("times", "values"):
            array = np.ascontiguousarray(getattr(self, name), np.float64).view()
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @classmethod
    def of(cls, points: Iterable[tuple[float, float]]) -> Lane | None:
        """A lane of (time, value) points in any order. Points at one time keep their order."""
        table = np.asarray(points if isinstance(points, np.ndarray) else list(points), np.float64)
        if not len(table):
            return None
        order = np.argsort(table[:, 0], kind="stable")
        return cls(table[order, 0], table[order, 1])

    def __len__(self) -> int:
        return len(self.times)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Lane)
            and np.array_equal(self.times, other.times)
            and np.array_equal(self.values, other.values)
        )

    def points(self) -> list[tuple[float, float]]:
        return list(zip(self.times.tolist(), self.values.tolist(), strict=True))

    def value_at(self, time: float, stepped: bool) -> float:
        """The value that sounds at `time`."""
        return self._between(int(np.searchsorted(self.times, time, "right")), time, stepped)

    def value_before(self, time: float, stepped: bool) -> float:
        """The value with which the curve arrives at `time`, ahead of any jump there."""
        return self._between(int(np.searchsorted(self.times, time, "left")), time, stepped)

    def _between(self, following: int, time: float, stepped: bool) -> float:
        if stepped or following in (0, len(self)):
            return float(self.values[max(following - 1, 0)])
        start, end = self.times[following - 1 : following + 1]
        first, last = self.values[following - 1 : following + 1]
        if time == end:
            return float(last)
        return float(first + (last - first) * ((time - start) / (end - start)))
