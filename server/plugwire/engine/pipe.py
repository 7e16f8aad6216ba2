"""Objects between the control process and the engine, over a socket pair of their own."""

import asyncio
import pickle
import socket
import struct
from typing import Any, Self

_LENGTH = struct.Struct("Q")


class Pipe:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader = reader
        self._writer = writer

    @classmethod
    async def over(cls, end: socket.socket) -> Self:
        return cls(*await asyncio.open_connection(sock=end, limit=1 << 22))

    @property
    def congested(self) -> bool:
        return self._writer.transport.get_write_buffer_size() > 0

    def send(self, message: object) -> None:
        if not self._writer.is_closing():
            data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
            self._writer.write(_LENGTH.pack(len(data)) + data)

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Any:
        try:
            (length,) = _LENGTH.unpack(await self._reader.readexactly(_LENGTH.size))
            return pickle.loads(await self._reader.readexactly(length))
        except (asyncio.IncompleteReadError, ConnectionError):
            raise StopAsyncIteration from None

    def close(self) -> None:
        self._writer.close()
