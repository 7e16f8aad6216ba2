"""Keeps the system's own loop turning on macOS and Windows, where plug-ins' timers run on it."""

import asyncio

from plugwire.formats.vst3.run_loop import Guard
from plugwire.system.native_loop import turn_function

_INTERVAL = 0.01


class NativeLoop:
    """Turns the system's loop from asyncio's, a hundred times a second."""

    def __init__(self, loop: asyncio.AbstractEventLoop, guard: Guard) -> None:
        self._loop = loop
        self._guard = guard
        self._turn = turn_function()
        self._pending = loop.call_soon(self._pump)

    def _pump(self) -> None:
        self._pending = self._loop.call_later(_INTERVAL, self._pump)
        with self._guard():
            self._turn()

    def close(self) -> None:
        self._pending.cancel()
