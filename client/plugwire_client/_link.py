"""JSON-RPC over one socket, for as long as that lasts."""

import asyncio
import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, Self

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from plugwire_client._address import Address
from plugwire_client._error import ClientError
from plugwire_schemas.limits import MAX_MESSAGE

_PING_INTERVAL = 2
_CLOSE_TIMEOUT = 1

Params = dict[str, Any]
Request = tuple[str, Params]
Listener = Callable[[str, Params], None]


class NotAdmitted(ClientError):
    """The server turned this remote away, so trying again will not help."""


class Link:
    """One WebSocket connection, which matches replies to calls."""

    def __init__(self, socket: ClientConnection, address: Address, listener: Listener) -> None:
        self._socket, self._address = socket, address
        self.listener = listener
        self.loss: str | None = None
        """Why the link is gone, once it is."""
        self._next_id = 1
        # The replies to each message, by its first ID. None says that there will be none.
        self._waiting: dict[int, asyncio.Future[list[Params] | None]] = {}
        self.reader = asyncio.create_task(self._read())

    @classmethod
    async def open(cls, address: Address, timeout: float, listener: Listener) -> Self:
        try:
            socket = await connect(
                address.uri,
                compression=None,
                proxy=None,
                max_size=MAX_MESSAGE,
                open_timeout=timeout,
                ping_interval=_PING_INTERVAL,
                ping_timeout=timeout,
                close_timeout=_CLOSE_TIMEOUT,
            )
        except InvalidStatus as error:
            status = error.response.status_code
            refusal = f"{address} answered {status} {error.response.reason_phrase}"
            cure = "use the address that `plugwire serve` printed, with its token if it has one"
            kind = NotAdmitted if status in (401, 403) else ClientError
            raise kind(f"{refusal}; {cure}") from None
        except (OSError, ValueError, WebSocketException) as error:
            cause = str(error).replace(address.uri, str(address)) or "no answer"
            raise ClientError(
                f"cannot reach {address} ({cause}); is `plugwire serve` running there?"
            ) from None
        return cls(socket, address, listener)

    async def call(self, method: str, /, **params: Any) -> Any:
        return (await self.send([(method, params)]))[0]

    async def send(self, requests: Sequence[Request]) -> list[Any]:
        """Sends one message, a batch if need be, and returns the results or raises an error."""
        first_id = self._next_id
        self._next_id += len(requests)
        calls = [
            {"jsonrpc": "2.0", "id": number, "method": method, "params": params}
            for number, (method, params) in enumerate(requests, first_id)
        ]
        method = requests[0][0]
        message = _encode(method, calls if len(calls) > 1 else calls[0])
        replies = None
        if not self.loss:
            answer = self._waiting[first_id] = asyncio.get_running_loop().create_future()
            with suppress(ConnectionClosed):
                await self._socket.send(message)
            replies = await answer
        if replies is None:
            raise ClientError(f"{self.loss} during {method}, which may or may not have been done")
        for reply in replies:
            if error := reply.get("error"):
                raise ClientError(error["message"], error["code"])
        return [reply.get("result") for reply in replies]

    async def close(self) -> None:
        await self._socket.close()
        await asyncio.wait([self.reader])

    async def _read(self) -> None:
        cause = ""
        try:
            while True:
                self._receive(json.loads(await self._socket.recv()))
        except ConnectionClosed as closed:
            frame = closed.rcvd or closed.sent
            cause = frame.reason if frame else ""
        except (ValueError, LookupError, TypeError):
            cause = "what it sent is not Plugwire's protocol"
            self._socket.transport.abort()
        finally:
            self.loss = f"lost the connection to {self._address}" + (f" ({cause})" if cause else "")
            for first_id in list(self._waiting):
                self._answer(first_id, None)

    def _receive(self, message: Any) -> None:
        if isinstance(message, dict) and "method" in message:
            self.listener(message["method"], message.get("params", {}))
            return
        replies = message if isinstance(message, list) else [message]
        if ids := [reply["id"] for reply in replies if reply["id"] is not None]:
            self._answer(min(ids), replies)
            return
        # A message that is refused whole gets no ID back, so it could be any that waits.
        if len(self._waiting) > 1:
            replies[0]["error"]["message"] += " (this call, or another that was in flight)"
        for first_id in list(self._waiting):
            self._answer(first_id, replies)

    def _answer(self, first_id: int, replies: list[Params] | None) -> None:
        answer = self._waiting.pop(first_id, None)
        if answer and not answer.cancelled():
            answer.set_result(replies)


def _encode(method: str, message: object) -> str:
    try:
        text = json.dumps(message, separators=(",", ":"), allow_nan=False, default=_plain)
    except (TypeError, ValueError) as error:
        raise ClientError(f"{method} takes only finite numbers, text and lists: {error}") from None
    if len(text) > MAX_MESSAGE:
        raise ClientError(f"{method} is over {MAX_MESSAGE >> 20} MB; send it in parts")
    return text


def _plain(value: object) -> object:
    """Lets numpy's arrays and numbers through, and iterators such as `zip`."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, bytes | bytearray):
        return list(value)
    raise TypeError(f"got {type(value).__name__}")
