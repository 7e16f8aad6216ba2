"""The OSCQuery port: the tree by HTTP, and values and notices by WebSocket."""

import asyncio
import contextlib
import json
from http import HTTPStatus
from urllib.parse import unquote

from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed
from websockets.http11 import Request, Response

from plugwire.remote.access.devices import Devices
from plugwire.remote.access.sites import Sites
from plugwire.remote.console import respond
from plugwire.remote.osc.server import OscServer
from plugwire.remote.oscquery.listener import Listener
from plugwire.remote.oscquery.tree import Tree, branches_of
from plugwire.remote.port import HttpServer
from plugwire.remote.rpc.connection import drop_when_dead
from plugwire.remote.views import Json
from plugwire.rig.model import events
from plugwire.rig.rig import TICK_SECONDS, Rig

_LARGEST_MESSAGE = 65536
_REQUIRED = ("FULL_PATH", "CONTENTS", "TYPE")
_OPTIONAL = ("ACCESS", "VALUE", "RANGE", "DESCRIPTION", "UNIT", "CLIPMODE")
_COMMANDS = ("LISTEN", "PATH_CHANGED", "PATH_ADDED", "PATH_REMOVED")
# A WebSocket's port number may be another program's in UDP, so nothing is sent back to it.
_NO_PORT = 0


def _json(content: Json) -> Response:
    body = json.dumps(content, separators=(",", ":")).encode()
    return respond(HTTPStatus.OK, body, "application/json")


class OscQueryServer(HttpServer):
    """Serves the rig's OSC address space to apps that browse it."""

    def __init__(self, rig: Rig, osc: OscServer, devices: Devices, sites: Sites) -> None:
        super().__init__(_LARGEST_MESSAGE, sites)
        self._devices = devices
        self.name = "Plugwire"
        self._rig, self._osc = rig, osc
        self._built: Tree | None = None
        self._listeners: set[Listener] = set()
        rig.events.listen(self._follow)

    @property
    def _tree(self) -> Tree:
        self._built = self._built or Tree(self._rig)
        return self._built

    def _follow(self, event: events.Event) -> None:
        if isinstance(event, events.RigChanged | events.Restarted):
            self._built = None
        for listener in self._listeners:
            if isinstance(event, events.Restarted):
                listener.restarted.update(branches_of(event.slot.name))
            listener.awake.set()

    async def _refusal(self, host: str, request: Request) -> Response | None:
        words = self._devices.refusal(host)
        return respond(HTTPStatus.FORBIDDEN, f"{words}\n".encode()) if words else None

    def _may_stay(self, host: str, request: Request) -> bool:
        return self._devices.admits(host)

    async def _answer(self, request: Request) -> Response | None:
        if "websocket" in ",".join(request.headers.get_all("Upgrade")).lower():
            return None
        path, _, attribute = request.path.partition("?")
        path = unquote(path).rstrip("/") or "/"
        if attribute == "HOST_INFO":
            return _json(self._host_info())
        if path not in self._tree:
            return respond(HTTPStatus.NOT_FOUND, b"There is no such address. / lists them all.\n")
        if not attribute:
            return _json(self._tree.node(path))
        if attribute not in (known := (*_REQUIRED, *_OPTIONAL)):
            return respond(HTTPStatus.BAD_REQUEST, f"Ask for one of {', '.join(known)}.\n".encode())
        if attribute == "VALUE" and not ((m := self._tree.methods.get(path)) and m.readable):
            return respond(HTTPStatus.NO_CONTENT, b"")
        node = self._tree.node(path)
        return _json({attribute: node[attribute]} if attribute in node else {})

    def _host_info(self) -> Json:
        return {
            "NAME": self.name,
            "EXTENSIONS": dict.fromkeys((*_OPTIONAL, *_COMMANDS), True),
            "OSC_PORT": self._osc.port,
            "OSC_TRANSPORT": "UDP",
        }

    async def _connected(self, socket: ServerConnection) -> None:
        listener, source = Listener(self._tree), (socket.remote_address[0], _NO_PORT)
        self._listeners.add(listener)
        tasks = [*map(asyncio.create_task, (self._tell(socket, listener), drop_when_dead(socket)))]
        try:
            with contextlib.suppress(ConnectionClosed):
                async for frame in socket:
                    if isinstance(frame, str):
                        listener.obey(frame, self._tree)
                    else:
                        self._osc.receive(frame, source)
                    await asyncio.sleep(0)  # A flood gives the others their turn.
        finally:
            self._listeners.remove(listener)
            for task in tasks:
                task.cancel()

    async def _tell(self, socket: ServerConnection, listener: Listener) -> None:
        with contextlib.suppress(ConnectionClosed):
            while await listener.awake.wait():
                listener.awake.clear()
                for frame in listener.news(self._tree):
                    await socket.send(frame)
                await asyncio.sleep(TICK_SECONDS)
