"""A port for HTTP and WebSockets, closed to strangers and to pages from other sites."""

import asyncio
import contextlib
from abc import ABC, abstractmethod
from http import HTTPStatus
from urllib.parse import urlsplit

from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.http11 import Request, Response

from plugwire.remote import access
from plugwire.remote.console import respond

_LOOPBACK_NAMES = ("127.0.0.1", "localhost", "::1")
_CLOSE_SECONDS = 0.5


def _from_another_site(request: Request) -> bool:
    host = ",".join(request.headers.get_all("Host"))
    if any(origin != f"http://{host}" for origin in request.headers.get_all("Origin")):
        return True
    try:
        return urlsplit(f"//{host}").hostname not in _LOOPBACK_NAMES
    except ValueError:
        return True


class Port(ABC):
    """Call `bind`, then `start`, and at last `close`."""

    def __init__(self, largest_message: int) -> None:
        self._largest_message = largest_message
        self._started = asyncio.Event()
        self._server: Server | None = None

    @abstractmethod
    def _answer(self, request: Request) -> Response | None:
        """None makes it a WebSocket."""

    @abstractmethod
    async def _connected(self, socket: ServerConnection) -> None: ...

    async def bind(self, host: str, port: int) -> int:
        self._server = await serve(
            self._connected,
            host,
            port,
            process_request=self._requested,
            compression=None,
            server_header=None,
            max_size=self._largest_message,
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
        if refusal := access.refusal(socket.remote_address[0]):
            return respond(HTTPStatus.FORBIDDEN, f"{refusal}\n".encode())
        if _from_another_site(request):
            return respond(HTTPStatus.FORBIDDEN, b"Other sites may not use this server.\n")
        await self._started.wait()
        return self._answer(request)
