"""Opens whatever asks for blocks in real time: JACK, a sound card, or else the virtual clock."""

import threading
from collections.abc import Callable
from typing import Any

from plugwire._core import ffi, lib
from plugwire.engine.audio import devices
from plugwire.engine.audio.device import JACK, AbsentError, Clock, NoSoundError
from plugwire.engine.audio.jack_client import JackClient
from plugwire.engine.audio.sound_card import SoundCard
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.ipc.messages import VIRTUAL, AudioReport, AudioRequest, Patch

DEFAULT_RATE = 48000


def clock_thread(run: Callable[[Any, Any], None], audio: AudioThread) -> threading.Thread:
    """Starts one of the core's loops that ask for blocks and throw them away."""
    output = ffi.new("float[]", audio.max_block * audio.c.output_count)
    thread = threading.Thread(target=run, args=(audio.c, output), name="audio", daemon=True)
    thread.start()
    return thread


class VirtualClock:
    """Asks for blocks at a sound card's pace, with no sound card."""

    dead = False

    def __init__(self, audio: AudioThread, request: AudioRequest, notice: str = "") -> None:
        rate, notices = request.rate or DEFAULT_RATE, (notice,) if notice else ()
        self.report = AudioReport(
            VIRTUAL, rate, request.block, request.inputs, request.outputs, notices=notices
        )
        self._audio = audio
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        lib.pw_set_running(self._audio.c, True)
        self._thread = clock_thread(lib.pw_run_virtual_clock, self._audio)

    def look(self) -> tuple[bool, Patch]:
        return True, {}

    def close(self) -> None:
        lib.pw_set_running(self._audio.c, False)
        if self._thread:
            self._thread.join()


def open_clock(audio: AudioThread, request: AudioRequest) -> Clock:
    if request.device == VIRTUAL:
        return VirtualClock(audio, request)
    try:
        card, source = devices.choose(request)
        if card.api == JACK:
            return JackClient(audio, request, card, source)
        return SoundCard(audio, request, card, source)
    except NoSoundError as error:
        if request.waits and isinstance(error, AbsentError):
            return VirtualClock(audio, request, f"Silent until the device is there: {error}")
        if request.device is not None:
            raise
        return VirtualClock(audio, request, f"Silent, on a virtual clock: {error}")
