"""Carries a session and its feed over a WebSocket."""

import asyncio
import contextlib
import time
from collections.abc import Coroutine

from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed
from websockets.protocol import State

from plugwire.remote.rpc.feed import Feed, Feeds
from plugwire.remote.rpc.session import Session
from plugwire.rig.rig import Rig

# A remote that floods gives the others a turn this often.
_TURN_SECONDS = 0.001
# A dead link is noticed within their sum.
PING_SECONDS, PONG_SECONDS = 1.0, 3.0


class SocketWire:
    def __init__(self, socket: ServerConnection) -> None:
        self._socket = socket

    def write(self, message: bytes) -> bool:
        socket = self._socket
        if socket.transport.get_write_buffer_size():
            return False
        if socket.protocol.state is State.OPEN and not socket.transport.is_closing():
            socket.protocol.send_text(message)
            socket.send_data()
        return True

    async def send(self, message: bytes) -> None:
        if not self.write(message):
            with contextlib.suppress(ConnectionClosed):
                await self._socket.send(message, text=True)


async def drop_when_dead(socket: ServerConnection) -> None:
    """The library's keepalive waits without limit for a full send buffer to take its ping."""
    try:
        while True:
            await asyncio.sleep(PING_SECONDS)
            async with asyncio.timeout(PONG_SECONDS):
                await (await socket.ping())
    except (TimeoutError, ConnectionClosed):
        socket.transport.abort()


async def send_only(socket: ServerConnection, sending: Coroutine[None, None, None]) -> None:
    """Runs `sending` until the other end leaves, dies or speaks."""
    tasks = [asyncio.create_task(sending), asyncio.create_task(drop_when_dead(socket))]
    try:
        with contextlib.suppress(ConnectionClosed):
            await socket.recv()
    finally:
        for task in tasks:
            task.cancel()


async def serve_rpc(socket: ServerConnection, rig: Rig, feeds: Feeds) -> None:
    wire, remote = SocketWire(socket), rig.join("remote")
    feed, session = Feed(wire), Session(rig, remote, wire.send)
    feeds.by_remote[remote] = feed
    catching_up = asyncio.create_task(feed.catch_up())
    watching = asyncio.create_task(drop_when_dead(socket))
    turn_ends = 0.0
    try:
        with contextlib.suppress(ConnectionClosed):
            while True:
                await session.receive(await socket.recv(decode=False))
                if time.monotonic() > turn_ends:
                    await asyncio.sleep(0)
                    turn_ends = time.monotonic() + _TURN_SECONDS
    finally:
        catching_up.cancel()
        watching.cancel()
        del feeds.by_remote[remote]
        rig.leave(remote)
