"""Reads the numbers in a plug-in's text for a value, and writes that text as people would."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

Show = Callable[[float], str]
"""Gives a plug-in's text for a normalized value."""

_QUANTITY = re.compile(
    r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2}(?!\d))?|[+-]?(?:inf(?:inity)?|oo|∞)(?![a-ce-z]))\s*(.*)",
    re.ASCII | re.DOTALL,
)
_PRINTF_NOISE = re.compile(r"(\s*)([+-]?\d{1,15}\.\d{6,})(?![\d.eE])", re.ASCII)
_RATIO = ":1"
# From the units that were written to the parameter's own.
_FACTORS = {
    ("k", "hz"): 1e3,
    ("khz", "hz"): 1e3,
    ("hz", "khz"): 1e-3,
    ("s", "ms"): 1e3,
    ("ms", "s"): 1e-3,
}
# Many plug-ins compute in 32-bit floats.
_ROUNDING = 1e-5

BOUNDLESS = 1e38
"""Stands in for an infinite plain value, such as -inf dB, which JSON cannot carry."""


class Quantity(NamedTuple):
    """A number as it was written."""

    number: float
    resolution: float
    """What its last digit is worth."""
    units: str

    def agrees_with(self, number: float) -> bool:
        """Whether it could be that number, rounded or cut short."""
        if math.isinf(self.number):
            return number * math.copysign(1, self.number) >= BOUNDLESS * (1 - _ROUNDING)
        slack = max(self.resolution * (1 - _ROUNDING), abs(self.number) * _ROUNDING)
        return abs(number - self.number) < slack


def quantity(text: str) -> Quantity | None:
    """The number that a text starts with. The rest, in lower case, is taken for its units."""
    match = _QUANTITY.fullmatch(text.strip().casefold().replace("\N{MINUS SIGN}", "-"))
    if not match:
        return None
    digits, units = match.groups()
    if digits[-1] not in "0123456789.":
        return Quantity(-math.inf if digits[0] == "-" else math.inf, 0, units)
    mantissa, _, exponent = digits.partition("e")
    return Quantity(
        float(digits), 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2])), units
    )


def amount(text: str, units: str) -> Quantity | None:
    """The text's number in these units, or None if it has none or is in others."""
    found, units = quantity(text), units.strip().casefold()
    if found is None:
        return None
    factor = 1 if found.units in ("", units, _RATIO) else _FACTORS.get((found.units, units))
    if factor is None:
        return None
    # This is how mda writes silence.
    if units == "db" and text.strip().startswith("oo"):
        factor = -1
    return Quantity(found.number * factor, found.resolution * abs(factor), units)


def states(text: str, units: str, plain: float) -> bool:
    """Whether the text gives this plain value, in these units."""
    shown = amount(text, units)
    return shown is not None and shown.agrees_with(plain)


def units_shown(declared: str, show: Show) -> str:
    """Some plug-ins declare no units, and write them in the text."""
    if declared.strip():
        return declared.strip()
    middle = quantity(show(0.5))
    return {"k": "hz", "khz": "hz"}.get(middle.units, middle.units) if middle else ""


def tidy(text: str) -> str:
    """Drops the digits that only `%f` asked for: 5.000000 is 5, and 150.699997 is 150.7."""
    match = _PRINTF_NOISE.match(text)
    if not match:
        return text
    number = float(match[2])
    whole_digits = len(str(int(abs(number)))) if abs(number) >= 1 else 0
    short = f"{number:z.{max(6 - whole_digits, 1)}f}".rstrip("0").rstrip(".")
    return short + text[match.end() :]


def with_units(text: str, units: str) -> str:
    """Adds the units to a number, but not to a word or to a text that has its own."""
    text, units = text.strip(), units.strip()
    found = quantity(text)
    bare = found is not None and not found.units
    return f"{text} {units}" if units and bare else text


def range_text(low: str, high: str, units: str) -> str:
    """From a plug-in's text for the two ends, such as `-inf to 6 dB`."""
    last = with_units(high, units)
    return f"{low.strip() if last != high.strip() else with_units(low, units)} to {last}"
