"""`builtin:synth`: three detuned oscillators, a filter and two envelopes for each note."""

import math
from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from plugwire.builtin._kernels import ffi, lib
from plugwire.builtin.effect import Controls, tenths, two_digits, whole
from plugwire.builtin.synth_patterns import PATTERNS, STEPS_PER_QUARTER, Cue, Hit, cues, score
from plugwire.builtin.synth_programs import PROGRAMS
from plugwire.builtin.synth_voices import Voices
from plugwire.builtin.synth_waves import WAVES
from plugwire.sdk import Block, Note, Parameter, Processor, Setup

_OSCILLATOR, _FILTER, _SWEEP = "Oscillator", "Filter", "Filter/Envelope"
_AMPLIFIER, _PLAYING = "Amplifier", "Playing"


class _Pedal(NamedTuple):
    offset: int
    down: bool


class Synth(Processor):
    """A polyphonic instrument with patterns of its own. Notes and the pattern play side by side."""

    name = "Synth"
    class_id = "builtin:synth"
    vendor = "Plugwire"
    version = "1"
    categories = ("Instrument", "Synth")
    input_channels = 0
    output_channels = 2
    takes_notes = True
    # The pattern needs no input, so the host must never put it to sleep.
    tail = math.inf

    program = Parameter.program(PROGRAMS, id=0)
    pattern = Parameter.choice(PATTERNS, id=1)
    volume = Parameter(-60, 6, 0, units="dB", format=tenths, midi=7, id=2)

    wave = Parameter.choice(WAVES, group=_OSCILLATOR, id=3)
    detune = Parameter(0, 50, 9, units="cents", format=tenths, group=_OSCILLATOR, id=4)
    width = Parameter(0, 100, 70, units="%", format=whole, group=_OSCILLATOR, id=5)
    phase = Parameter(0, 360, 40, units="°", format=whole, wrap=True, group=_OSCILLATOR, id=6)
    punch = Parameter(0, 48, 0, units="st", format=tenths, group=_OSCILLATOR, id=7)

    cutoff = Parameter(
        20, 20000, 900, units="Hz", format=whole, log=True, midi=74, group=_FILTER, id=8
    )
    resonance = Parameter(0, 100, 20, units="%", format=whole, midi=71, group=_FILTER, id=9)
    sweep = Parameter(-6, 6, 3.5, units="oct", format=tenths, group=_SWEEP, id=10)
    sweep_time = Parameter(
        10, 10000, 900, units="ms", format=two_digits, log=True, group=_SWEEP, id=11
    )

    attack = Parameter(
        0.5, 5000, 2, units="ms", format=two_digits, log=True, group=_AMPLIFIER, id=12
    )
    decay = Parameter(
        10, 10000, 1200, units="ms", format=two_digits, log=True, group=_AMPLIFIER, id=13
    )
    sustain = Parameter(0, 100, 25, units="%", format=whole, group=_AMPLIFIER, id=14)
    release = Parameter(
        10, 10000, 350, units="ms", format=two_digits, log=True, group=_AMPLIFIER, id=15
    )

    bend = Parameter(-2, 2, 0, units="st", midi=129, group=_PLAYING, id=16)
    mod_wheel = Parameter(0, 100, 0, units="%", format=whole, midi=1, group=_PLAYING, id=17)
    pressure = Parameter(0, 100, 0, units="%", format=whole, midi=128, group=_PLAYING, id=18)
    pedal = Parameter.switch(midi=64, group=_PLAYING, id=19)

    def prepare(self, setup: Setup) -> None:
        self._rate = setup.rate
        self._voices = Voices()
        fields = ffi.typeof("synth_controls").fields or ()
        self._pointers = ffi.new("synth_controls *")
        controls = [getattr(self, name) for name, _ in fields]
        self._controls = Controls(controls, ffi.cast("const double **", self._pointers))
        self._output: object = None
        self._sounding = False
        self._hits: tuple[Hit, ...] = ()
        self._pedal_down = False
        self._sustained: set[tuple[int, int]] = set()
        for pattern in range(len(PATTERNS)):
            # Cached now, to spare the audio thread.
            score(pattern)

    def process(self, block: Block) -> None:
        events = self._events(block)
        if not (events or self._sounding):
            block.output_silent = True
            return
        self._controls.follow(block)
        if block.output is not self._output:
            self._output = block.output
            self._sides = [ffi.from_buffer("float[]", side) for side in block.output]
        start = 0
        for event in events:
            self._render(start, event.offset)
            start = event.offset
            if isinstance(event, Cue):
                self._follow(event, block)
            elif isinstance(event, _Pedal):
                self._move_pedal(event.down)
            else:
                self._play(event, block)
        self._sounding = self._render(start, block.frames)

    def _render(self, start: int, stop: int) -> bool:
        voices, controls = self._voices.array, self._pointers
        return bool(lib.synth_render(voices, controls, self._rate, *self._sides, start, stop))

    def _events(self, block: Block) -> Sequence[Cue | _Pedal | Note]:
        transport, rate, hits = block.transport, self._rate, self._hits
        pedal_moved = block.value(self.pedal) != self._pedal_down
        if not (block.notes or pedal_moved or block.moving(self.pedal, self.pattern)):
            return cues(round(block.value(self.pattern)), transport, rate, 0, block.frames, hits)
        events: list[Cue | _Pedal | Note] = []
        for start, _, down in _stretches(block, self.pedal):
            events.append(_Pedal(start, bool(down)))
        for start, stop, pattern in _stretches(block, self.pattern):
            if found := cues(pattern, transport, rate, start, stop, hits):
                events += found
                hits = found[-1].down
        return sorted([*events, *block.notes], key=attrgetter("offset"))

    def _follow(self, cue: Cue, block: Block) -> None:
        for hit in self._hits:
            if hit not in cue.down:
                self._voices.release(hit)
        for hit in cue.down:
            # A long note is worth joining late. A short one would only sound off the beat.
            joins = hit not in self._hits and hit.length > STEPS_PER_QUARTER
            if joins or hit in cue.struck:
                self._voices.start(hit, self._wave_at(block, cue.offset), hit.pitch, hit.velocity)
        self._hits = cue.down

    def _play(self, note: Note, block: Block) -> None:
        key = (note.channel, note.pitch)
        if note.kind == "on":
            self._sustained.discard(key)
            pitch = note.pitch + note.tuning / 100
            self._voices.start(key, self._wave_at(block, note.offset), pitch, note.velocity)
        elif note.kind == "pressure":
            self._voices.press(key, note.velocity)
        elif self._pedal_down:
            self._sustained.add(key)
        else:
            self._voices.release(key)

    def _move_pedal(self, down: bool) -> None:
        self._pedal_down = down
        while self._sustained and not down:
            self._voices.release(self._sustained.pop())

    def _wave_at(self, block: Block, offset: int) -> int:
        return int(block.curve(self.wave)[offset].round())


def _stretches(block: Block, stepped: Parameter) -> list[tuple[int, int, int]]:
    """The start, the stop and the value of each stretch in which the parameter holds still."""
    curve = block.curve(stepped)
    edges = [0, *(np.flatnonzero(np.diff(curve)) + 1).tolist(), block.frames]
    return [(start, stop, round(curve[start])) for start, stop in pairwise(edges)]
