"""Gives each of the synth's notes a voice."""

from collections.abc import Hashable

from plugwire.builtin._kernels import ffi, lib
from plugwire.builtin.synth_waves import wave_tables

POLYPHONY = 16
"""The kernel's other voices let stolen notes fade while the new ones start on time."""


class Voices:
    """The synth's voice allocator. A note is known by any key that its player picks."""

    def __init__(self) -> None:
        self.array = ffi.new("synth_voice[]", lib.SYNTH_VOICES)
        self._voices = list(self.array)
        self._waves = [ffi.from_buffer("float[]", tables) for tables in wave_tables()]
        self._blank = ffi.new("synth_voice *")
        self._held: dict[Hashable, int] = {}

    def start(self, key: Hashable, wave: int, pitch: float, velocity: float) -> None:
        self.release(key)
        index = self._make_room()
        self._held = {other: held for other, held in self._held.items() if held != index}
        self._held[key] = index
        self.array[index] = self._blank[0]
        voice = self._voices[index]
        voice.stage, voice.wave = lib.SYNTH_ATTACK, self._waves[wave]
        voice.pitch, voice.velocity = pitch, velocity

    def release(self, key: Hashable) -> None:
        if key in self._held:
            voice = self._voices[self._held.pop(key)]
            if voice.stage in (lib.SYNTH_ATTACK, lib.SYNTH_DECAY):
                voice.stage = lib.SYNTH_RELEASE

    def press(self, key: Hashable, pressure: float) -> None:
        if key in self._held:
            self._voices[self._held[key]].pressure = pressure

    def _make_room(self) -> int:
        voices = self._voices
        stages = [voice.stage for voice in voices]
        if len(stages) - stages.count(lib.SYNTH_IDLE) - stages.count(lib.SYNTH_STOLEN) >= POLYPHONY:
            playing = (v for v in voices if v.stage not in (lib.SYNTH_IDLE, lib.SYNTH_STOLEN))
            victim = max(playing, key=lambda voice: (voice.stage == lib.SYNTH_RELEASE, voice.age))
            victim.stage = lib.SYNTH_STOLEN
        if lib.SYNTH_IDLE in stages:
            return stages.index(lib.SYNTH_IDLE)
        fading = (index for index, voice in enumerate(voices) if voice.stage == lib.SYNTH_STOLEN)
        return min(fading, key=lambda index: voices[index].level)
