"""The main thread's handle on the C core."""

import asyncio
import contextlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plugwire._core import ffi, lib
from plugwire.engine.ipc import shared
from plugwire.engine.ipc.shared import Message
from plugwire.engine.memory import Arena
from plugwire.hosting import RETURN_SECONDS

FADE_SECONDS = 0.01
_POLL_SECONDS = 0.002
_FADE_OUT_PATIENCE = 0.5


class AudioThread:
    """Configures the C core, sends it commands, and waits until they are applied."""

    def __init__(self, shared_memory: Any) -> None:
        self.shared = shared_memory
        self.running = False
        """Whether a clock is asking for blocks. If not, this thread stands in."""
        self.offline = False
        self._arena = Arena()
        self.c = self._arena.new("pw_engine")
        self.c.shared, self.c.level = shared_memory, 1
        self.c.graph = self._arena.new("pw_graph")
        tempo_map = shared_memory.tempo_map
        tempo_map.count = 1
        tempo_map.points[0].tempo = self.c.transport.history[0].tempo.tempo = 120
        self.c.transport.numerator = self.c.transport.denominator = 4
        self._local = self.c.local
        self._waiting: list[Message] = []

    @property
    def rate(self) -> float:
        return float(self.c.rate)

    @property
    def max_block(self) -> int:
        return int(self.c.max_block)

    def configure(
        self,
        rate: int,
        block: int,
        inputs: int,
        outputs: int,
        file: NDArray[np.float32] | None = None,
    ) -> None:
        """With a `file`, that is the input, and it follows the transport."""
        assert not self.running
        self._buffers = Arena()
        self.c.rate, self.c.max_block = rate, block
        self.c.fade_frames = round(rate * FADE_SECONDS)
        self.c.return_frames = round(rate * RETURN_SECONDS)
        self.c.declicks, self.c.muted, self.c.level = not self.offline, False, 1
        self.c.input_count, self.c.output_count = inputs, outputs
        for name in ("input", "output", "wet", "side"):
            setattr(self.c, name, self._buffers.new("float", lib.PW_MAX_CHANNELS * block))
        self._file = ffi.NULL if file is None else ffi.from_buffer("float[]", file)
        frames = 0 if file is None else len(file)
        leaving = self._buffers.new("float", self.c.fade_frames * inputs)
        self.c.file, self.c.kept_overrun = ((self._file, 0, frames), frames, leaving, 0, 0), 0

    async def replace_file(self, start: int, file: NDArray[np.float32]) -> None:
        """Gives the input a sound from that position on, in place of the device's."""
        samples = ffi.from_buffer("float[]", file) if len(file) else ffi.NULL
        sound = ffi.new("pw_sound *", (samples, start, start + len(file)))
        self.send(Message(int(ffi.cast("intptr_t", sound)), lib.PW_INPUT))
        await self.applied()
        self._file = samples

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

    async def glided(self) -> None:
        """Waits until the values that had to glide to their lanes have arrived."""
        await self.applied()
        goal = self.shared.glide_end
        while self.running and self.shared.frame < goal:
            await asyncio.sleep(_POLL_SECONDS)

    async def fade_out(self) -> None:
        """Silences the output until the next `configure`, unless the card has stalled."""
        self.send(Message(0, lib.PW_MUTE, length=True))
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_FADE_OUT_PATIENCE + 2 * self.max_block / self.rate):
                while self.c.level:
                    await asyncio.sleep(_POLL_SECONDS)

    def flush(self, *, last: bool = False) -> None:
        """With no audio running, this is how processors hear of new values.

        Blocks follow the `last` flush, and no state may be read in between.
        """
        if not self.running:
            lib.pw_flush(self.c, last)
