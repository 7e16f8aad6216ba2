"""A live engine that plays a 100 Hz tone at -6 dBFS, and measures of what comes out."""

import asyncio
import contextlib

import numpy as np
import soundfile
from plugwire._core import lib

from support.engine import RATE, Engine

TONE = 0.5 * np.sin(2 * np.pi * 100 * np.arange(RATE) / RATE)
LARGEST_STEP = -35
BLOCK = 128


def decibels(amplitude):
    return 20 * np.log10(np.maximum(amplitude, 1e-10))


def peak(audio):
    """Of each channel, in dBFS."""
    return decibels(np.abs(audio).max(axis=0))


def step(audio):
    """The largest difference between neighbouring samples, in dBFS."""
    return peak(np.diff(audio, axis=0)).max()


class LiveEngine(Engine):
    """`heard` has all that it has rendered. Time passes only in `play` and `do`."""

    @classmethod
    @contextlib.asynccontextmanager
    async def playing(cls, folder, channels=2):
        soundfile.write(path := folder / "tone.wav", np.tile(TONE, (channels, 1)).T, RATE, "FLOAT")
        async with cls.opened(offline=False, device="virtual", input_file=path) as engine:
            engine.heard = []
            engine.send(lib.PW_LOOP, value=0, extra=RATE)
            engine.send(lib.PW_PLAY)
            yield engine

    def play(self, seconds):
        """In whole blocks, which ZamVerb needs."""
        self.heard.append(self.render(round(seconds * RATE / BLOCK) * BLOCK))
        return self.heard[-1]

    async def do(self, request):
        """Awaits a request as time passes, and returns what was heard meanwhile."""
        self.service.audio.running, first = True, len(self.heard)
        task = asyncio.ensure_future(request)
        try:
            while not task.done():
                self.play(3 * BLOCK / RATE)
                await asyncio.sleep(0.0005)
        finally:
            self.service.audio.running = False
        task.result()
        return np.concatenate(self.heard[first:])
