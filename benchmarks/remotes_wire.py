"""A WebSocket client with no threads and no event loop, so that what is timed is the server."""

import json
import socket
from collections import deque
from typing import Any, Self

from websockets.client import ClientProtocol
from websockets.frames import Frame, Opcode
from websockets.protocol import State
from websockets.uri import parse_uri

LOOPBACK = "127.0.0.1"
PATIENCE = 30


def request(method: str, *, answered: bool = True, **params: object) -> bytes:
    """A whole frame, so that it can be made before the clock starts."""
    call = {"jsonrpc": "2.0", "method": method, "params": params} | ({"id": 1} if answered else {})
    return Frame(Opcode.TEXT, json.dumps(call).encode()).serialize(mask=True)


class Wire:
    """The server drops one that is not read for a few seconds, as it misses its pings."""

    def __init__(self, port: int) -> None:
        self.socket = socket.create_connection((LOOPBACK, port), PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._protocol = ClientProtocol(parse_uri(f"ws://{LOOPBACK}:{port}/rpc"), max_size=None)
        self._unread: deque[bytes] = deque()
        self._protocol.send_request(self._protocol.connect())
        self._flush()
        while self._protocol.state is not State.OPEN:
            self.read()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.socket.close()

    def _flush(self) -> None:
        for data in self._protocol.data_to_send():
            self.socket.sendall(data)

    def read(self) -> list[bytes]:
        """Waits for more bytes, and returns the messages that they complete."""
        if not (data := self.socket.recv(1 << 18)):
            raise ConnectionError("the server hung up")
        self._protocol.receive_data(data)
        self._flush()
        events = self._protocol.events_received()
        return [bytes(e.data) for e in events if isinstance(e, Frame) and e.opcode is Opcode.TEXT]

    def ask(self, frames: bytes) -> bytes:
        """Sends them, and returns the next reply unparsed. A refusal raises."""
        self.socket.sendall(frames)
        while True:
            while not self._unread:
                self._unread.extend(self.read())
            message = self._unread.popleft()
            if b'"result"' in message[:40]:
                return message
            if b'"error"' in message[:40]:
                raise RuntimeError(message.decode())

    def call(self, method: str, **params: object) -> Any:
        return json.loads(self.ask(request(method, **params)))["result"]
