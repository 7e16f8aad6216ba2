"""MIDI events as Plugwire keeps them, and the controllers that spring back."""

import numpy as np
from numpy.typing import NDArray

NOTE_ON, NOTE_OFF, CONTROLLER, KEY_PRESSURE = range(4)
"""The kinds of event, numbered as in the C core."""

PRESSURE, BEND = 128, 129
"""VST3's numbers for them, as controllers."""

AT_REST = {64: 0.0, 66: 0.0, 67: 0.0, 69: 0.0, PRESSURE: 0.0, BEND: 0.5}
"""Where the pedals, and whatever else springs back, lie with no hand or foot on them."""

HOLD_SECONDS = 0.3
"""How long any other controller counts as held after it has moved."""

EVENT = np.dtype(
    [("time", "<f8"), ("value", "<f8"), ("kind", "u1"), ("channel", "u1"), ("number", "u1")]
)
"""The time is in seconds and the value from 0 to 1. The number is a pitch or a controller."""

Events = NDArray[np.void]


def sources(events: Events) -> NDArray[np.uint16]:
    """A number for each key, controller and key's pressure. A note's two events share theirs."""
    kinds = np.where(events["kind"] == NOTE_OFF, NOTE_ON, events["kind"]).astype(np.uint16)
    found: NDArray[np.uint16] = (kinds * 16 + events["channel"]) << 8 | events["number"]
    return found
