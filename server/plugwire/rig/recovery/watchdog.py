"""Notices an engine that is stuck: in a plug-in, or for want of a sound card."""

import os
import time
from collections.abc import Hashable

from plugwire.engine.ipc.messages import VIRTUAL, AudioReport
from plugwire.engine.process import EngineProcess
from plugwire.rig.link.engine_loss import Loss
from plugwire.system import processes

LOOK_SECONDS = 0.1
_PROCESS_SECONDS, _DEVICE_SECONDS, _CALL_SECONDS, _LOAD_SECONDS = 1.0, 5.0, 5.0, 20.0


def _patience() -> float:
    try:
        return max(float(os.environ.get("PLUGWIRE_PATIENCE", "")), 0.01)
    except ValueError:
        return 1.0


class _Stall:
    """How long a thread has spun or slept in one place.

    Time does not count while it is stopped or waits for a CPU, or while nobody was looking.
    """

    def __init__(self) -> None:
        self.seconds = 0.0
        self.since = time.monotonic()
        self._place: Hashable = None
        self._cpu: float | None = None

    def look(self, place: Hashable, process: int, thread: int, *, may_sleep: bool = False) -> None:
        if place is None or place != self._place:
            self._place, self.seconds, self._cpu, self.since = place, 0.0, None, time.monotonic()
            return
        state, cpu = processes.thread_state(process, thread)
        if state in "RTt" or may_sleep:
            self.seconds += min(0 if self._cpu is None else cpu - self._cpu, 2 * LOOK_SECONDS)
        else:
            self.seconds += LOOK_SECONDS
        self._cpu = cpu


class Watchdog:
    """Watches one engine's main and audio threads for hangs. Call `look` every LOOK_SECONDS."""

    def __init__(self, process: EngineProcess) -> None:
        self.process = process
        self._audio, self._main = _Stall(), _Stall()
        self._patience = _patience()

    @property
    def healthy_at(self) -> float:
        """When both threads were last seen to move."""
        return min(self._audio.since, self._main.since)

    def look(self, audio: AudioReport, *, running: bool) -> Loss | None:
        shared, pid = self.process.shared, self.process.popen.pid
        in_process, in_call = shared.audio_slot, shared.main_slot
        self._main.look((in_call, shared.main_calls) if in_call else None, pid, pid)
        limit = _LOAD_SECONDS if shared.main_is_slow else _CALL_SECONDS
        if self._main.seconds > limit * self._patience:
            return Loss(f"hung (no answer for {limit * self._patience:g} s)", in_call)

        place = (in_process, shared.frame) if running or in_process else None
        # It may be waiting for a lock that a slow call holds, and that call has its own limit.
        waits = bool(in_process and in_call)
        self._audio.look(place, pid, shared.audio_thread_id or pid, may_sleep=waits)
        stalled = self._audio.seconds - 2 * audio.block / audio.rate
        if in_process:
            # Offline nobody is waiting, and a plug-in may take its time.
            limit = _PROCESS_SECONDS if shared.audio_thread_id else _LOAD_SECONDS
            if stalled > limit * (max(self._patience, 1) if running else self._patience):
                return Loss("hung while processing", in_process)
        elif audio.device != VIRTUAL and stalled > _DEVICE_SECONDS * max(self._patience, 1):
            return Loss(f"lost {audio.device!r}", device=True)
        return None
