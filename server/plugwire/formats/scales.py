"""Makes a parameter's plain values the numbers that its text shows.

JUCE and mda give the normalized value for the plain one, and LSP a factor beside the units "dB".
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from plugwire.formats.text import BOUNDLESS, Show, amount, units_shown
from plugwire.formats.text_search import bisect_text
from plugwire.hosting import ParameterInfo, snap

_TRIALS = (0.3, 0.55, 0.9)
_STRETCHES = 16


class Scale(NamedTuple):
    """Converts between one parameter's normalized and plain values."""

    to_plain: Callable[[float], float]
    from_plain: Callable[[float], float]


def scale_of(info: ParameterInfo, own: Scale, show: Show) -> Scale:
    """The plug-in's own scale, unless its text shows other numbers that rise or fall steadily."""
    # The plain value of a choice is its position, whatever the label says.
    if info.step_count and (info.step_count == 1 or own.to_plain(1) != 1):
        return own
    units = units_shown(info.units, show)
    trials = [snap(value, info.step_count) for value in _TRIALS]
    shown = [(value, number) for value in trials if (number := amount(show(value), units))]
    candidates = [own]
    if units.casefold() == "db":
        candidates += [_decibels(own, 20), _decibels(own, 10)]
    for scale in candidates:
        if all(number.agrees_with(scale.to_plain(value)) for value, number in shown):
            return scale
    return _from_text(info, own, show, units) if _is_steady(show, units) else own


def _decibels(own: Scale, per_decade: int) -> Scale:
    def to_plain(value: float) -> float:
        factor = own.to_plain(value)
        return per_decade * math.log10(factor) if factor > 0 else -math.inf

    def from_plain(plain: float) -> float:
        factor = 10 ** min(plain / per_decade, math.log10(BOUNDLESS))
        return own.from_plain(factor) if factor else 0.0

    return Scale(to_plain, from_plain)


def _is_steady(show: Show, units: str) -> bool:
    """Either end may be a word, such as Off."""
    shown = [amount(show(n / _STRETCHES), units) for n in range(_STRETCHES + 1)]
    numbers = [each.number for each in shown if each]
    rises = {after > before for before, after in pairwise(numbers) if after != before}
    return all(shown[1:-1]) and len(rises) == 1


def _from_text(info: ParameterInfo, own: Scale, show: Show, units: str) -> Scale:
    def to_plain(value: float) -> float:
        # A word at an end counts as the number beside it.
        for margin in (0, 1e-6, 1e-4, 1e-2, 1 / _STRETCHES):
            if shown := amount(show(min(max(value, margin), 1 - margin)), units):
                return shown.number
        return own.to_plain(value)

    def from_plain(plain: float) -> float:
        wanted = math.copysign(math.inf, plain) if abs(plain) >= BOUNDLESS else plain
        value = bisect_text(lambda v: show(snap(v, info.step_count)), units, wanted)
        return snap(value, info.step_count)

    return Scale(to_plain, from_plain)
