"""A run of sound at one rate and width, whichever decoder it comes from."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Frames = NDArray[np.float32]
"""Interleaved audio: frames by channels."""

CHUNK = 1 << 15
_KEPT_BYTES = 128 << 20


def chunk_frames(channels: int) -> int:
    return CHUNK * max(8 // channels, 1)


@dataclass
class Stream:
    """One decoded stream of a sound file. A chained or joined file has several."""

    rate: int
    channels: int
    decode: Callable[[], Iterator[Frames]]
    """Starts at the beginning each time. The channels are in WAV's order."""
    frames: int = 0
    damaged: bool = False
    _kept: deque[Frames] = field(default_factory=deque)

    def measure(self) -> None:
        """Counts the frames by decoding them. Those of a song are kept, to be decoded only once."""
        self.frames = 0
        for chunk in self.decode():
            self.frames += len(chunk)
            self._kept.append(chunk)
            if self.frames * self.channels * chunk.itemsize > _KEPT_BYTES:
                self.forget()

    def forget(self) -> None:
        self._kept = deque()

    def chunks(self) -> Iterator[Frames]:
        kept = self._kept
        self.forget()
        if not kept:
            yield from self.decode()
        while kept:
            yield kept.popleft()
