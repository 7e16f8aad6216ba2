"""Repairs a crash, a hang and a lost sound card in one way: by building the engine anew."""

import asyncio
import contextlib
import logging
import math
import time
from typing import TYPE_CHECKING

from plugwire.engine.ipc.messages import VIRTUAL
from plugwire.engine.process import EngineProcess
from plugwire.errors import PlugwireError
from plugwire.rig.link.engine_loss import Loss
from plugwire.rig.link.link import EngineLostError
from plugwire.rig.model import Slot
from plugwire.rig.model.events import RigChanged, SlotChanged
from plugwire.rig.recovery import crash_search, device_search
from plugwire.rig.recovery.watchdog import LOOK_SECONDS, Watchdog
from plugwire.tasks import Tasks

if TYPE_CHECKING:
    from plugwire.rig.rig import Rig

# An engine that plays this long has ended a run of failures, by whether its end is explained.
_STEADY_SECONDS, _UNEXPLAINED_STEADY_SECONDS = 0.25, 10.0
_OPEN_CARD_SECONDS = 20.0
_FREE_TRIES, _FIRST_PAUSE, _LONGEST_PAUSE = 3, 0.25, 5.0
_LAST_STATES_SECONDS = 1.0
_SUSPECTED = "is suspected of crashing the engine again and again"

_log = logging.getLogger(__name__)


class Supervisor:
    def __init__(self, rig: "Rig") -> None:
        self.repairs = False
        """If not, a lost engine is the end of the rig."""
        self._rig = rig
        self._tasks = Tasks()
        self._elimination = crash_search.Elimination()
        self._watchdog: Watchdog | None = None
        self._failures = 0
        self._built_at = time.monotonic()
        self._card_is_gone = False

    def watch(self, *, repairs: bool) -> None:
        self.repairs = repairs
        self._tasks.start(self._watch())
        if repairs:
            self._tasks.start(self._return_to_card())

    async def close(self) -> None:
        self.repairs = False
        await self._tasks.cancel()
        self._rig.link.whole.set()

    async def _watch(self) -> None:
        rig, link = self._rig, self._rig.link
        while True:
            await asyncio.sleep(LOOK_SECONDS)
            if not link.connected:
                continue
            if not self._watchdog or self._watchdog.process is not link.process:
                self._watchdog = Watchdog(link.process)
            if link.process.popen.poll() is not None:
                # A child of a plug-in may be keeping the pipe open.
                link.abandon()
            elif loss := self._watchdog.look(rig.model.audio, running=rig.outbox.attached):
                link.abandon(loss)

    def engine_lost(self, loss: Loss) -> EngineLostError:
        """Returns what the calls in flight fail with."""
        rig = self._rig
        healthy_at = self._watchdog.healthy_at if self._watchdog else time.monotonic()
        rig.edits.unheard_since = min(rig.edits.unheard_since, healthy_at)
        rig.transport.hold_where_rendered()
        rig.outbox.detach()
        rig.sync.engine_lost()
        rig.takes.engine_lost()
        rig.edits.end_plugin_gestures()
        culprit = self._find_culprit(loss)
        error = EngineLostError(loss.what, culprit)
        _log.info("%s", error)
        if not self.repairs:
            rig.failure = error
            return error
        if culprit:
            rig.states.distrust(culprit)
            self._take_out(culprit, loss.what)
        elif loss.device:
            self._card_is_gone = True
        elif loss is not device_search.RETURNED:
            rig.events.notice("warning", f"The audio engine {loss.what}, and is being restarted")
            if loss.unexplained and not crash_search.in_driver(loss.modules):
                self._eliminate(loss)
        enough = _UNEXPLAINED_STEADY_SECONDS if loss.unexplained else _STEADY_SECONDS
        steady = culprit or time.monotonic() > self._built_at + enough
        self._built_at = math.inf
        self._failures = 0 if steady else self._failures + 1
        if rig.link.whole.is_set():
            rig.link.whole.clear()
            self._tasks.start(self._repair())
        return error

    def _find_culprit(self, loss: Loss) -> Slot | None:
        loads = self._rig.loader.loads
        found = crash_search.owners(loss.modules, loads.values())
        return found[0] if len(found) == 1 else loads.get(loss.number)

    def _take_out(self, slot: Slot, what: str) -> None:
        rig = self._rig
        message = f"{slot.plugin.name} {what}; audio passes through until it is reloaded"
        slot.mark_crashed(message)
        rig.loader.forget(slot)
        if rig.model.has(slot):
            rig.events.emit(SlotChanged(slot))
            rig.events.emit(RigChanged())
            rig.events.notice("error", message, slot)

    def _eliminate(self, loss: Loss) -> None:
        # The slot that came last is the likeliest.
        running = sorted(self._rig.model.slots.values(), key=lambda slot: -slot.number)
        running = [slot for slot in running if slot.number]
        candidates = crash_search.owners(loss.modules, running) or running
        out, cleared = self._elimination.crashed(candidates, time.monotonic())
        if cleared and cleared.status == "crashed" and _SUSPECTED in (cleared.message or ""):
            cleared.status, cleared.message = "running", None
            self._rig.events.notice("info", "it was not the cause, and is back", cleared)
        for slot in out:
            self._take_out(slot, _SUSPECTED)

    async def _repair(self) -> None:
        rig = self._rig
        async with rig.sync.lock:
            while not await self._rebuilt():
                _log.info("Trying another engine")
            self._built_at = time.monotonic()
            rig.edits.unheard_since, self._card_is_gone = math.inf, False
            rig.link.whole.set()
        rig.events.emit(RigChanged())

    async def _rebuilt(self) -> bool:
        rig = self._rig
        if (tries := self._failures - _FREE_TRIES) >= 0:
            await asyncio.sleep(min(_FIRST_PAUSE * 2 ** min(tries, 10), _LONGEST_PAUSE))
        on_card = not self._card_is_gone and rig.audio.card != VIRTUAL
        try:
            rig.sync.engine_lost()
            await rig.link.connect(EngineProcess())
            rig.restarts += 1
            async with asyncio.timeout(_OPEN_CARD_SECONDS if on_card else None):
                await rig.audio.reopen(on_card=on_card)
            await rig.sync.load_all()
            if rig.sync.live:
                await rig.sync.place()
                await rig.audio.start()
        except EngineLostError:
            # A driver that crashes on opening must not keep the rig down.
            self._card_is_gone |= self._failures >= _FREE_TRIES
            return False
        except Exception as error:
            expected = isinstance(error, PlugwireError | OSError)
            _log.warning("The engine did not start: %s", error, exc_info=not expected)
            self._failures += 1
            await rig.link.end(Loss("did not start", device=True))
            return False
        return rig.link.connected

    async def _return_to_card(self) -> None:
        rig, refusals = self._rig, 0
        while True:
            await asyncio.sleep(LOOK_SECONDS)
            if not (rig.outbox.attached and rig.audio.stranded):
                continue
            await device_search.wait_for(rig.audio.card, refusals)
            if refusals and rig.takes.running:
                continue
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_LAST_STATES_SECONDS):
                    await rig.states.catch_up()
            # PortAudio lists devices once in a process, so only a new engine can see the card.
            async with rig.sync.lock:
                if rig.audio.stranded:
                    await rig.link.end(device_search.RETURNED)
            await rig.link.whole.wait()
            refusals = refusals + 1 if rig.audio.stranded else 0
