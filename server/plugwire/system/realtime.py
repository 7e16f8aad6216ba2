"""Asks rtkit, which desktops run, for the real-time priority that the system itself refuses."""

import resource
import sys

from plugwire._core import lib

_NAME, _PATH = "org.freedesktop.RealtimeKit1", "/org/freedesktop/RealtimeKit1"
_ANSWER_SECONDS = 2.0


def ask_rtkit(thread_id: int) -> bool:
    """For a thread of this process. Returns whether it was granted. It blocks."""
    if sys.platform != "linux":
        return False
    from jeepney import DBusAddress, DBusErrorResponse, Properties, new_method_call
    from jeepney.io.blocking import open_dbus_connection
    from jeepney.wrappers import unwrap_msg

    rtkit = DBusAddress(_PATH, _NAME, _NAME)
    try:
        with open_dbus_connection("SYSTEM", auth_timeout=_ANSWER_SECONDS) as bus:

            def ask(message: object) -> tuple[tuple[str, int], ...]:
                reply = bus.send_and_get_reply(message, timeout=_ANSWER_SECONDS)
                return tuple(unwrap_msg(reply))

            ((_, priority),) = ask(Properties(rtkit).get("MaxRealtimePriority"))
            ((_, longest),) = ask(Properties(rtkit).get("RTTimeUSecMax"))
            # rtkit insists on this limit. At the hard one the kernel kills the process, so a
            # thread that reaches the soft one steps down.
            lib.pw_step_down_when_overrun()
            resource.setrlimit(resource.RLIMIT_RTTIME, (longest * 3 // 4, longest))
            ask(new_method_call(rtkit, "MakeThreadRealtime", "tu", (thread_id, priority)))
    except (OSError, ValueError, RuntimeError, DBusErrorResponse):
        return False
    return True
