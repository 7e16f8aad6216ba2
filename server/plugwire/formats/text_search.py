"""Finds the normalized value at which a plug-in's text shows a given number."""

import math
from itertools import pairwise

from plugwire.formats.text import Show, amount, states

_HALVINGS = 26
_STRETCHES = 64


def bisect_text(show: Show, units: str, wanted: float, low: float = 0, high: float = 1) -> float:
    """The middle of the values that show the number, or else the value that comes nearest.

    The text must rise or fall all the way from `low` to `high`, but for a word at either end.
    """
    known: dict[float, float] = {}

    def number_at(value: float) -> float:
        if value not in known:
            shown = amount(show(value), units)
            known[value] = shown.number if shown else math.nan
        return known[value]

    for end in (0.0, 1.0):
        if end in (low, high) and number_at(end) == wanted:
            return end
    first, last = number_at(low), number_at(high)
    if math.isnan(first + last):
        first, last = number_at(0.75 * low + 0.25 * high), number_at(0.25 * low + 0.75 * high)
    sign = -1 if last < first else 1

    def edge(*, inclusive: bool) -> tuple[float, float]:
        below, above = low, high
        for _ in range(_HALVINGS):
            middle = (below + above) / 2
            beyond = sign * (number_at(middle) - wanted)
            if math.isnan(beyond):
                beyond = middle - (low + high) / 2
            if beyond > 0 or (inclusive and beyond == 0):
                above = middle
            else:
                below = middle
        return below, above

    def distance(value: float) -> float:
        return math.inf if math.isnan(number_at(value)) else abs(number_at(value) - wanted)

    before, start = edge(inclusive=True)
    if number_at(start) != wanted:
        return min(before, start, key=distance)
    return (start + edge(inclusive=False)[0]) / 2


def grid(step_count: int) -> list[float]:
    """Every choice of a short list, or else values spread over the range."""
    count = step_count if 0 < step_count <= 4 * _STRETCHES else _STRETCHES
    return [n / count for n in range(count + 1)]


def search_text(show: Show, units: str, wanted: float, step_count: int) -> float | None:
    """The first value that shows the number, in a text that may rise, fall and jump."""
    points = [(v, shown.number) for v in grid(step_count) if (shown := amount(show(v), units))]
    for index, ((low, first), (_, last)) in enumerate(pairwise(points)):
        if min(first, last) <= wanted <= max(first, last):
            # The number may go on being shown beyond this stretch.
            high = next((v for v, n in points[index + 1 :] if n != wanted), points[-1][0])
            value = bisect_text(show, units, wanted, low, high)
            if states(show(value), units, wanted):
                return value
    return None
