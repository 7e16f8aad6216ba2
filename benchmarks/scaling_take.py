"""Plays the audio thread's part in a take, faster than real time, on a running server's ring."""

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from benchmarks.remotes_wire import Wire, request
from benchmarks.soak_usage import engine_of
from plugwire._core import lib

from plugwire.engine.ipc import shared
from support.server import Server, wait_until

LEVEL = {"slot": "p", "param": "level"}
_MOVES_A_SECOND = 60
_REPORTS_AT_ONCE = 4096


def _shared_memory(server: Server) -> Any:
    descriptors = Path(f"/proc/{engine_of(server.process.pid)}/fd").iterdir()
    path = next(each for each in descriptors if "memfd:plugwire" in str(each.readlink()))
    with path.open("r+b") as file:
        return shared.map_shared(file.fileno())


class Performer:
    """With no hand on a parameter the audio thread reports nothing, so the ring has one writer."""

    def __init__(self, server: Server, wire: Wire) -> None:
        self._port, self._wire = server.port, wire
        self._shared = _shared_memory(server)
        self._rate = wire.call("rig.get")["audio"]["rate"]
        # A real take, to see what the reports call the parameter.
        wire.call("transport.record")
        wire.call("edit.perform", **LEVEL, value=0.1)
        wait_until(lambda: self._shared.reports.head)
        wire.call("transport.stop")
        wire.call("history.undo")
        report = self._shared.reports.messages[0]
        self._address, self._end = (report.slot, report.index), 0

    def reports(self, seconds: float) -> list[shared.Message]:
        """A hand so restless that thinning can drop next to nothing."""
        step = self._rate // _MOVES_A_SECOND
        values = np.random.default_rng(0).random(round(seconds * _MOVES_A_SECOND) + 1).tolist()
        return [
            shared.Message(n * step, lib.PW_WROTE, *self._address, step // 3, value, values[n - 1])
            for n, value in enumerate(values[1:], 1)
        ]

    def record(self, reports: list[shared.Message]) -> None:
        """Returns once the take so far is on disk."""
        self._wire.call("transport.record")
        ring = self._shared.reports
        for first in range(0, len(reports), _REPORTS_AT_ONCE):
            shared.write(ring, reports[first : first + _REPORTS_AT_ONCE])
            wait_until(lambda: ring.head == ring.tail)
            self._save()
        self._end = reports[-1].time + reports[-1].length

    def _save(self) -> None:
        """This is answered only when all changes so far are on disk."""
        self._wire.call("automation.set_mode", **LEVEL, mode="touch")

    def _stop(self) -> float:
        start = time.perf_counter()
        shared.write(self._shared.reports, [shared.Message(self._end, lib.PW_CUT, *self._address)])
        self._wire.call("transport.stop")
        self._save()
        return time.perf_counter() - start

    def stop(self) -> tuple[float, float]:
        """The seconds until it plays and is saved, and another remote's longest wait meanwhile."""
        question, longest = request("clock.get"), 0.0
        with Wire(self._port) as other, ThreadPoolExecutor(1) as thread:
            stopping, answered = thread.submit(self._stop), time.perf_counter()
            while not stopping.done():
                other.ask(question)
                asked, answered = answered, time.perf_counter()
                longest = max(longest, answered - asked)
        return stopping.result(), longest
