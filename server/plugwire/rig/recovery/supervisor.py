"""Repairs a crash, a hang and a lost sound card in one way: by building the engine anew."""

import asyncio
import contextlib
import logging
import math
import time

from plugwire.engine.ipc.messages import VIRTUAL
from plugwire.engine.process import EngineProcess
from plugwire.errors import PlugwireError
from plugwire.rig.link import EngineLostError, Link, Loss
from plugwire.rig.loading import Loading
from plugwire.rig.model import Document, Slot
from plugwire.rig.model.events import RigChanged
from plugwire.rig.playing import Playing
from plugwire.rig.recording import Recording
from plugwire.rig.recovery import crash_search, device_search
from plugwire.rig.recovery.health import Health
from plugwire.rig.recovery.watchdog import LOOK_SECONDS, Watchdog
from plugwire.tasks import Tasks

# An engine that plays this long has ended a run of failures, by whether its end is explained.
_STEADY_SECONDS, _UNEXPLAINED_STEADY_SECONDS = 0.25, 10.0
_OPEN_CARD_SECONDS = 20.0
_FREE_TRIES, _FIRST_PAUSE, _LONGEST_PAUSE = 3, 0.25, 5.0
_LAST_STATES_SECONDS = 1.0
_SUSPECTED = "is suspected of crashing the engine again and again"

_log = logging.getLogger(__name__)


class Supervisor:
    """Watches the engine, finds whom to blame when it is lost, and builds the next one."""

    def __init__(
        self,
        document: Document,
        link: Link,
        playing: Playing,
        recording: Recording,
        loading: Loading,
    ) -> None:
        self.repairs = False
        """If not, a lost engine is the end of the rig."""
        self.failure: EngineLostError | None = None
        """Set when the engine is gone for good."""
        self.restarts = 0
        self._model, self._events, self._link = document.model, document.events, link
        self._playing, self._takes, self._loading = playing, recording.takes, loading
        self._health = Health(self._model, link, loading.audio, self._events)
        self._tasks = Tasks()
        self._elimination = crash_search.Elimination()
        self._watchdog: Watchdog | None = None
        self._failures = 0
        self._built_at = time.monotonic()
        self._card_is_gone = False
        link.on_lost = self._engine_lost

    def tick(self) -> None:
        self._health.tick()

    def watch(self, *, repairs: bool) -> None:
        self.repairs = repairs
        self._tasks.start(self._watch())
        if repairs:
            self._tasks.start(self._return_to_card())

    async def close(self) -> None:
        self.repairs = False
        await self._tasks.cancel()
        self._link.ready.set()

    async def _watch(self) -> None:
        link = self._link
        while True:
            await asyncio.sleep(LOOK_SECONDS)
            if not link.connected:
                continue
            if not self._watchdog or self._watchdog.process is not link.process:
                self._watchdog = Watchdog(link.process)
            if link.process.popen.poll() is not None:
                # A child of a plug-in may be keeping the pipe open.
                link.abandon()
            elif link.outbox.attached and self._loading.audio.state.lost:
                link.abandon(Loss(f"lost {self._model.audio.device!r}", device=True))
            elif loss := self._watchdog.look(self._model.audio, running=self._link.outbox.attached):
                link.abandon(loss)

    def _engine_lost(self, loss: Loss) -> EngineLostError:
        """Returns what the calls in flight fail with."""
        healthy_at = self._watchdog.healthy_at if self._watchdog else time.monotonic()
        self._playing.engine_lost(healthy_at)
        self._loading.engine_lost()
        self._takes.engine_lost()
        culprit = self._find_culprit(loss)
        error = EngineLostError(loss.what, culprit)
        _log.info("%s", error)
        if not self.repairs:
            self.failure = error
            return error
        if culprit:
            self._loading.states.distrust(culprit)
            self._loading.take_out(culprit, loss.what)
        elif loss.device:
            self._card_is_gone = True
        elif loss is not device_search.RETURNED:
            self._events.notice("warning", f"The audio engine {loss.what}, and is being restarted")
            if loss.unexplained and not crash_search.in_driver(loss.modules):
                self._eliminate(loss)
        enough = _UNEXPLAINED_STEADY_SECONDS if loss.unexplained else _STEADY_SECONDS
        steady = culprit or time.monotonic() > self._built_at + enough
        self._built_at = math.inf
        self._failures = 0 if steady else self._failures + 1
        if self._link.ready.is_set():
            self._link.ready.clear()
            self._tasks.start(self._repair())
        return error

    def _find_culprit(self, loss: Loss) -> Slot | None:
        loads = self._loading.loads
        found = crash_search.owners(loss.modules, loads.values())
        return found[0] if len(found) == 1 else loads.get(loss.number)

    def _eliminate(self, loss: Loss) -> None:
        # The slot that came last is the likeliest.
        running = sorted(self._model.slots.values(), key=lambda slot: -slot.number)
        running = [slot for slot in running if slot.number]
        candidates = crash_search.owners(loss.modules, running) or running
        out, cleared = self._elimination.crashed(candidates, time.monotonic())
        if cleared and cleared.status == "crashed" and _SUSPECTED in (cleared.message or ""):
            cleared.status, cleared.message = "running", None
            self._events.notice("info", "it was not the cause, and is back", cleared)
        for slot in out:
            self._loading.take_out(slot, _SUSPECTED)

    async def _repair(self) -> None:
        async with self._loading.lock:
            while not await self._rebuilt():
                _log.info("Trying another engine")
            self._built_at = time.monotonic()
            self._card_is_gone = False
            self._playing.engine_rebuilt()
            self._link.ready.set()
        self._events.emit(RigChanged())

    async def _rebuilt(self) -> bool:
        if (tries := self._failures - _FREE_TRIES) >= 0:
            await asyncio.sleep(min(_FIRST_PAUSE * 2 ** min(tries, 10), _LONGEST_PAUSE))
        on_card = not self._card_is_gone and self._loading.audio.card != VIRTUAL
        try:
            self._loading.engine_lost()
            await self._link.connect(EngineProcess())
            self.restarts += 1
            async with asyncio.timeout(_OPEN_CARD_SECONDS if on_card else None):
                await self._loading.audio.reopen(on_card=on_card)
            await self._loading.load_all()
            if self._loading.started:
                await self._loading.start()
        except EngineLostError:
            # A driver that crashes on opening must not keep the rig down.
            self._card_is_gone |= self._failures >= _FREE_TRIES
            return False
        except Exception as error:
            expected = isinstance(error, PlugwireError | OSError)
            _log.warning("The engine did not start: %s", error, exc_info=not expected)
            self._failures += 1
            await self._link.end(Loss("did not start", device=True))
            return False
        return self._link.connected

    async def _return_to_card(self) -> None:
        """Also follows a card that has changed its rate."""
        audio, refusals = self._loading.audio, 0
        while True:
            await asyncio.sleep(LOOK_SECONDS)
            if not (self._link.outbox.attached and (audio.stranded or audio.state.changed)):
                continue
            if audio.stranded:
                await device_search.wait_for(audio.wanted, refusals)
            if refusals and self._takes.running:
                continue
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_LAST_STATES_SECONDS):
                    await self._loading.states.catch_up()
            # PortAudio lists devices once in a process, so only a new engine can see the card.
            async with self._loading.lock:
                if audio.stranded or audio.state.changed:
                    await self._link.end(device_search.RETURNED)
            await self._link.ready.wait()
            refusals = refusals + 1 if audio.stranded else 0
