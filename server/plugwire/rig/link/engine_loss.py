"""Works out why an engine ended, and whose fault that was."""

import signal
from dataclasses import dataclass
from typing import Any

from plugwire._core import ffi, lib
from plugwire.system.signals import CRASH_SIGNALS


@dataclass(frozen=True)
class Loss:
    """Why the engine was lost, and which slot is to blame, if any."""

    what: str
    """Follows the name of the culprit, or "the audio engine"."""
    number: int = 0
    """The load of the slot whose code it happened in."""
    unexplained: bool = False
    """It came from inside, but from no call to a slot."""
    modules: tuple[str, ...] = ()
    """The libraries on the stack that crashed, innermost first."""
    device: bool = False
    """The sound card went away."""


def examine(shared: Any, status: int, *, audio_ran: bool) -> Loss:
    """For an engine that has ended with that exit status."""
    thread = shared.crashed_thread
    how = f"exit status {status}" if status >= 0 else signal.strsignal(-status)
    if thread == lib.PW_OUTSIDE or (status < 0 and -status not in CRASH_SIGNALS):
        return Loss(f"was ended from outside ({how})")
    what = "exited" if status >= 0 else "crashed"
    # With no audio running, the main thread makes the process calls.
    on_main = shared.main_slot or (0 if audio_ran else shared.audio_slot)
    number = {
        lib.PW_MAIN_THREAD: on_main,
        lib.PW_AUDIO_THREAD: shared.audio_slot,
        lib.PW_NO_THREAD: shared.main_slot or shared.audio_slot,
    }.get(thread, 0)
    if number:
        where = " while processing" if number == shared.audio_slot != shared.main_slot else ""
        return Loss(f"{what}{where} ({how})", number)
    modules = ffi.string(shared.crashed_modules).decode(errors="surrogateescape").splitlines()
    return Loss(f"{what} ({how})", unexplained=True, modules=tuple(modules))
