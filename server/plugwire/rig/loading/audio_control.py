"""Starts, stops and reconfigures the engine's audio."""

import asyncio
import contextlib
from dataclasses import replace

from plugwire.engine.ipc.messages import VIRTUAL, AudioRequest, DeviceState
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.rig.link import EngineLostError, Link, Loss
from plugwire.rig.loading.rack_sync import RackSync
from plugwire.rig.model import Document
from plugwire.rig.model.events import RigChanged, TransportChanged
from plugwire.rig.playing import Transport
from plugwire.rig.playing.schedule import HORIZON_SECONDS

_LONGEST_WAIT_SECONDS = 0.5


class AudioControl:
    """Opens and starts the engine's audio, and waits for it to carry out commands."""

    request: AudioRequest

    def __init__(
        self, document: Document, link: Link, transport: Transport, sync: RackSync
    ) -> None:
        self.rate_is_fixed = False
        self.card: str | None = None
        """The device to be on; None for any. Once one has played, no other takes its place."""
        self.has_had_card = False
        self.state = DeviceState()
        self._model, self._link, self._outbox = document.model, link, link.outbox
        self._sync, self._transport, self._events = sync, transport, document.events
        self._told: set[str] = set()
        self._has_played = False

    async def open(self, request: AudioRequest) -> None:
        """Stops any audio."""
        self.pause()
        request = replace(request, kept=self._model.kept_input)
        self._model.audio = report = await self._link.call(Service.open, request)
        self.request, self.state = replace(request, waits=False), DeviceState()
        if report.device != VIRTUAL:
            self.card, self.has_had_card = report.device, True
            self.request = replace(
                self.request, input_device=report.input_device, client=report.client
            )
        self._outbox.rate = report.rate
        for notice in report.notices:
            self._tell_once(notice)

    def device_changed(self, state: DeviceState) -> None:
        self.state = state
        if state.patch:
            self.request = replace(self.request, patch=state.patch)

    @property
    def wanted(self) -> AudioRequest:
        return replace(self.request, device=self.card)

    @property
    def card_title(self) -> str:
        """For messages. Its stream needs the input as much as the output."""
        source = self.request.input_device
        return repr(self.card) + ("" if source in (None, self.card) else f" or {source!r}")

    @property
    def stranded(self) -> bool:
        """On the virtual clock, for want of the card."""
        return self._model.audio.device == VIRTUAL != self.card

    async def reopen(self, *, on_card: bool) -> None:
        """In a new engine: as before if it can be, else at the card's rate, else in silence."""
        before, was_stranded = self._model.audio, self.stranded
        same = replace(self.wanted, rate=before.rate)
        silent = replace(same, device=VIRTUAL, outputs=before.outputs)
        choices = [same, replace(same, rate=None), silent] if on_card else [silent]
        for request in choices:
            try:
                await self.open(request)
                break
            except EngineLostError:
                raise
            except PlugwireError as error:
                refusal = error
        else:
            await self.open(replace(silent, input_file=None))
            self._events.problem("input", "error", f"The input is silent from here on: {refusal}")
        now = self._model.audio
        if self.stranded and not was_stranded:
            cure = "the rig runs on in silence, and sound returns when it does"
            self._events.notice("error", f"The device {self.card_title} is gone; {cure}")
        elif not self.stranded and (was_stranded or now.rate != before.rate):
            self._events.notice("info", f"Sound is on {now.device!r}, at {now.rate} Hz")

    def pause(self, at: float | None = None) -> None:
        self._transport.hold(at)
        self._outbox.detach()

    async def start(self) -> None:
        report, offline = self._model.audio, self.request.offline
        await self._link.call(Service.command, self._transport.commands(offline=offline))
        if offline:
            return
        self._link.tap.attach(self._link.shared, report.outputs, report.rate)
        self._link.input_tap.attach(self._link.shared, report.inputs + 2, report.rate)
        self._link.shared.keeps_input = self._model.settings.keep_input
        refusal = await self._link.call(Service.start, fade_in=self._has_played)
        self._has_played = True
        self._model.played_rate, self._model.played_block = report.rate, report.block
        self._outbox.attach(self._link.shared)
        self._transport.catch_up()
        self._events.emit(TransportChanged())
        if refusal:
            cure = "if audio drops out, install rtkit, or give this user an rtprio limit"
            self._tell_once(f"Real-time priority was refused ({refusal}); {cure}")

    def _tell_once(self, notice: str) -> None:
        if notice not in self._told:
            self._told.add(notice)
            self._events.notice("warning", notice)

    async def configure(self, rate: int | None, block: int | None) -> None:
        """If the device refuses, audio goes on as it was."""
        async with self._sync.lock:
            before, report = self.request, self._model.audio
            if (rate or report.rate, block or report.block) == (report.rate, report.block):
                return
            self._transport.require_no_take()
            if rate not in (None, report.rate) and self.rate_is_fixed:
                raise PlugwireError("the rate cannot change while --capture is writing")
            await self._drain()
            # The same device again, since the tap's listeners count on its channels.
            wanted = replace(before, device=report.device, outputs=report.outputs)
            try:
                await self.open(
                    replace(wanted, rate=rate or report.rate, block=block or report.block)
                )
                await self.start()
            except EngineLostError:
                raise
            except PlugwireError:
                await self._go_back(replace(wanted, rate=report.rate))
                raise
            finally:
                self._events.emit(RigChanged())

    async def _go_back(self, request: AudioRequest) -> None:
        try:
            await self.open(request)
            await self.start()
        except PlugwireError:
            await self._link.end(Loss("could not reopen its device", device=True))

    async def _drain(self) -> None:
        """Plays out what is stamped, or it would land after what is sent during the gap."""
        goal = self._outbox.last_frame
        self.pause(self._outbox.time_at(goal))
        await self._reach(goal, HORIZON_SECONDS)

    async def rendered(self, more_frames: int = 0) -> None:
        """Waits until the commands so far have been carried out, unless the engine has stalled."""
        if self._outbox.attached:
            # A start or a locate that came late waits up to a block for its place.
            more_frames += self._model.audio.block * self._transport.rolling
            goal = self._outbox.live_frame + more_frames
            await self._reach(goal, more_frames / self._outbox.rate)
            await self._reach(self._link.shared.glide_end - 1, 0)

    async def _reach(self, frame: int, seconds_ahead: float) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_WAIT_SECONDS + seconds_ahead):
                while self._link.shared.frame <= frame:
                    await asyncio.sleep(0.001)

    async def mirrored(self) -> None:
        """Waits until the model shows the edits so far, unless a plug-in holds the engine up."""
        await self.rendered(self._outbox.frames(self._model.settings.glide))
        with contextlib.suppress(TimeoutError, EngineLostError):
            async with asyncio.timeout(_LONGEST_WAIT_SECONDS):
                await self._link.call(Service.mirror)
