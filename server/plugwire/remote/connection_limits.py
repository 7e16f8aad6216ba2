"""Limits how many WebSocket connections a port has, and how much memory they can take.

websockets has no public way to count bytes that are received and unread, or to queue by size.
So this extends its connection's internals, and pyproject.toml pins the versions that are tested.
"""

import asyncio
import time
from typing import Any

from websockets.asyncio.server import ServerConnection
from websockets.frames import DATA_OPCODES, CloseCode, Frame
from websockets.protocol import Event, State

from plugwire.system import sockets

MOST_CONNECTIONS = 1024
MOST_FRAGMENTS = 4096
"""Only the newest versions of the library have this limit themselves."""
MOST_UNREAD_BYTES = 256 << 20
"""Of all of a port's connections together."""
MOST_UNSENT_BYTES = 128 << 20
HANDSHAKE_SECONDS = 10

_LARGE_BYTES = 1 << 18
_QUEUED_FRAMES = 16
_DESCRIPTORS = 4 * MOST_CONNECTIONS
_FULL = (
    "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\n\r\n"
    f"{MOST_CONNECTIONS} connections are open; close some.\n"
).encode()


class LimitedConnection(ServerConnection):
    """A WebSocket connection that keeps to the limits that it shares with its port's others."""

    def __init__(self, peers: dict["LimitedConnection", None], *args: Any, **options: Any) -> None:
        options["max_queue"] = (_QUEUED_FRAMES, 0)
        super().__init__(*args, **options)
        self.heard_at = 0.0
        self._peers = peers
        self._taken_in = self._fragments = 0

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        if len(self._peers) >= MOST_CONNECTIONS:
            # One that has not even asked for anything makes way.
            leaver = next((peer for peer in self._peers if peer.request is None), self)
            self._peers.pop(leaver, None)
            leaver.transport.write(_FULL)
            leaver.transport.close()
            if leaver is self:
                return
        self._peers[self] = None

    def connection_lost(self, exc: Exception | None) -> None:
        self._peers.pop(self, None)
        super().connection_lost(exc)

    @property
    def _unread(self) -> int:
        return self._taken_in + len(self.protocol.reader.buffer)

    def data_received(self, data: bytes) -> None:
        self.heard_at = time.monotonic()
        super().data_received(data)
        if self.transport.get_write_buffer_size() > MOST_UNSENT_BYTES:
            self.transport.abort()
        elif self._fragments > MOST_FRAGMENTS:
            self._expel(CloseCode.MESSAGE_TOO_BIG, f"send at most {MOST_FRAGMENTS} fragments")
        elif (
            self._unread > _LARGE_BYTES
            and sum(peer._unread for peer in self._peers) > MOST_UNREAD_BYTES
        ):
            self._expel(CloseCode.TRY_AGAIN_LATER, "too many large messages at once; try again")

    def _expel(self, code: CloseCode, reason: str) -> None:
        if self.protocol.state is State.OPEN:
            self.protocol.fail(code, reason)
            self.send_data()

    def process_event(self, event: Event) -> None:
        if isinstance(event, Frame) and event.opcode in DATA_OPCODES:
            self._taken_in += len(event.data)
            self._fragments = 0 if event.fin else self._fragments + 1
            # The library counts frames, however large they are.
            self.recv_messages.high = 0 if len(event.data) > _LARGE_BYTES else _QUEUED_FRAMES
        super().process_event(event)

    def recv(self, decode: bool | None = None) -> Any:
        """Asking for more shows that the earlier messages are done with."""
        if not self.recv_messages.frames:
            self._taken_in = 0
        return super().recv(decode)


def limit_options() -> dict[str, Any]:
    """The options that make one port's `serve` keep these limits."""
    sockets.allow_descriptors(_DESCRIPTORS)
    peers: dict[LimitedConnection, None] = {}
    return {
        "create_connection": lambda *args, **options: LimitedConnection(peers, *args, **options),
        "open_timeout": HANDSHAKE_SECONDS,
    }
