"""Carries objects between the control process and the engine, over a socket pair of their own.

A large read-only array, such as a lane, travels in slices behind its message. Copying it in one
go would stall the remotes at this end, and hold the GIL against the audio thread at that one.
"""

import asyncio
import contextlib
import pickle
import socket
import struct
from collections import deque
from typing import Any, Self

import numpy as np

_SLICE_BYTES = 1 << 18
_HEAD = struct.Struct("QQ")
"""The size of the pickle, and the number of arrays that follow it."""
_SIZE = struct.Struct("Q")


class Pipe:
    """One end of the connection between the two processes."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader = reader
        self._writer = writer
        self._unsent: deque[bytes | memoryview] = deque()
        self._sending: asyncio.Task[None] | None = None

    @classmethod
    async def over(cls, end: socket.socket) -> Self:
        return cls(*await asyncio.open_connection(sock=end, limit=_SLICE_BYTES))

    @property
    def congested(self) -> bool:
        return bool(self._unsent) or self._writer.transport.get_write_buffer_size() > 0

    def send(self, message: object) -> None:
        if self._writer.is_closing():
            return
        arrays: list[memoryview] = []

        def stays_inside(buffer: pickle.PickleBuffer) -> bool:
            if (raw := buffer.raw()).readonly and len(raw) > _SLICE_BYTES:
                arrays.append(raw)
                return False
            return True

        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL, buffer_callback=stays_inside)
        data = _HEAD.pack(len(data), len(arrays)) + data
        if not (arrays or self._unsent):
            self._writer.write(data)
            return
        if not self._unsent:
            self._sending = asyncio.create_task(self._send_slices())
        self._unsent.append(data)
        for raw in arrays:
            self._unsent.append(_SIZE.pack(len(raw)))
            self._unsent += (raw[at : at + _SLICE_BYTES] for at in range(0, len(raw), _SLICE_BYTES))

    async def _send_slices(self) -> None:
        with contextlib.suppress(ConnectionError):
            while self._unsent:
                self._writer.write(self._unsent[0])
                await self._writer.drain()
                await asyncio.sleep(0)
                self._unsent.popleft()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Any:
        try:
            size, count = _HEAD.unpack(await self._reader.readexactly(_HEAD.size))
            data = await self._reader.readexactly(size)
            return pickle.loads(data, buffers=[await self._read_array() for _ in range(count)])
        except (asyncio.IncompleteReadError, ConnectionError):
            raise StopAsyncIteration from None

    async def _read_array(self) -> memoryview:
        (size,) = _SIZE.unpack(await self._reader.readexactly(_SIZE.size))
        raw = np.empty(size, np.uint8).data
        for at in range(0, size, _SLICE_BYTES):
            raw[at : at + _SLICE_BYTES] = await self._reader.readexactly(
                min(size - at, _SLICE_BYTES)
            )
        return raw

    def close(self) -> None:
        if self._sending:
            self._sending.cancel()
        self._writer.close()
