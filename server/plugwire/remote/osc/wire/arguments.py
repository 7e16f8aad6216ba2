"""Reads an OSC message's arguments as values. A number out of range is clamped."""

import math

from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.remote.osc.wire.decoder import Argument
from plugwire.rig.model import MODES, Mode

Arguments = tuple[Argument, ...]


def number(arguments: Arguments, low: float = -math.inf, high: float = math.inf) -> float:
    if len(arguments) != 1 or not isinstance(value := arguments[0], float):
        raise PlugwireError("it takes one number")
    if not math.isfinite(value):
        raise PlugwireError(f"{value} is no value; send a finite number")
    return low if value < low else high if value > high else value


def pressed(arguments: Arguments) -> bool:
    """False for a button's release."""
    return not arguments or number(arguments) > 0


def text(arguments: Arguments) -> str:
    match arguments:
        case (str(words),):
            return words
        case (float(),):
            return f"{number(arguments):.7g}"
    raise PlugwireError("it takes one string")


def mode(arguments: Arguments) -> Mode:
    if not isinstance(arguments[0], str):
        return MODES[round(number(arguments, 0, len(MODES) - 1))]
    for name in MODES:
        if name == text(arguments).strip().casefold():
            return name
    raise UnknownNameError("mode", arguments[0], MODES)


def port(arguments: Arguments) -> int | None:
    if not arguments:
        return None
    # The nearest valid port would be somebody else's, so this one is not clamped.
    if not (value := number(arguments)).is_integer() or not 0 < value < 65536:
        raise PlugwireError(f"{value:g} is no port; give 1 to 65535, or none for the sender's own")
    return int(value)


def note(arguments: Arguments) -> tuple[int, float, int]:
    """A pitch, a velocity and a channel."""
    if len(arguments) not in (2, 3) or not all(isinstance(each, float) for each in arguments):
        raise PlugwireError("a note is a pitch, a velocity from 0 to 1, and a channel if not 0")
    pitch, channel = round(number(arguments[:1])), round(number(arguments[2:] or (0.0,)))
    # The nearest would be a wrong note, so these are not clamped.
    if not (0 <= pitch < 128 and 0 <= channel < 16):
        raise PlugwireError("pitches run from 0 to 127, and channels from 0 to 15")
    return pitch, number(arguments[1:2], 0.0, 1.0), channel
