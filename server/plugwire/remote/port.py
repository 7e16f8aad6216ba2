"""A port for HTTP and WebSockets, closed to strangers and to pages from other sites."""

import asyncio
import contextlib
from abc import ABC, abstractmethod
from http import HTTPStatus
from ssl import SSLContext

from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.http11 import Request, Response

from plugwire.remote.access.sites import Sites
from plugwire.remote.connection_limits import limit_options
from plugwire.remote.console import respond

_CLOSE_SECONDS = 0.5


class HttpServer(ABC):
    """The base of the console's server and OSCQuery's.

    Call `bind`, then `start`, and at last `close`.
    """

    def __init__(self, largest_message: int, sites: Sites, tls: SSLContext | None = None) -> None:
        self.scheme = "https" if tls else "http"
        self._sites, self._tls = sites, tls
        self._largest_message = largest_message
        self._started = asyncio.Event()
        self._server: Server | None = None

    @abstractmethod
    async def _refusal(self, host: str, request: Request) -> Response | None:
        """None lets it in."""

    @abstractmethod
    def _may_stay(self, host: str, request: Request) -> bool: ...

    @abstractmethod
    async def _answer(self, request: Request) -> Response | None:
        """None makes it a WebSocket."""

    @abstractmethod
    async def _connected(self, socket: ServerConnection) -> None: ...

    async def bind(self, host: str, port: int) -> int:
        self._server = await serve(
            self._connected,
            host,
            port,
            process_request=self._requested,
            ssl=self._tls,
            compression=None,
            server_header=None,
            max_size=self._largest_message,
            ping_interval=None,  # Each handler does its own pinging.
            close_timeout=_CLOSE_SECONDS,
            **limit_options(),
        )
        return int(next(iter(self._server.sockets)).getsockname()[1])

    async def start(self) -> None:
        self._started.set()

    def expel(self) -> None:
        """Cuts off the WebSockets that would no longer be let in."""
        for socket in self._server.connections if self._server else ():
            peer, request = socket.remote_address, socket.request
            if peer and request and not self._may_stay(peer[0], request):
                socket.transport.abort()

    async def close(self) -> None:
        if self._server:
            self._server.close()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._server.wait_closed(), 2 * _CLOSE_SECONDS)

    async def _requested(self, socket: ServerConnection, request: Request) -> Response | None:
        if words := self._sites.refusal(request.headers, self.scheme):
            return respond(HTTPStatus.FORBIDDEN, f"{words}\n".encode())
        if refusal := await self._refusal(socket.remote_address[0], request):
            return refusal
        await self._started.wait()
        return await self._answer(request)
