"""Which signals ask a process to stop, and which mean that it crashed."""

import signal

CRASH_SIGNALS = {
    *(signal.SIGSEGV, signal.SIGBUS, signal.SIGILL),
    *(signal.SIGFPE, signal.SIGABRT, signal.SIGTRAP, signal.SIGALRM),
}
"""Those that a process brings on itself. The core's crash handler sets the alarm."""


def stop_signals() -> list[signal.Signals]:
    """The signals to answer with an orderly stop."""
    # Under nohup, the server is meant to outlive its terminal.
    hang_up = [] if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else [signal.SIGHUP]
    return [signal.SIGINT, signal.SIGTERM, *hang_up]
