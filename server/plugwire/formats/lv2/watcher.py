"""Passes on what the audio thread has noticed, and lends the plug-in's worker a thread."""

import struct
import threading
from collections.abc import Callable
from typing import Any

from plugwire.formats.lv2._adapter import ffi, lib
from plugwire.formats.lv2.adapter_memory import SLEEP
from plugwire.formats.lv2.state import text_in
from plugwire.formats.lv2.uris import uri_of
from plugwire.hosting import Host, RestartFlags


class Watcher:
    """Live, it has a thread that waits in C. In a render, the process call comes to it."""

    def __init__(self, c: Any, host: Host, on_file: Callable[[str, str], None]) -> None:
        self._c, self._host, self._on_file = c, host, on_file
        self._thread: threading.Thread | None = None
        self._reading = threading.Lock()
        self._callback = c.attend = ffi.callback("void(void)", self._attend)

    def start(self) -> None:
        self._thread = threading.Thread(target=self._serve, name="lv2-worker", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        if thread := self._thread:
            lib.pw_lv2_notify(self._c, lib.PW_LV2_STOP)
            thread.join()
            self._thread = None

    def _serve(self) -> None:
        notices = 0
        while not notices & lib.PW_LV2_STOP:
            lib.pw_lv2_serve(self._c, SLEEP)
            self._pass_on(notices := lib.pw_lv2_take_notices(self._c))

    def _attend(self) -> None:
        self._pass_on(lib.pw_lv2_take_notices(self._c))

    def _pass_on(self, notices: int) -> None:
        if notices & lib.PW_LV2_NEW_LATENCY:
            self._host.restart(RestartFlags.LATENCY_CHANGED)
        if notices & lib.PW_LV2_NEW_STATE:
            self._host.set_dirty()
        for key, path in self.take_files():
            self._on_file(key, path)

    def take_files(self) -> list[tuple[str, str]]:
        """The path properties that the plug-in has reported since the last call."""
        ring, reported = ffi.addressof(self._c, "files"), []
        with self._reading:
            while (size := lib.pw_lv2_ring_read(ring)) >= 0:
                message = ffi.buffer(ring.message, size)[:]
                reported.append(
                    (uri_of(struct.unpack_from("=I", message)[0]), text_in(message[4:]))
                )
        return reported
