"""Keeps a child process from outliving the one that started it."""

import ctypes
import signal
import sys

_PR_SET_PDEATHSIG = 1


def die_with_parent() -> None:
    """Noticing a closed pipe is not enough: no thread can while a plug-in hangs with the GIL.

    On Linux the parent is the thread that started this process, so that thread must stay.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
