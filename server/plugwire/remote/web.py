"""The console's port: its pages, JSON-RPC at /rpc, and the console's own streams."""

from collections.abc import Awaitable, Callable
from functools import partial
from urllib.parse import urlsplit

from websockets.asyncio.server import ServerConnection
from websockets.http11 import Request, Response

from plugwire.remote import console
from plugwire.remote.listen import Listeners
from plugwire.remote.meters import Meters
from plugwire.remote.port import Port
from plugwire.remote.rpc.connection import serve_rpc
from plugwire.remote.rpc.feed import Feeds
from plugwire.rig.rig import Rig

LARGEST_MESSAGE = 64 << 20


class WebServer(Port):
    def __init__(self, rig: Rig) -> None:
        super().__init__(LARGEST_MESSAGE)
        self.feeds = Feeds(rig)
        self._sockets: dict[str, Callable[[ServerConnection], Awaitable[None]]] = {
            "/rpc": partial(serve_rpc, rig=rig, feeds=self.feeds),
            "/listen": Listeners(rig).serve,
            "/meters": Meters(rig).serve,
        }

    def _answer(self, request: Request) -> Response | None:
        path = urlsplit(request.path).path
        return None if path in self._sockets else console.page(path, request.headers)

    async def _connected(self, socket: ServerConnection) -> None:
        assert socket.request
        await self._sockets[urlsplit(socket.request.path).path](socket)
