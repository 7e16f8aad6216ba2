import math

import numpy as np

from plugwire.sdk import Block, Parameter, Processor, Setup


class Beeper(Processor):
    class_id = "example:beeper"
    categories = ("Instrument",)
    input_channels = 0
    takes_notes = True
    tail = math.inf

    shape = Parameter.choice(["Sine", "Square"], group="Tone")
    octave = Parameter(-2, 2, default=0, steps=4, group="Tone")
    program = Parameter.program({"Plain": {}, "Bass": {"shape": "Square", "octave": -2}})

    def prepare(self, setup: Setup) -> None:
        self.rate = setup.rate
        self.phase, self.pitch, self.level = 0.0, 69, 0.0

    def process(self, block: Block) -> None:
        pitches = np.full(block.frames, self.pitch)
        levels = np.full(block.frames, self.level)
        for note in block.notes:
            if note.kind == "on":
                self.pitch, self.level = note.pitch, 0.2 * note.velocity
            elif note.kind == "off" and note.pitch == self.pitch:
                self.level = 0.0
            pitches[note.offset :], levels[note.offset :] = self.pitch, self.level
        hertz = 440 * 2 ** ((pitches - 69) / 12 + block.curve(self.octave))
        phases = self.phase + np.cumsum(hertz) / self.rate
        self.phase = phases[-1] % 1
        sine = np.sin(2 * np.pi * phases)
        block.output[:] = levels * np.where(block.curve(self.shape), np.sign(sine), sine)
        block.output_silent = not levels.any()
