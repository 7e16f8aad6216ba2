"""Reads a parameter's value from typed text.

Many controllers read a leading number, or else 0, and never refuse.
"""

import re
from collections.abc import Callable

_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
_NONSENSE = "?"
_RATIO = ":1"
# From the units that were typed to the parameter's own.
_FACTORS = {
    ("k", "hz"): 1e3,
    ("khz", "hz"): 1e3,
    ("hz", "khz"): 1e-3,
    ("s", "ms"): 1e3,
    ("ms", "s"): 1e-3,
}


def read(
    text: str, units: str, parse: Callable[[str], float | None], show: Callable[[float], str]
) -> float | None:
    """The controller's reading, unless it passed over a part of the text that matters."""
    text = text.strip()
    value = parse(text)
    if value is not None and show(value).strip().casefold() == text.casefold():
        return value
    if "\N{MINUS SIGN}" in text:
        return read(text.replace("\N{MINUS SIGN}", "-"), units, parse, show)
    quantity = _QUANTITY.fullmatch(text)
    if not quantity:
        # C reads "nan" as a number, which the plug-in then clamps to one end of the range.
        is_nan = text.casefold().lstrip("+-").startswith("nan")
        return None if is_nan or value == parse(_NONSENSE) else value
    number, suffix, units = quantity[1], quantity[2].casefold(), units.strip().casefold()
    bare = parse(number)
    if value is not None and (value != bare or show(value).strip().casefold().endswith(suffix)):
        return value
    if suffix in (units, _RATIO):
        return bare
    factor = _FACTORS.get((suffix, units))
    return parse(f"{float(number) * factor:f}") if factor else None
