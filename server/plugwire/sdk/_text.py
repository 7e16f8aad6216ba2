"""Numbers as users read and type them."""

import math
import re

_NUMBER = re.compile(r"([+-]?(?:inf|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?))\s*(.*)", re.ASCII)
_LONGEST_TEXT = 128


def format_number(plain: float, scale: float) -> str:
    """Shows about four digits of a number of the size of `scale`."""
    decimals = max(0, 3 - math.floor(math.log10(scale)))
    return f"{plain:z.{decimals}f}"


def parse_number(text: str, units: str) -> float | None:
    """Reads `-6`, `-6 dB` or `1.5 kHz`. Other units than the parameter's own give None."""
    if len(text) > _LONGEST_TEXT:
        return None
    match = _NUMBER.fullmatch(text.strip().casefold().replace("\N{MINUS SIGN}", "-"))
    if not match:
        return None
    number, suffix, units = float(match[1]), match[2], units.casefold()
    if suffix in ("", units):
        return number
    return number * 1000 if suffix in ("k", f"k{units}") else None
