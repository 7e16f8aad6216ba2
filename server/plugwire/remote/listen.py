"""Streams the output to the console, at /listen. Only the console may count on the format.

Each message is a header (rate, channels, a serial number) and 16-bit frames, all little-endian.
"""

import asyncio
import contextlib
import itertools
import struct
from collections import deque
from socket import SO_SNDBUF, SOL_SOCKET

import numpy as np
from numpy.typing import NDArray
from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed

from plugwire.remote.rpc.connection import send_only
from plugwire.rig.rig import Rig

_HEADER = struct.Struct("<III")
_PACKET_SECONDS = 0.01
_LONGEST_PACKET_SECONDS = 0.5
_MOST_PACKETS = 32
# Left alone, the kernel would keep many seconds of old audio for a listener that stalls.
_KERNEL_BYTES = 1 << 16


def _fold(frames: NDArray[np.float32]) -> NDArray[np.float32]:
    """Outputs past the second join the left and the right in turn."""
    if frames.shape[1] <= 2:
        return frames
    return np.stack([frames[:, side::2].sum(axis=1) for side in (0, 1)], axis=1)


class _Backlog:
    """The audio that one listener has yet to be sent. The oldest goes first when it is full."""

    def __init__(self) -> None:
        self._packets: deque[bytes] = deque(maxlen=_MOST_PACKETS)
        self._filled = asyncio.Event()

    def offer(self, packet: bytes) -> None:
        self._packets.append(packet)
        self._filled.set()

    async def send_to(self, socket: ServerConnection) -> None:
        with contextlib.suppress(ConnectionClosed):
            while await self._filled.wait():
                while self._packets:
                    await socket.send(self._packets.popleft())
                self._filled.clear()


class Listeners:
    """The pages that listen to the output, and the sending of audio to each."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._backlogs: set[_Backlog] = set()
        self._serials = itertools.count()
        self._next_read: asyncio.TimerHandle

    async def serve(self, socket: ServerConnection) -> None:
        socket.transport.get_extra_info("socket").setsockopt(SOL_SOCKET, SO_SNDBUF, _KERNEL_BYTES)
        tap, backlog = self._rig.link.tap, _Backlog()
        if not self._backlogs:
            tap.add(self._hear)
            self._read_often()
        self._backlogs.add(backlog)
        try:
            await send_only(socket, backlog.send_to(socket))
        finally:
            self._backlogs.remove(backlog)
            if not self._backlogs:
                self._next_read.cancel()
                tap.remove(self._hear)

    def _read_often(self) -> None:
        """The rig's own tick is too slow to play keys by."""
        self._next_read = asyncio.get_running_loop().call_later(_PACKET_SECONDS, self._read_often)
        self._rig.link.tap.tick()

    def _hear(self, frames: NDArray[np.float32]) -> None:
        rate = self._rig.link.tap.rate
        if len(frames) > (
            most := int(rate * _LONGEST_PACKET_SECONDS) + self._rig.model.audio.block
        ):
            frames = frames[-most:]
            next(self._serials)  # The gap tells the page to fade over the cut.
        samples = np.rint(np.nan_to_num(_fold(frames)).clip(-1, 1) * 32767).astype("<i2")
        header = _HEADER.pack(rate, samples.shape[1], next(self._serials) & 0xFFFFFFFF)
        packet = header + samples.tobytes()
        for backlog in self._backlogs:
            backlog.offer(packet)
