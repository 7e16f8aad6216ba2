"""Turns the main thread's own event loop on macOS and Windows. Linux has none."""

import ctypes
import sys
from collections.abc import Callable

EXISTS = sys.platform in ("win32", "darwin")
CORE_FOUNDATION = "/System/Library/Frameworks/CoreFoundation.framework/CoreFoundation"
_MESSAGES_PER_TURN = 64


def turn_function() -> Callable[[], object]:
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
