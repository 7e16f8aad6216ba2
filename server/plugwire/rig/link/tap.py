"""Reads the card's output or input, from a ring that the audio thread overwrites as it pleases."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plugwire._core import ffi, lib

Listener = Callable[[NDArray[np.float32]], None]
"""Gets frames by channels. What was overwritten before it was read comes as silence."""

# The audio thread may be writing this far past its count.
_SAFETY = 8192 * (lib.PW_MAX_CHANNELS + 2)


class Tap:
    """Hands the audio to its listeners, such as the capture and the console."""

    def __init__(self, field: str = "tap") -> None:
        """`field` names the ring in the shared memory."""
        self._field = field
        self.rate = 0
        """Of the frames that listeners get, which may be from before a change."""
        self.on_gap: Callable[[float], None] = lambda seconds: None
        """Hears how much was overwritten before it was read, as while this process was stopped."""
        self._listeners: list[Listener] = []
        self._shared: Any = None
        self._channels = self._read = 0

    def attach(self, shared_memory: Any, channels: int, rate: int) -> None:
        """While no audio runs."""
        self.tick()
        self._shared, self._channels, self.rate = shared_memory, channels, rate
        self._switch(bool(self._listeners))

    @property
    def _ring(self) -> Any:
        return ffi.addressof(self._shared, self._field)

    def add(self, listener: Listener) -> None:
        if not self._listeners:
            self._switch(True)
        self._listeners.append(listener)

    def remove(self, listener: Listener) -> None:
        self._listeners.remove(listener)
        if not self._listeners:
            self._switch(False)

    def _switch(self, on: bool) -> None:
        if self._shared is not None:
            self._read = lib.pw_tap_written(self._ring)
            self._ring.on = on

    def tick(self) -> None:
        if self._shared is None or not self._listeners:
            return
        start, self._read = self._read, lib.pw_tap_written(self._ring)
        if start == self._read:
            return
        oldest = self._read + _SAFETY - lib.PW_TAP_SIZE
        skipped = max(oldest - start, 0) // self._channels
        start += skipped * self._channels
        ring = np.frombuffer(ffi.buffer(self._ring.samples), np.float32)
        frames = ring[np.arange(start, self._read) % lib.PW_TAP_SIZE].reshape(-1, self._channels)
        lost = lib.pw_tap_written(self._ring) + _SAFETY - lib.PW_TAP_SIZE - start
        if lost > 0:
            frames[: lost // self._channels + 1] = 0
        if skipped:
            self.on_gap(skipped / self.rate)
            # One piece serves over and over, so that a long gap takes no memory.
            silence = np.zeros((_SAFETY // self._channels, self._channels), np.float32)
            for done in range(0, skipped, len(silence)):
                self._hand_on(silence[: skipped - done])
        self._hand_on(frames)

    def _hand_on(self, frames: NDArray[np.float32]) -> None:
        for listener in list(self._listeners):
            listener(frames)
