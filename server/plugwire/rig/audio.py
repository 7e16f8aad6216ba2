"""Starts, stops and reconfigures the engine's audio."""

import asyncio
import contextlib
from dataclasses import replace

from plugwire.engine.messages import AudioRequest
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.rig.events import Events, RigChanged, TransportChanged
from plugwire.rig.link import EngineLostError, Link
from plugwire.rig.model import Model
from plugwire.rig.outbox import Outbox
from plugwire.rig.rack import Rack
from plugwire.rig.tap import Tap
from plugwire.rig.transport import Transport

_LONGEST_WAIT_SECONDS = 0.5


class Audio:
    request: AudioRequest

    def __init__(
        self,
        model: Model,
        link: Link,
        outbox: Outbox,
        rack: Rack,
        transport: Transport,
        events: Events,
    ) -> None:
        self.tap = Tap()
        self.rate_is_fixed = False
        self._model, self._link, self._outbox = model, link, outbox
        self._rack, self._transport, self._events = rack, transport, events
        self._told: set[str] = set()

    async def open(self, request: AudioRequest) -> None:
        """Stops any audio."""
        self.pause()
        self._model.audio = report = await self._link.call(Service.open, request)
        self.request = request
        self._outbox.rate = report.rate
        for notice in report.notices:
            self._tell_once(notice)

    def pause(self) -> None:
        self._transport.hold()
        self._outbox.detach()

    async def start(self) -> None:
        report, offline = self._model.audio, self.request.offline
        await self._link.call(Service.command, self._transport.commands(offline=offline))
        if offline:
            return
        self.tap.attach(self._link.shared, report.outputs)
        refusal = await self._link.call(Service.start)
        self._outbox.attach(self._link.shared)
        self._events.emit(TransportChanged())
        if refusal:
            cure = "if audio drops out, give this user an rtprio limit"
            self._tell_once(f"Real-time priority was refused ({refusal}); {cure}")

    def _tell_once(self, notice: str) -> None:
        if notice not in self._told:
            self._told.add(notice)
            self._events.notice("warning", notice)

    async def configure(self, rate: int | None, block: int | None) -> None:
        """If the device refuses, audio goes on as it was."""
        async with self._rack.lock:
            before, report = self.request, self._model.audio
            if (rate or report.rate, block or report.block) == (report.rate, report.block):
                return
            if self._transport.state == "recording":
                raise PlugwireError("a take is running; stop it first")
            if rate not in (None, report.rate) and self.rate_is_fixed:
                raise PlugwireError("the rate cannot change while --capture is writing")
            await self.rendered()
            try:
                await self.open(
                    replace(before, rate=rate or before.rate, block=block or before.block)
                )
            except EngineLostError:
                raise
            except PlugwireError:
                await self.open(before)
                raise
            finally:
                await self.start()
                self._events.emit(RigChanged())

    async def rendered(self, more_frames: int = 0) -> None:
        """Waits until the commands so far have been carried out, unless the engine has stalled."""
        goal = self._outbox.live_frame + more_frames
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_WAIT_SECONDS + more_frames / self._outbox.rate):
                while self._outbox.attached and self._link.shared.frame <= goal:
                    await asyncio.sleep(0.001)

    async def mirrored(self) -> None:
        """Waits until the model shows the edits so far, unless a plug-in holds the engine up."""
        await self.rendered(self._outbox.frames(self._model.settings.glide))
        with contextlib.suppress(TimeoutError, EngineLostError):
            async with asyncio.timeout(_LONGEST_WAIT_SECONDS):
                await self._link.call(Service.mirror)
