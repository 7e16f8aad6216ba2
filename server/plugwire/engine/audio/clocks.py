"""The clocks that ask for blocks in real time: a sound card, or else the virtual clock."""

import threading
from typing import Protocol

from plugwire._core import ffi, lib
from plugwire.engine.audio import devices
from plugwire.engine.audio.devices import NoSoundError
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.ipc.messages import VIRTUAL, AudioReport, AudioRequest
from plugwire.errors import PlugwireError
from plugwire.system import jack

DEFAULT_RATE = 48000
_SMALLEST_BLOCK = 16


class Clock(Protocol):
    """Whatever drives the audio thread in real time."""

    report: AudioReport

    def start(self) -> None: ...
    def close(self) -> None: ...


class VirtualClock:
    """Asks for blocks at a sound card's pace, with no sound card."""

    def __init__(self, audio: AudioThread, request: AudioRequest, notice: str = "") -> None:
        rate, notices = request.rate or DEFAULT_RATE, (notice,) if notice else ()
        self.report = AudioReport(
            VIRTUAL, rate, request.block, request.inputs, request.outputs, notices=notices
        )
        self._audio = audio
        output = ffi.new("float[]", request.block * request.outputs)
        self._thread = threading.Thread(
            target=lib.pw_run_virtual_clock, args=(audio.c, output), name="audio", daemon=True
        )

    def start(self) -> None:
        lib.pw_set_running(self._audio.c, True)
        self._thread.start()

    def close(self) -> None:
        lib.pw_set_running(self._audio.c, False)
        if self._thread.is_alive():
            self._thread.join()


def _dividing(period: int | None, block: int) -> int:
    """The largest block up to that one which leaves no short block at the end of a period."""
    sizes = range(block, _SMALLEST_BLOCK - 1, -1)
    return next((size for size in sizes if period and period % size == 0), block)


class SoundCard:
    """Runs the engine from a PortAudio stream."""

    def __init__(self, audio: AudioThread, request: AudioRequest) -> None:
        sounddevice = devices.portaudio()
        card = devices.find_output(request.device)
        source = devices.find_input(card) if request.inputs else None
        rate, outputs = request.rate or card.rate, min(request.outputs, card.outputs)
        inputs = min(request.inputs, source.inputs) if source else 0
        block = _dividing(
            jack.period(sounddevice._libname) if card.is_jack else None, request.block
        )
        self.report = AudioReport(card.name, rate, block, inputs, outputs)
        self._audio = audio
        callback = ffi.cast("uintptr_t", ffi.addressof(lib, "pw_portaudio_callback"))
        try:
            self._stream = sounddevice._StreamBase(
                "duplex" if source else "output",
                device=(source.index, card.index) if source else card.index,
                channels=(inputs, outputs) if source else outputs,
                samplerate=rate,
                # JACK sets the period itself, and any other size would add a buffer.
                blocksize=0 if card.is_jack else request.block,
                dtype="float32",
                latency="low",
                # The callback clips.
                clip_off=True,
                dither_off=True,
                callback=sounddevice._ffi.cast("PaStreamCallback *", int(callback)),
                userdata=sounddevice._ffi.cast("void *", int(ffi.cast("uintptr_t", audio.c))),
                wrap_callback=None,
            )
        except sounddevice.PortAudioError as error:
            cure = "close what else uses it, or name another with --device"
            if rate != card.rate:
                cure = f"its own rate is {card.rate} Hz"
            raise PlugwireError(
                f"cannot open {card.name!r} at {rate} Hz ({error.args[0]}); {cure}"
            ) from None

    def start(self) -> None:
        lib.pw_set_running(self._audio.c, True)
        try:
            self._stream.start()
        except devices.portaudio().PortAudioError as error:
            raise PlugwireError(f"cannot start {self.report.device!r}: {error.args[0]}") from None

    def close(self) -> None:
        self._stream.stop()
        self._stream.close()


def open_clock(audio: AudioThread, request: AudioRequest) -> Clock:
    if request.device == VIRTUAL:
        return VirtualClock(audio, request)
    try:
        return SoundCard(audio, request)
    except NoSoundError as error:
        if request.device is not None:
            raise
        return VirtualClock(audio, request, f"Silent, on a virtual clock: {error}")
