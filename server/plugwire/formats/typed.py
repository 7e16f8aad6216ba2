"""Reads a parameter's value from typed text, and checks it against the plug-in's own text.

Many controllers read a leading number, or else 0, and never refuse. Some take any number for the
normalized value.
"""

from collections.abc import Callable

from plugwire.formats.text import Show, amount, quantity, states, tidy, units_shown
from plugwire.formats.text_search import grid, search_text
from plugwire.hosting import ParameterInfo

Parse = Callable[[str], float | None]

_NONSENSE = "?"
_TRIALS = (0.3, 0.55, 0.9)


def read(text: str, info: ParameterInfo, parse: Parse, show: Show) -> float | None:
    """The normalized value that the text stands for, or None if that cannot be told."""
    text = text.strip()
    value = parse(text)
    if value is not None and _same(show(value), text):
        return value
    if "\N{MINUS SIGN}" in text:
        return read(text.replace("\N{MINUS SIGN}", "-"), info, parse, show)
    typed = quantity(text)
    if typed is None:
        return _read_word(text, value, info, parse, show)

    units = units_shown(info.units, show)
    wanted = amount(text, units)
    if wanted is None:
        # Other units may be those of a part of the range, or ones that the plug-in converts.
        if value is not None and value != parse(_digits(typed.number)):
            return value
        shown = (quantity(show(point)) for point in grid(info.step_count))
        if not any(each and each.units == typed.units for each in shown):
            return None
        units, wanted = typed.units, typed
    bare = parse(_digits(wanted.number))
    for reading in (bare, value):
        if reading is not None and states(show(reading), units, wanted.number):
            return reading
    if (found := search_text(show, units, wanted.number, info.step_count)) is not None:
        return found
    # A parser that works has rounded the number, or held it to the range.
    return bare if _reads_own_numbers(units, parse, show) else None


def _same(shown: str, text: str) -> bool:
    return tidy(shown).strip().casefold() == tidy(text).casefold()


def _digits(number: float) -> str:
    return f"{number:.12f}".rstrip("0").rstrip(".")


def _read_word(
    text: str, value: float | None, info: ParameterInfo, parse: Parse, show: Show
) -> float | None:
    if not text:
        return None
    for point in (0.0, 1.0, *grid(info.step_count)):
        if _same(show(point), text):
            return point
    # C reads "nan" as a number, which the plug-in then clamps to one end of the range.
    is_nan = text.casefold().lstrip("+-").startswith("nan")
    return None if is_nan or value == parse(_NONSENSE) else value


def _reads_own_numbers(units: str, parse: Parse, show: Show) -> bool:
    def reads(shown: str) -> bool:
        number = amount(shown, units)
        value = parse(_digits(number.number)) if number else None
        again = None if value is None else amount(show(value), units)
        if number is None or again is None:
            return False
        return abs(again.number - number.number) <= 2 * number.resolution or number.agrees_with(
            again.number
        )

    return all(reads(show(value)) for value in _TRIALS)
