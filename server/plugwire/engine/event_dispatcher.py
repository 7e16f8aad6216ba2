"""The main thread's regular round: mirrors values, and acts on what plug-ins asked for."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from plugwire._core import lib
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.graph_manager import GraphManager
from plugwire.engine.ipc.messages import (
    Event,
    Faulted,
    PluginEdited,
    Reading,
    Restarted,
    StateChanged,
    ValuesChanged,
)
from plugwire.engine.slot import Slot
from plugwire.errors import PlugwireError
from plugwire.hosting import RestartFlags as Flag

_NEEDS_REACTIVATION = Flag.IO_CHANGED | Flag.LATENCY_CHANGED | Flag.PREFETCHABLE_SUPPORT_CHANGED
_NEEDS_INFOS = Flag.PARAM_TITLES_CHANGED | Flag.MIDI_CC_ASSIGNMENT_CHANGED
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.03, 5.0


@dataclass
class _Record:
    """What the dispatcher remembers of one slot between rounds."""

    pause: float = 0.0
    """Doubles for as long as acting on a restart brings the next request."""
    next_restart: float = 0.0
    told_of_bad_output: bool = False


class EventDispatcher:
    """Polls the slots, and sends what has changed to the control process as events."""

    def __init__(
        self, audio: AudioThread, manager: GraphManager, emit: Callable[[Event], None]
    ) -> None:
        self._audio = audio
        self._manager = manager
        self._emit = emit
        self._records: WeakKeyDictionary[Slot, _Record] = WeakKeyDictionary()
        self._restarting: asyncio.Task[None] | None = None

    def mirror(self, *, rendering: bool = False) -> None:
        """A render has no remotes to tell of values, and no ring to bring edits back."""
        # Until then the audio thread shows values that the controllers have left behind.
        if not self._audio.caught_up:
            return
        changes: dict[int, list[Reading]] = {}
        new_programs = []
        # Python processors need the GIL, and would wait for it at each call if the two took turns.
        shares_gil = self._manager.runs_python
        for slot in self._working():
            if slot.awaits_program:
                continue
            if shares_gil:
                lib.pw_give_way(self._audio.c)
            with self._contained(slot):
                readings, program_changed = slot.mirror(read=not rendering)
                if readings:
                    changes[slot.id] = readings
                if program_changed:
                    new_programs.append(slot)
        if shares_gil:
            lib.pw_give_way(self._audio.c)
        if changes:
            self._emit(ValuesChanged(changes))
        for slot in new_programs:
            with self._contained(slot):
                self.reread(slot)
        for slot in self._manager.placed:
            self._pass_on(slot, rendering)

    async def switch_programs(self) -> None:
        """Mutes each slot whose program the core is withholding, which lets that through."""
        if not any(slot.awaits_program for slot in self._working()):
            return
        async with self._manager.lock:
            waiting = [slot for slot in self._working() if slot.awaits_program]
            async with self._manager.muting(*waiting):
                while not self._audio.caught_up:
                    await self._audio.applied()
                self.mirror()
                for slot in waiting:
                    slot.resend_edits()

    def _working(self) -> list[Slot]:
        return [slot for slot in self._manager.placed if slot.fault is None]

    @contextmanager
    def _contained(self, slot: Slot) -> Iterator[None]:
        """A processor whose hook raises stops alone, and the round goes on for the others."""
        try:
            yield
        except PlugwireError as error:
            self._manager.give_up_on(slot, str(error))

    def reread(self, slot: Slot, *, everything: bool = False) -> None:
        if readings := slot.reread(everything=everything):
            self._emit(ValuesChanged({slot.id: readings}, by_plugin=True))
            # Meters move all the time, and are no part of a state.
            index_of, is_meter = slot.controller.index_of, slot.controller.is_meter
            slot.handler.dirty |= not all(is_meter(index_of[reading.id]) for reading in readings)

    def _pass_on(self, slot: Slot, rendering: bool) -> None:
        handler, record = slot.handler, self._records.setdefault(slot, _Record())
        for edits in handler.take_edits():
            for edit in edits:
                if edit.phase == "perform":
                    slot.doubt(edit.param)
                    if rendering and edit.param != edit.answers:
                        slot.adopt(edit.param, edit.value)
            self._emit(PluginEdited(slot.id, edits, slot.controller.unreported(edits)))
        if handler.dirty:
            handler.dirty = False
            self._emit(StateChanged(slot.id))
        if failure := handler.failure:
            handler.failure = None
            self._manager.give_up_on(slot, failure)
        if slot.c.bad_blocks and not record.told_of_bad_output:
            record.told_of_bad_output = True
            message = "it put out NaN or infinity, and is muted whenever it does; try a reload"
            self._emit(Faulted(slot.id, message, stopped=False))

    def start_restarts(self) -> asyncio.Task[None] | None:
        """In a task of their own, so that values keep flowing while a slot fades."""
        if self._restarting and self._restarting.done():
            self._restarting.result()
            self._restarting = None
        if self._restarting is None and self._asking():
            self._restarting = asyncio.create_task(self._restart_all())
        return self._restarting

    def _asking(self) -> list[Slot]:
        return [
            slot
            for slot in self._working()
            if slot.handler.wants_restart
            and self._records.setdefault(slot, _Record()).next_restart <= time.monotonic()
        ]

    async def _restart_all(self) -> None:
        async with self._manager.lock:
            for slot in self._asking():
                with self._contained(slot):
                    await self._restart(slot, slot.handler.take_flags())
                record = self._records[slot]
                pause = min(max(2 * record.pause, _SHORTEST_PAUSE), _LONGEST_PAUSE)
                record.pause = pause if slot.handler.wants_restart else 0.0
                record.next_restart = time.monotonic() + record.pause

    async def _restart(self, slot: Slot, flags: Flag) -> None:
        reload, report = Flag.RELOAD_COMPONENT in flags, None
        if flags & _NEEDS_INFOS and not reload:
            with slot.calling():
                reload = not slot.controller.read_infos()
                slot.controller.read_midi_map()
        if not reload:
            if Flag.PARAM_VALUES_CHANGED in flags:
                self.reread(slot)
                await self._audio.applied()
            if flags & _NEEDS_INFOS:
                await slot.resample_lanes()
            if flags & _NEEDS_REACTIVATION:
                await self._manager.arrange(self._manager.topology, {slot.id})
            elif Flag.IO_TITLES_CHANGED in flags:
                slot.read_bus_names()
                self._manager.announce()
            if flags & (_NEEDS_INFOS | Flag.PARAM_VALUES_CHANGED):
                with slot.calling():
                    report = slot.controller.report()
        self._emit(Restarted(slot.id, flags, report, reload))
