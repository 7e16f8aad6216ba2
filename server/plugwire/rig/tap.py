"""Reads what went to the card, from a ring that the audio thread overwrites as it pleases."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plugwire.engine._core import ffi, lib

Listener = Callable[[NDArray[np.float32]], None]
"""Gets frames by channels. What was overwritten before it was read comes as silence."""

# The audio thread may be writing this far past its count.
_SAFETY = 1 << 19


class Tap:
    def __init__(self) -> None:
        self.rate = 0
        """Of the frames that listeners get, which may be from before a change."""
        self._listeners: list[Listener] = []
        self._shared: Any = None
        self._channels = self._read = 0

    def attach(self, shared_memory: Any, channels: int, rate: int) -> None:
        """While no audio runs."""
        self.tick()
        self._shared, self._channels, self.rate = shared_memory, channels, rate
        self._switch(bool(self._listeners))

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
            self._read = lib.pw_tap_written(self._shared)
            self._shared.tap_on = on

    def tick(self) -> None:
        if self._shared is None or not self._listeners:
            return
        start, self._read = self._read, lib.pw_tap_written(self._shared)
        if start == self._read:
            return
        ring = np.frombuffer(ffi.buffer(self._shared.tap), np.float32)
        samples = ring[np.arange(start, self._read) % lib.PW_TAP_SIZE]
        lost = lib.pw_tap_written(self._shared) + _SAFETY - lib.PW_TAP_SIZE - start
        frames = samples.reshape(-1, self._channels)
        if lost > 0:
            frames[: lost // self._channels + 1] = 0
        for listener in list(self._listeners):
            listener(frames)
