"""On macOS and Windows, plug-ins' timers run on the system's own loop. This keeps it turning."""

import asyncio
import ctypes
import sys
from collections.abc import Callable

from plugwire.formats.vst3.run_loop import Guard
from plugwire.system.vst3_loading import CORE_FOUNDATION

_INTERVAL = 0.01
_MESSAGES_PER_TURN = 64


def _system_turn() -> Callable[[], object]:
    """A function that serves whatever is due, without waiting."""
    if sys.platform == "win32":
        from ctypes import wintypes

        user = ctypes.WinDLL("user32")
        message = ctypes.byref(wintypes.MSG())
        remove = 1

        def turn() -> None:
            for _ in range(_MESSAGES_PER_TURN):
                if not user.PeekMessageW(message, None, 0, 0, remove):
                    break
                user.TranslateMessage(message)
                user.DispatchMessageW(message)

        return turn
    core = ctypes.CDLL(CORE_FOUNDATION)
    mode = ctypes.c_void_p.in_dll(core, "kCFRunLoopDefaultMode")
    return lambda: core.CFRunLoopRunInMode(mode, ctypes.c_double(0), False)


class NativeLoop:
    def __init__(self, loop: asyncio.AbstractEventLoop, guard: Guard) -> None:
        self._loop = loop
        self._guard = guard
        self._turn = _system_turn()
        self._pending = loop.call_soon(self._pump)

    def _pump(self) -> None:
        self._pending = self._loop.call_later(_INTERVAL, self._pump)
        with self._guard():
            self._turn()

    def close(self) -> None:
        self._pending.cancel()
