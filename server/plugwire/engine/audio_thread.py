"""The main thread's handle on the C core."""

import asyncio
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plugwire.engine import shared
from plugwire.engine._core import ffi, lib
from plugwire.engine.memory import Arena
from plugwire.engine.shared import Message

FADE_SECONDS = 0.01
_POLL_SECONDS = 0.002


class AudioThread:
    def __init__(self, shared_memory: Any) -> None:
        self.shared = shared_memory
        self.running = False
        """Whether a clock is asking for blocks. If not, this thread stands in."""
        self.offline = False
        self._arena = Arena()
        self.c = self._arena.new("pw_engine")
        self.c.shared = shared_memory
        self.c.rack = self._arena.new("pw_rack")
        self.c.transport.history[0].tempo = 120
        self.c.transport.numerator = self.c.transport.denominator = 4
        self._local = self.c.local
        self._waiting: list[Message] = []

    @property
    def rate(self) -> float:
        return float(self.c.rate)

    @property
    def max_block(self) -> int:
        return int(self.c.max_block)

    def configure(self, rate: int, block: int, inputs: int, outputs: int) -> None:
        assert not self.running
        self._buffers = Arena()
        self.c.rate, self.c.max_block = rate, block
        self.c.fade_frames = round(rate * FADE_SECONDS)
        self.c.input_count, self.c.output_count = inputs, outputs
        for name in ("input", "output", "wet", "side"):
            setattr(self.c, name, self._buffers.new("float", lib.PW_MAX_CHANNELS * block))

    def play_file(self, audio: NDArray[np.float32] | None) -> None:
        assert not self.running
        self.c.file = self._file = ffi.NULL if audio is None else ffi.from_buffer("float[]", audio)
        self.c.file_frames = 0 if audio is None else len(audio)

    def send(self, *messages: Message) -> None:
        """They act at the start of the next block. Await `applied` before freeing anything."""
        self._waiting += messages
        count = min(len(self._waiting), shared.space(self._local))
        shared.write(self._local, self._waiting[:count])
        del self._waiting[:count]

    @property
    def caught_up(self) -> bool:
        return not self._waiting and lib.pw_local_done(self.c) == self._local.head

    async def applied(self) -> None:
        """Waits until the audio thread has taken all that was sent and let go of the old."""
        goal = self._local.head + len(self._waiting)
        while lib.pw_local_done(self.c) < goal:
            if self.running:
                await asyncio.sleep(_POLL_SECONDS)
            else:
                self.flush()
            self.send()

    async def faded(self) -> None:
        await self.applied()
        while self.running and self.c.was_fading:
            await asyncio.sleep(_POLL_SECONDS)

    def flush(self) -> None:
        """With no audio running, this is how processors hear of new values."""
        if not self.running:
            lib.pw_flush(self.c)
