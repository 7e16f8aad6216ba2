"""The console's port: its pages, JSON-RPC at /rpc, and the console's own streams."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from http import HTTPStatus
from ssl import SSLContext
from urllib.parse import parse_qsl

from websockets.asyncio.server import ServerConnection
from websockets.http11 import Request, Response

from plugwire.errors import PlugwireError
from plugwire.remote import console
from plugwire.remote.access.keys import Keys
from plugwire.remote.access.sites import Sites
from plugwire.remote.listen import Listeners
from plugwire.remote.meters import Meters
from plugwire.remote.port import HttpServer
from plugwire.remote.rpc.connection import serve_rpc
from plugwire.remote.rpc.feed import Feeds
from plugwire.rig.rig import Rig
from plugwire_schemas.limits import MAX_MESSAGE

_ROLE_PATH = "/access"
"""A browser hides why a WebSocket was refused, so the console asks here."""
_TEXT_PATH = "/text"
"""How a plug-in shows a value that it does not have now, such as a lane's point."""
_VALUE_PATH = "/value"
"""The other way round: the value that a plug-in reads in a text."""


def _path(request: Request) -> str:
    return request.path.partition("?")[0]


class WebServer(HttpServer):
    """Serves the console and the WebSocket API on one port."""

    def __init__(self, rig: Rig, keys: Keys, sites: Sites, tls: SSLContext | None) -> None:
        super().__init__(MAX_MESSAGE, sites, tls)
        self._rig, self._keys = rig, keys
        self.feeds = Feeds(rig)
        self._sockets: dict[str, Callable[[ServerConnection], Awaitable[None]]] = {
            "/rpc": self._serve_rpc,
            "/listen": Listeners(rig).serve,
            "/meters": Meters(rig).serve,
        }

    async def _refusal(self, host: str, request: Request) -> Response | None:
        if _path(request) not in (*self._sockets, _TEXT_PATH, _VALUE_PATH):
            return None
        await self._keys.refresh()
        if self._keys.role(request):
            return None
        words = b"The token is missing or wrong. `plugwire token` on the server shows it.\n"
        refusal = console.respond(HTTPStatus.UNAUTHORIZED, words)
        refusal.headers["WWW-Authenticate"] = "Bearer"
        return refusal

    def _may_stay(self, host: str, request: Request) -> bool:
        return self._keys.role(request) is not None

    async def _answer(self, request: Request) -> Response | None:
        if (path := _path(request)) == _ROLE_PATH:
            return console.respond(HTTPStatus.OK, (self._keys.role(request) or "none").encode())
        if path in (_TEXT_PATH, _VALUE_PATH):
            query = dict(parse_qsl(request.path.partition("?")[2]))
            return await (self._text if path == _TEXT_PATH else self._value)(query)
        if path in self._sockets:
            return None
        return await asyncio.to_thread(console.page, path, request.headers)

    async def _text(self, query: dict[str, str]) -> Response:
        with contextlib.suppress(KeyError, ValueError, PlugwireError):
            param = self._rig.model.param(query["slot"], query["param"])
            if 0 <= (value := float(query["value"])) <= 1:
                text = await self._rig.converter.to_text(param, value)
                return console.respond(HTTPStatus.OK, text.encode(errors="replace"))
        words = b"Give a running slot, its param, and a value from 0 to 1.\n"
        return console.respond(HTTPStatus.BAD_REQUEST, words)

    async def _value(self, query: dict[str, str]) -> Response:
        words = "Give a slot, its param, and a text of up to 127 characters."
        if query.keys() >= {"slot", "param", "text"} and len(query["text"]) <= 127:
            try:
                param = self._rig.model.param(query["slot"], query["param"])
                value = await self._rig.converter.from_text(param, query["text"])
                return console.respond(HTTPStatus.OK, repr(value).encode())
            except PlugwireError as error:
                words = str(error)
        return console.respond(HTTPStatus.BAD_REQUEST, words.encode(errors="replace"))

    async def _connected(self, socket: ServerConnection) -> None:
        assert socket.request
        role = self._keys.role(socket.request)
        if role == "full" and (peer := socket.remote_address):
            self._keys.pair(peer[0])
        if role:
            await self._sockets[_path(socket.request)](socket)

    async def _serve_rpc(self, socket: ServerConnection) -> None:
        assert socket.request
        view_only = self._keys.role(socket.request) != "full"
        await serve_rpc(socket, self._rig, self.feeds, view_only)
