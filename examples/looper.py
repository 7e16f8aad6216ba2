import wave
from pathlib import Path

import numpy as np

from plugwire.sdk import Block, File, Processor, Setup


class Looper(Processor):
    input_channels = 0
    categories = ("Generator",)

    def read(self, path: Path) -> np.ndarray:
        with wave.open(str(path)) as file:
            if file.getsampwidth() != 2 or not file.getnframes():
                raise ValueError("it is not a 16-bit sound")
            samples = np.frombuffer(file.readframes(file.getnframes()), "<i2")
            return samples[:: file.getnchannels()] / 32768

    sample = File(read, endings=(".wav",))

    def prepare(self, setup: Setup) -> None:
        self.played = 0

    def process(self, block: Block) -> None:
        if (sample := self.sample) is not None:
            block.output[:] = sample.take(self.played + np.arange(block.frames), mode="wrap")
            self.played = (self.played + block.frames) % len(sample)
