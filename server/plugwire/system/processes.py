"""Starts, watches and ends child processes."""

import contextlib
import os
import signal
import sys
from pathlib import Path
from typing import TypedDict

_PR_SET_PDEATHSIG = 1
_NICENESS = 10


class ChildOptions(TypedDict):
    start_new_session: bool
    pass_fds: tuple[int, ...]


def detached(*descriptors: int) -> ChildOptions:
    """Popen's options for a child that Ctrl-C does not reach, and that inherits `descriptors`."""
    return {"start_new_session": True, "pass_fds": descriptors}


def die_with_parent() -> None:
    """Has the system kill this process when its parent ends. Only Linux can.

    Noticing a closed pipe is not enough: no thread can while a plug-in hangs with the GIL.
    The parent is the thread that started this process, so that thread must stay.
    """
    if sys.platform == "linux":
        import ctypes  # Here, since the parent loads this module before it starts the engine.

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


def kill_group(child: int) -> None:
    """Kills a detached child and whatever it has started. On Windows it does nothing."""
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child, signal.SIGKILL)


def lower_priority(child: int) -> None:
    """Has a new, detached child give way to everything else that wants the CPU."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, child, min(os.nice(0) + _NICENESS, 19))
        # Linux may share the CPU out between sessions first, and the child has one of its own.
        with contextlib.suppress(OSError):
            Path(f"/proc/{child}/autogroup").write_text(str(_NICENESS))


def is_stopped(child: int) -> bool:
    """Whether a child is suspended, as by SIGSTOP. False where Python cannot tell."""
    if sys.platform == "linux" or (sys.platform == "darwin" and sys.version_info >= (3, 13)):
        with contextlib.suppress(ChildProcessError):
            return os.waitid(os.P_PID, child, os.WSTOPPED | os.WNOHANG | os.WNOWAIT) is not None
    return False


def thread_state(process: int, thread: int) -> tuple[str, float]:
    """A thread's state as Linux's letter, and its seconds of CPU. If unknown, it is asleep."""
    try:
        stat = Path(f"/proc/{process}/task/{thread}/stat").read_bytes()
    except OSError:
        return "S", 0.0
    fields = stat.rpartition(b")")[2].split()
    return fields[0].decode(), (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
