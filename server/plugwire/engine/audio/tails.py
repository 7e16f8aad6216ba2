"""Finds by its sound where a render's tail ends, since many plug-ins declare none and have one."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from plugwire.engine.audio.files import Frames

_SILENCE, _ENDLESS_SILENCE = 1e-5, 1e-6
_WINDOW_SECONDS = 0.05
# The floor is judged by the quietest windows of the last 8 s, whose halves must agree within 1 dB.
_FLOOR_WINDOWS, _DRIFT = 160, 1.12
# Noise has much the same peak in each window. What is further above it is an echo.
_UNEVENNESS = 3
_ABOVE_FLOOR = 1.5
_LOUDEST_NOISE, _LOUDEST_ENDLESS_NOISE = 0.1, 0.01


def sounding(pieces: list[Frames], rate: int, *, fed: bool, endless: bool) -> Iterator[Frames]:
    """The pieces, up to their last sample that stands out from silence or from a steady floor.

    A loud floor is a frozen tail, and is kept, if the rig was `fed` an input or a plug-in calls
    its tail `endless`. Otherwise it is a generator's sound, which has no end to wait for.
    """
    if not any(piece.any() for piece in pieces):
        return
    levels = np.concatenate([_levels(piece) for piece in pieces])
    floor = _steady_floor(levels, round(rate * _WINDOW_SECONDS))
    # An offset is not heard, however large.
    swing = min(np.ptp(np.concatenate(pieces[-2:]), axis=0).max() / 2, floor)
    if (fed and swing > _LOUDEST_NOISE) or (endless and swing > _LOUDEST_ENDLESS_NOISE):
        floor = 0
    loud = levels > max(floor * _ABOVE_FLOOR, _ENDLESS_SILENCE if endless else _SILENCE)
    left = len(loud) - int(loud[::-1].argmax()) if loud.any() else 0
    for piece in pieces:
        if left > 0:
            # An instrument's file ends in a moment of silence.
            yield piece if endless else piece[:left]
        left -= len(piece)


def _levels(piece: Frames) -> NDArray[np.float32]:
    """Each frame's largest magnitude. numpy is slow along a short last axis."""
    levels: NDArray[np.float32] = np.abs(piece.T, order="C").max(axis=0)
    return levels


def _steady_floor(levels: NDArray[np.float32], window: int) -> float:
    """The peak of the hiss, hum or offset in which the sound ends, or 0 if it still changes."""
    count = min(len(levels) // window, _FLOOR_WINDOWS)
    if count < 2:
        return 0
    peaks = levels[-count * window :].reshape(count, window).max(axis=1)
    low, high = sorted(np.sort(half)[len(half) // 4] for half in np.array_split(peaks, 2))
    return float(peaks[peaks <= low * _UNEVENNESS].max()) if high <= low * _DRIFT else 0
