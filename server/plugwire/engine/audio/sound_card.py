"""Plays through PortAudio, on every sound system but JACK."""

from typing import Any

from plugwire._core import ffi, lib
from plugwire.engine.audio import pipewire
from plugwire.engine.audio.device import JACK, PIPEWIRE, Device, NoSoundError
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.ipc.messages import AudioReport, AudioRequest, Patch
from plugwire.errors import PlugwireError


def portaudio() -> Any:
    try:
        import sounddevice
    except OSError:
        raise NoSoundError(
            "the PortAudio library is missing; on Debian, `sudo apt install libportaudio2`"
        ) from None
    return sounddevice


def list_devices() -> list[Device]:
    """PortAudio looks only once in a process."""
    sounddevice = portaudio()
    apis = sounddevice.query_hostapis()
    return [
        Device(
            found["name"],
            api["name"],
            found["max_input_channels"],
            found["max_output_channels"],
            round(found["default_samplerate"]),
            index == api["default_output_device"],
            index == api["default_input_device"],
            index=index,
        )
        for index, found in enumerate(sounddevice.query_devices())
        if (api := apis[found["hostapi"]])["name"] != JACK
    ]


class SoundCard:
    """Runs the engine from a PortAudio stream."""

    def __init__(
        self, audio: AudioThread, request: AudioRequest, card: Device, source: Device | None
    ) -> None:
        sounddevice = portaudio()
        rate, outputs = request.rate or card.rate, min(request.outputs, card.outputs)
        inputs = min(request.inputs, source.inputs) if source else 0
        if card.api == PIPEWIRE:
            pipewire.aim(card, source)
        self._audio = audio
        callback = ffi.cast("uintptr_t", ffi.addressof(lib, "pw_portaudio_callback"))
        try:
            self._stream = stream = sounddevice._StreamBase(
                "duplex" if source else "output",
                device=(source.index, card.index) if source else card.index,
                channels=(inputs, outputs) if source else outputs,
                samplerate=rate,
                blocksize=request.block,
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
            cure = "close what else uses it, or choose another device"
            if rate != card.rate:
                cure = f"its own rate is {card.rate} Hz"
            raise PlugwireError(
                f"cannot open {card.name!r} at {rate} Hz ({error.args[0]}); {cure}"
            ) from None
        short = f"{card.name!r} has {outputs} outputs, so the other channels are not heard"
        self.report = AudioReport(
            card.name,
            rate,
            request.block,
            inputs,
            outputs,
            notices=(short,) if outputs < request.outputs and outputs > 1 else (),
            input_device=source.name if source else None,
            device_latency=sum(stream.latency) if source else stream.latency,
        )

    def start(self) -> None:
        lib.pw_set_running(self._audio.c, True)
        try:
            self._stream.start()
        except portaudio().PortAudioError as error:
            raise PlugwireError(f"cannot start {self.report.device!r}: {error.args[0]}") from None

    @property
    def dead(self) -> bool:
        return not self._stream.active

    def look(self) -> tuple[bool, Patch]:
        return True, {}

    def close(self) -> None:
        self._stream.stop()
        self._stream.close()
