"""Requests to the engine process, and what comes back from it."""

import asyncio
import contextlib
import itertools
import logging
import socket
import time
from collections.abc import Awaitable, Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

from plugwire.engine.ipc.messages import Event
from plugwire.engine.ipc.pipe import Pipe
from plugwire.engine.process import EngineProcess
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.rig.link.engine_loss import Loss, examine
from plugwire.rig.link.outbox import Outbox
from plugwire.rig.link.tap import Tap
from plugwire.rig.model import Slot

P = ParamSpec("P")
T = TypeVar("T")

PRINTED_BURST, PRINTED_PER_SECOND = 200_000, 1_000
_LINE_HEAD = 50
_TEARDOWN_SECONDS = 5
_DYING_SECONDS = 1

_log = logging.getLogger(__name__)
_plugin_log = logging.getLogger("plugwire.engine")


class EngineLostError(PlugwireError):
    """The engine ended before it answered."""

    def __init__(self, what: str = "stopped", culprit: Slot | None = None) -> None:
        who = culprit.plugin.name if culprit else "the audio engine"
        self.cause = f"{who} {what}"
        super().__init__(f"{self.cause}; {'the log has the details' if culprit else 'try again'}")
        self.what, self.culprit = what, culprit


class _Printed(asyncio.Protocol):
    """Logs what an engine prints, short of a flood that would push all else out of the log."""

    def __init__(self) -> None:
        self._allowance, self._since = float(PRINTED_BURST), time.monotonic()
        self._dropping = False

    def data_received(self, data: bytes) -> None:
        now = time.monotonic()
        earned, self._since = (now - self._since) * PRINTED_PER_SECOND, now
        self._allowance = min(self._allowance + earned, PRINTED_BURST)
        # Each line of the log has a head, which counts too.
        if (cost := len(data) + _LINE_HEAD) <= self._allowance:
            self._allowance -= cost
            self._dropping &= self._allowance < PRINTED_BURST / 2
            _plugin_log.info("%s", data.decode(errors="replace").rstrip())
        elif not self._dropping:
            self._dropping = True
            _log.warning("The engine prints too much, so some of it is left out")


class Link:
    """The connection to the engine: requests on a pipe, and commands and audio on shared rings.

    It outlasts each engine process, and serves the next one in turn.
    """

    process: EngineProcess
    on_event: Callable[[Event], None]
    on_lost: Callable[[Loss], EngineLostError]
    """Deals with the end of an engine, and returns what the calls in flight fail with."""

    def __init__(self) -> None:
        self.outbox, self.tap = Outbox(time.monotonic), Tap()
        self.input_tap = Tap("input_tap")
        self.ready = asyncio.Event()
        """Clear while the engine is being rebuilt."""
        self.ready.set()
        self._verdict: Loss | None = None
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
        if self._reading:
            old, new = self.process.shared, process.shared
            new.blocks, new.late_blocks, self.process.shared = old.blocks, old.late_blocks, None
        self.process, self._verdict = process, None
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

    async def ask(
        self, request: Callable[..., Awaitable[T]], slot: Slot, *args: object, **kwargs: object
    ) -> T:
        """For a request about a slot that changes nothing, and so can wait out a rebuild."""
        while True:
            await self.ready.wait()
            slot.require_running()
            try:
                return await self.call(request, slot.number, *args, **kwargs)
            except EngineLostError:
                if self.ready.is_set():
                    raise

    async def _read(self, pipe: Pipe) -> None:
        async for message in pipe:
            if isinstance(message, tuple):
                self._answer(*message)
                continue
            try:
                self.on_event(message)
            except Exception:
                _log.exception("Could not act on the engine's %s", type(message).__name__)
        # One that closed its pipe is about to end, and its own status says more than a kill's.
        await self._reap(_DYING_SECONDS)
        status, audio_ran = self.process.popen.returncode, bool(self.shared.audio_thread_id)
        error = self.on_lost(self._verdict or examine(self.shared, status, audio_ran=audio_ran))
        self._hang_up(error.what, error.culprit)

    def abandon(self, verdict: Loss | None = None) -> None:
        """Kills the engine, which is then lost like any other."""
        self._verdict = self._verdict or verdict
        self.process.popen.kill()
        with contextlib.suppress(OSError):
            self.process.socket.shutdown(socket.SHUT_RD)

    async def end(self, verdict: Loss) -> None:
        """Abandons the engine, and waits until its loss has been dealt with."""
        if self._reading and self.connected:
            self.abandon(verdict)
            await asyncio.wait([self._reading])

    def _answer(self, number: int, result: object, error: str | None) -> None:
        reply = self._replies.pop(number)
        if reply.cancelled():
            return
        if error is None:
            reply.set_result(result)
        else:
            reply.set_exception(PlugwireError(error))

    def _hang_up(self, what: str = "stopped", culprit: Slot | None = None) -> None:
        if self._pipe:
            self._pipe.close()
        self._pipe = None
        while self._replies:
            if not (reply := self._replies.popitem()[1]).done():
                reply.set_exception(EngineLostError(what, culprit))

    async def close(self, patience: float = _TEARDOWN_SECONDS) -> None:
        """Gives the engine that long to unload its plug-ins."""
        if self._reading is None:
            return
        self._reading.cancel()
        self._reading = None
        self._hang_up()
        await self._reap(patience)

    async def _reap(self, patience: float) -> None:
        popen = self.process.popen
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(patience):
                while popen.poll() is None:
                    await asyncio.sleep(0.002)
        if popen.returncode is None:
            popen.kill()
            await asyncio.to_thread(popen.wait)
