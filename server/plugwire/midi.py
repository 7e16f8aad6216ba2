"""MIDI events as Plugwire keeps them, and the controllers that spring back."""

import numpy as np
from numpy.typing import NDArray

NOTE_ON, NOTE_OFF, CONTROLLER, KEY_PRESSURE = range(4)
"""The kinds of event, numbered as in the C core."""

PRESSURE, BEND = 128, 129
"""VST3's numbers for them, as controllers."""

BEND_CENTRE = 8192

AT_REST = {64: 0.0, 66: 0.0, 67: 0.0, 69: 0.0, PRESSURE: 0.0, BEND: 0.5}
"""Where the pedals, and whatever else springs back, lie with no hand or foot on them."""

AT_FIRST = AT_REST | {1: 0.0, 11: 1.0}
"""Where MIDI has a controller before its first move. The others stay where they are left."""

FIRST_MODE = 120
"""From here up, controllers are channel modes."""
END_NOTES, RESET_CONTROLLERS = (120, *range(123, 128)), (120, 121)

COMMANDS = frozenset([6, 38, *range(96, 102), *range(FIRST_MODE, 128)])
"""Data entry and the channel modes, whose messages mean nothing out of their order."""

EVENT = np.dtype(
    [("time", "<f8"), ("value", "<f8"), ("kind", "u1"), ("channel", "u1"), ("number", "u1")]
)
"""The time is in seconds and the value from 0 to 1. The number is a pitch or a controller."""

Events = NDArray[np.void]


def bend_value(steps: int) -> float:
    """Of -8192 to 8191. There is one step fewer above the centre than below it."""
    return 0.5 + 0.5 * steps / (BEND_CENTRE - (steps > 0))


def bend_steps(value: float) -> int:
    return round((2 * value - 1) * (BEND_CENTRE - (value > 0.5)))


def sources(events: Events) -> NDArray[np.uint16]:
    """A number for each key, controller and key's pressure. A note's two events share theirs."""
    kinds = np.where(events["kind"] == NOTE_OFF, NOTE_ON, events["kind"]).astype(np.uint16)
    found: NDArray[np.uint16] = (kinds * 16 + events["channel"]) << 8 | events["number"]
    return found
