"""Carries a JSON-RPC session and its feed over a WebSocket, and drops a link that is dead."""

import asyncio
import contextlib
import time
from collections.abc import Coroutine

from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode
from websockets.protocol import State

from plugwire.remote.connection_limits import LimitedConnection
from plugwire.remote.rpc.feed import Feed, Feeds
from plugwire.remote.rpc.session import Session
from plugwire.rig.rig import Rig

# A dead link is noticed within their sum.
PING_SECONDS, PONG_SECONDS = 1.0, 3.0


class SocketWire:
    """Writes messages to a WebSocket, many in one system call and without waiting.

    The public `send` does neither, so this uses the connection's protocol and transport.
    """

    def __init__(self, socket: ServerConnection) -> None:
        self._socket = socket

    def write(self, *messages: bytes) -> bool:
        socket = self._socket
        if socket.transport.get_write_buffer_size():
            return False
        if socket.protocol.state is State.OPEN and not socket.transport.is_closing():
            for message in messages:
                socket.protocol.send_text(message)
            socket.transport.write(b"".join(socket.protocol.data_to_send()))
        return True

    async def send(self, message: bytes) -> None:
        if not self.write(message):
            with contextlib.suppress(ConnectionClosed):
                await self._socket.send(message, text=True)


async def drop_when_dead(socket: ServerConnection) -> None:
    """The library's keepalive waits without limit for a full send buffer to take its ping."""
    while True:
        await asyncio.sleep(PING_SECONDS)
        pong = asyncio.create_task(_pong(socket))
        try:
            if not await _outwait(socket, pong):
                socket.transport.abort()
                return
        finally:
            pong.cancel()


async def _pong(socket: ServerConnection) -> bool:
    with contextlib.suppress(ConnectionClosed):
        await (await socket.ping())
        return True
    return False


async def _outwait(socket: ServerConnection, pong: asyncio.Task[bool]) -> bool:
    """A pong may be stuck behind a long message in either direction, or behind unread calls."""
    transport, alive_at = socket.transport, time.monotonic()
    while time.monotonic() < alive_at + PONG_SECONDS:
        unsent = transport.get_write_buffer_size()
        if (await asyncio.wait([pong], timeout=PING_SECONDS))[0]:
            return pong.result()
        if transport.get_write_buffer_size() < unsent or not (unsent or transport.is_reading()):
            alive_at = time.monotonic()
        elif isinstance(socket, LimitedConnection):
            alive_at = max(alive_at, socket.heard_at)
    return False


async def send_only(socket: ServerConnection, sending: Coroutine[None, None, None]) -> None:
    """Runs `sending` until the other end leaves, dies or speaks."""
    tasks = [asyncio.create_task(sending), asyncio.create_task(drop_when_dead(socket))]
    try:
        with contextlib.suppress(ConnectionClosed):
            await socket.recv()
    finally:
        for task in tasks:
            task.cancel()


async def serve_rpc(socket: ServerConnection, rig: Rig, feeds: Feeds, view_only: bool) -> None:
    wire, remote = SocketWire(socket), rig.join("remote")
    remote.view_only = view_only
    feed, session = Feed(wire), Session(rig, remote, wire.send)
    feeds.add(remote, feed)
    catching_up = asyncio.create_task(feed.catch_up())
    watching = asyncio.create_task(drop_when_dead(socket))
    try:
        with contextlib.suppress(ConnectionClosed):
            # What a dead remote left in the queue must not keep its gestures open.
            while not (watching.done() and socket.close_code == CloseCode.ABNORMAL_CLOSURE):
                await session.receive(await socket.recv(decode=False))
                if session.turn.over():
                    await session.turn.give_way()
    finally:
        catching_up.cancel()
        watching.cancel()
        del feeds.by_remote[remote]
        rig.leave(remote)
