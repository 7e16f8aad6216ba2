"""Stands in for a device that pauses, and tells the control process how the device is doing."""

import asyncio
import os
import threading
from collections.abc import Callable

from plugwire._core import lib
from plugwire.engine.audio.clocks import clock_thread
from plugwire.engine.audio.device import Clock
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.ipc.messages import VIRTUAL, DeviceState
from plugwire.system import realtime

_LOOK_SECONDS = 0.1
# Counted in looks, which a machine that is too busy for the device is too busy for as well.
# It must stay well below the watchdog's patience.
_PAUSE_SECONDS = 0.6


async def ask_for_realtime(audio: AudioThread) -> str | None:
    """For the thread that renders now. Returns the reason, if it is refused."""
    if not (error := lib.pw_ask_for_realtime(audio.c)):
        return None
    granted = await asyncio.to_thread(realtime.ask_rtkit, audio.shared.audio_thread_id)
    return None if granted else os.strerror(error)


class DeviceWatch:
    """Looks at a clock from its start until `close`."""

    def __init__(self, audio: AudioThread, clock: Clock, tell: Callable[[DeviceState], None]):
        self._audio, self._clock, self._tell = audio, clock, tell
        self._stand_in: threading.Thread | None = None
        self._task = None if clock.report.device == VIRTUAL else asyncio.create_task(self._watch())

    async def _watch(self) -> None:
        shared, report = self._audio.shared, self._clock.report
        patience = (_PAUSE_SECONDS + 2 * report.block / report.rate) / _LOOK_SECONDS
        blocks, still, told = shared.blocks, 0, DeviceState()
        while True:
            fits, patch = self._clock.look()
            still = still + 1 if shared.blocks == blocks and not shared.audio_slot else 0
            blocks = shared.blocks
            if self._stand_in and not self._stand_in.is_alive():
                self._stand_in = None
                await asyncio.sleep(_LOOK_SECONDS)
                await ask_for_realtime(self._audio)
            elif still > patience and not self._stand_in:
                self._stand_in = clock_thread(lib.pw_stand_in, self._audio)
            state = DeviceState(bool(self._stand_in), not fits, patch, self._clock.dead)
            if state != told:
                self._tell(told := state)
            await asyncio.sleep(_LOOK_SECONDS)

    def close(self) -> None:
        if self._task:
            self._task.cancel()
        if self._stand_in:
            lib.pw_set_running(self._audio.c, False)
            self._stand_in.join()
