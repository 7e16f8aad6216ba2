"""The API, for asyncio."""

from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager, suppress
from typing import Any, Self

from plugwire_client._address import DEFAULT_URL, Address
from plugwire_client._error import ClientError
from plugwire_client._feed import Feed, Notification
from plugwire_client._link import Link, Params, Request
from plugwire_client._session import Session
from plugwire_client._timing import collect, open_block
from plugwire_schemas.base import Mode
from plugwire_schemas.state import Lane, Parameter, Rig


class AsyncClient:
    """A remote of the server at `url`. It connects in `async with`, or by `connect()`.

    `name` is what other remotes see. `timeout` is how many seconds it waits for a connection
    and puts up with a silent server.
    """

    def __init__(
        self,
        url: str = DEFAULT_URL,
        *,
        token: str | None = None,
        name: str | None = None,
        reconnect: bool = True,
        timeout: float = 10,
    ) -> None:
        self._session = Session(Address(url, token), name, reconnect, timeout)

    async def connect(self) -> Self:
        await self._session.open()
        return self

    async def close(self) -> None:
        await self._session.close()

    async def __aenter__(self) -> Self:
        return await self.connect()

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    @property
    def name(self) -> str | None:
        """The name that was asked for, as the server made it unique."""
        return self._session.name

    def now(self) -> float:
        """The server's clock in seconds, which `at` refers to. It takes no round trip."""
        self._session.check()
        return self._session.clock.now()

    async def call(self, method: str, /, **params: Any) -> Any:
        """Calls any method, and returns its result as plain lists and dicts."""
        if (block := open_block(self)) and block.take(method, params):
            return None
        return await (await self._session.link()).call(method, **params)

    async def rig(self) -> Rig:
        """The tracks, slots, parameters and transport as they are now."""
        return Rig.model_validate(await self.call("rig.get"))

    async def get(self, slot: str, param: str | int) -> Parameter:
        """A parameter by key or ID, with its `value`, `plain` and `text`."""
        slots = (each for track in (await self.rig()).tracks for each in track.slots)
        parameters = [p for each in slots if each.name == slot for p in each.parameters]
        matches = [p for p in parameters if p.key == param]
        if matches := matches or [p for p in parameters if str(p.id) == str(param)]:
            return matches[0]
        # The server's refusal has the nearest names.
        await self.lane(slot, param)
        raise ClientError(f"{slot!r} has no parameter {param!r}; use a key that rig() lists")

    async def set(
        self,
        slot: str,
        param: str | int,
        value: float | None = None,
        *,
        plain: float | None = None,
        text: str | None = None,
        at: float | None = None,
    ) -> None:
        """Sets a parameter by `value` (0 to 1), `plain` (real units) or `text` (as shown)."""
        edit = _given(value=value, plain=plain, text=text, at=at)
        await self.call("edit.set", slot=slot, param=param, **edit)

    @asynccontextmanager
    async def gesture(
        self, slot: str, param: str | int, *, at: float | None = None
    ) -> AsyncIterator["AsyncGesture"]:
        """Holds a parameter, as a finger does, until the block is left in any way."""
        gesture = AsyncGesture(self, slot, param)
        try:
            await gesture._hold(at)
            yield gesture
        finally:
            await gesture._release()

    @asynccontextmanager
    async def timed(self, at: float | None = None) -> AsyncIterator[None]:
        """Sends the block's edits and notes when it ends, to land together at `at`, or at once.

        An exception discards them.
        """
        with collect(self, at) as block:
            yield
        await self._send(block.requests)

    def notifications(
        self, *methods: str, timeout: float | None = None
    ) -> AsyncIterator[Notification]:
        """What the server announces from this call on: the methods named, or all.

        It ends when the client closes, or after `timeout` seconds with nothing to deliver.
        """
        feed = Feed(methods, timeout)
        self._session.subscribe(feed)
        return feed

    async def play(self) -> None:
        """Plays, and ends any take."""
        await self.call("transport.play")

    async def record(self) -> None:
        """Plays and starts a take."""
        await self.call("transport.record")

    async def stop(self) -> None:
        """Stops the transport where it is, and ends any take."""
        await self.call("transport.stop")

    async def locate(self, position: float) -> None:
        """Jumps to a position in seconds."""
        await self.call("transport.locate", position=position)

    async def lane(self, slot: str, param: str | int) -> Lane:
        """A parameter's automation: its `mode`, and `points` of (seconds, value)."""
        return Lane.model_validate(await self.call("automation.get", slot=slot, param=param))

    async def set_lane(
        self,
        slot: str,
        param: str | int,
        points: Iterable[Sequence[float]],
        *,
        start: float | None = None,
        end: float | None = None,
    ) -> None:
        """Replaces a lane, or only its span from `start` to `end`."""
        span = _given(start=start, end=end)
        await self.call("automation.set", slot=slot, param=param, points=points, **span)

    async def copy_lane(
        self,
        slot: str,
        param: str | int,
        *,
        to: float,
        start: float | None = None,
        end: float | None = None,
    ) -> None:
        """Repeats a lane, or only its span from `start` to `end`, from the time `to` on."""
        span = _given(start=start, end=end)
        await self.call("automation.copy", slot=slot, param=param, to=to, **span)

    async def simplify_lane(
        self,
        slot: str,
        param: str | int,
        *,
        error: float = 0.01,
        start: float | None = None,
        end: float | None = None,
    ) -> None:
        """Drops points. No move strays by more than `error` times its own height."""
        span = _given(start=start, end=end)
        await self.call("automation.simplify", slot=slot, param=param, error=error, **span)

    async def set_mode(self, slot: str, param: str | int, mode: Mode) -> None:
        """Sets how a lane plays and records."""
        await self.call("automation.set_mode", slot=slot, param=param, mode=mode)

    async def _send(self, requests: Sequence[Request]) -> None:
        if requests:
            await (await self._session.link()).send(requests)


class AsyncGesture:
    """An open gesture, which holds one parameter until it ends."""

    def __init__(self, client: AsyncClient, slot: str, param: str | int) -> None:
        self._client, self._target = client, {"slot": slot, "param": param}
        self._held_on: Link | None = None
        self._latest: float | None = None
        self._released = False

    async def set(
        self,
        value: float | None = None,
        *,
        plain: float | None = None,
        text: str | None = None,
        at: float | None = None,
    ) -> None:
        """Moves it to `value` (0 to 1), `plain` (real units) or `text` (as shown)."""
        if self._released:
            raise ClientError("this gesture has ended; move it inside its `with` block")
        await self._hold(at)
        await self._call("edit.perform", at, value=value, plain=plain, text=text)

    async def _hold(self, at: float | None) -> None:
        """A gesture ends with its link, so it begins on each new one."""
        link = await self._client._session.link()
        if link is not self._held_on:
            self._held_on = link
            await self._call("edit.begin", at)

    async def _release(self) -> None:
        self._released = True
        if self._held_on and self._held_on is self._client._session.live_link:
            # If this fails there is nothing left to hold, and it must not hide an earlier error.
            with suppress(ClientError):
                await self._call("edit.end", self._latest)

    async def _call(self, method: str, at: float | None, **values: object) -> None:
        if at is None and (block := open_block(self._client)):
            at = block.at
        await self._client.call(method, **self._target, **_given(at=at, **values))
        if at is not None:
            self._latest = at if self._latest is None else max(at, self._latest)


def _given(**params: object) -> Params:
    return {name: value for name, value in params.items() if value is not None}
