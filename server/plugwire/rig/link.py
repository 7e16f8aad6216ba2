"""Requests to the engine process, and what comes back from it."""

import asyncio
import contextlib
import itertools
import logging
from collections.abc import Awaitable, Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

from plugwire.engine.messages import Event
from plugwire.engine.pipe import Pipe
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.rig.process import EngineProcess

P = ParamSpec("P")
T = TypeVar("T")

_TEARDOWN_SECONDS = 5

_log = logging.getLogger(__name__)
_plugin_log = logging.getLogger("plugwire.engine")


class EngineLostError(PlugwireError):
    def __init__(self) -> None:
        super().__init__("the engine stopped before it could answer; the log has the details")


class _Printed(asyncio.Protocol):
    def data_received(self, data: bytes) -> None:
        _plugin_log.info("%s", data.decode(errors="replace").rstrip())


class Link:
    """One link serves each engine in turn."""

    process: EngineProcess

    def __init__(self, on_event: Callable[[Event], None], on_lost: Callable[[], None]) -> None:
        self._on_event = on_event
        self._on_lost = on_lost
        self._pipe: Pipe | None = None
        self._reading: asyncio.Task[None] | None = None
        self._replies: dict[int, asyncio.Future[Any]] = {}
        self._numbers = itertools.count()

    @property
    def shared(self) -> Any:
        return self.process.shared

    @property
    def connected(self) -> bool:
        return self._pipe is not None

    async def connect(self, process: EngineProcess) -> None:
        self.process = process
        self._pipe = await Pipe.over(process.socket)
        await asyncio.get_running_loop().connect_read_pipe(_Printed, process.popen.stdout)
        self._reading = asyncio.create_task(self._read(self._pipe))

    async def call(
        self,
        request: Callable[Concatenate[Service, P], Awaitable[T]],
        *args: P.args,
        **kwargs: P.kwargs,
    ) -> T:
        """Raises the engine's PlugwireError, or EngineLostError."""
        if self._pipe is None:
            raise EngineLostError
        number = next(self._numbers)
        reply: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._replies[number] = reply
        self._pipe.send((number, request.__name__, args, kwargs))
        return await reply

    async def _read(self, pipe: Pipe) -> None:
        async for message in pipe:
            if isinstance(message, tuple):
                self._answer(*message)
                continue
            try:
                self._on_event(message)
            except Exception:
                _log.exception("Could not act on the engine's %s", type(message).__name__)
        self._hang_up()
        self._on_lost()

    def _answer(self, number: int, result: object, error: str | None) -> None:
        reply = self._replies.pop(number)
        if reply.cancelled():
            return
        if error is None:
            reply.set_result(result)
        else:
            reply.set_exception(PlugwireError(error))

    def _hang_up(self) -> None:
        if self._pipe:
            self._pipe.close()
        self._pipe = None
        while self._replies:
            if not (reply := self._replies.popitem()[1]).done():
                reply.set_exception(EngineLostError())

    async def close(self, patience: float = _TEARDOWN_SECONDS) -> None:
        """Gives the engine that long to unload its plug-ins."""
        if self._reading is None:
            return
        self._reading.cancel()
        self._reading = None
        self._hang_up()
        popen = self.process.popen
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(patience):
                while popen.poll() is None:
                    await asyncio.sleep(0.002)
        popen.kill()
        await asyncio.to_thread(popen.wait)
