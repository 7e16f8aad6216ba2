"""The console's port: its pages, JSON-RPC at /rpc, and the console's own streams."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from functools import partial
from http import HTTPStatus
from urllib.parse import urlsplit

from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.http11 import Request, Response

from plugwire.remote import console
from plugwire.remote.listen import Listeners
from plugwire.remote.meters import Meters
from plugwire.remote.rpc.connection import serve_rpc
from plugwire.remote.rpc.feed import Feeds
from plugwire.rig.rig import Rig

LARGEST_MESSAGE = 64 << 20
_LOOPBACK_NAMES = ("127.0.0.1", "localhost", "::1")
_CLOSE_SECONDS = 0.5


class WebServer:
    def __init__(self, rig: Rig) -> None:
        self._sockets: dict[str, Callable[[ServerConnection], Awaitable[None]]] = {
            "/rpc": partial(serve_rpc, rig=rig, feeds=Feeds(rig)),
            "/listen": Listeners(rig).serve,
            "/meters": Meters(rig).serve,
        }
        self._started = asyncio.Event()
        self._server: Server | None = None

    async def bind(self, host: str, port: int) -> int:
        self._server = await serve(
            self._connected,
            host,
            port,
            process_request=self._requested,
            compression=None,
            server_header=None,
            max_size=LARGEST_MESSAGE,
            ping_interval=None,  # Each handler does its own pinging.
            close_timeout=_CLOSE_SECONDS,
        )
        return int(next(iter(self._server.sockets)).getsockname()[1])

    async def start(self) -> None:
        self._started.set()

    async def close(self) -> None:
        if self._server:
            self._server.close()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._server.wait_closed(), 2 * _CLOSE_SECONDS)

    async def _requested(self, socket: ServerConnection, request: Request) -> Response | None:
        host = ",".join(request.headers.get_all("Host"))
        origins = request.headers.get_all("Origin")
        foreign = any(origin != f"http://{host}" for origin in origins)
        if foreign or urlsplit(f"//{host}").hostname not in _LOOPBACK_NAMES:
            return console.respond(HTTPStatus.FORBIDDEN, b"Other sites may not use this server.\n")
        await self._started.wait()
        path = urlsplit(request.path).path
        return None if path in self._sockets else console.page(path, request.headers)

    async def _connected(self, socket: ServerConnection) -> None:
        assert socket.request
        await self._sockets[urlsplit(socket.request.path).path](socket)
