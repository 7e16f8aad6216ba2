"""The engine's interface to the control process."""

import asyncio
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from plugwire._core import lib
from plugwire.engine.audio import devices
from plugwire.engine.audio.clocks import DEFAULT_RATE, open_clock
from plugwire.engine.audio.device import Clock, Device
from plugwire.engine.audio.device_watch import DeviceWatch, ask_for_realtime
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.event_dispatcher import EventDispatcher
from plugwire.engine.graph_manager import GraphManager
from plugwire.engine.ipc.messages import (
    OFFLINE,
    AudioReport,
    AudioRequest,
    Clip,
    Event,
    Loaded,
    Points,
    Progress,
    Reading,
    RenderJob,
    Score,
    SlotSettings,
    Topology,
)
from plugwire.engine.ipc.shared import Message
from plugwire.engine.slot import Slot
from plugwire.errors import PlugwireError
from plugwire.hosting import FileProperty, PluginInfo, State

if TYPE_CHECKING:
    from plugwire.engine.audio.files import InputFile
    from plugwire.engine.audio.kept_input import KeptInput

_FIRST_BLOCK_SECONDS = 5

_PROGRESS_SECONDS = 0.05
# A value that is searched for in the plug-in's text takes about 0.7 ms.
_CONVERSIONS_AT_ONCE = 100


class Service:
    """Answers the control process. Each public coroutine is one request."""

    def __init__(self, shared: Any, emit: Callable[[Event], None]) -> None:
        self.audio = AudioThread(shared)
        self._emit = emit
        self._manager = GraphManager(self.audio, emit)
        self.dispatcher = EventDispatcher(self.audio, self._manager, emit)
        self._clock: Clock | None = None
        self._watch: DeviceWatch | None = None
        self._input: InputFile | KeptInput | None = None

    async def list_devices(self) -> tuple[list[Device], str | None]:
        """With the reason, if there is nothing to play on."""
        found = devices.list_devices()
        return found, None if any(device.outputs for device in found) else devices.why_no_card()

    async def open(self, request: AudioRequest) -> AudioReport:
        """Stops any audio and prepares it anew. Plug-ins follow the new rate and block size."""
        async with self._manager.lock:
            await self.fade_out()
            self._input = file = None
            if request.input_file:
                from plugwire.engine.audio.files import InputFile

                self._input = InputFile(request.input_file)
            elif request.kept and request.offline:
                from plugwire.engine.audio.kept_input import KeptInput

                self._input = KeptInput(request.kept)
            if request.offline:
                rate = request.rate or (self._input.rate if self._input else DEFAULT_RATE)
                report = AudioReport(OFFLINE, rate, request.block, 0, request.outputs)
            else:
                self._clock = open_clock(self.audio, request)
                report = self._clock.report
            if self._input:
                seconds = self._input.frames_at(report.rate) / report.rate
                report = replace(report, inputs=self._input.channels, input_seconds=seconds)
                report = replace(report, notices=report.notices + self._input.notices)
                if not request.offline:
                    assert isinstance(self._input, InputFile)
                    file = self._input.whole(report.rate)
            self.audio.offline = request.offline
            inputs = report.inputs or max((clip.channels for clip in request.kept), default=0)
            self.audio.configure(report.rate, report.block, inputs, report.outputs, file)
            await self._manager.reactivate_all()
            return report

    async def set_kept_input(self, clips: tuple[Clip, ...]) -> tuple[str, ...]:
        """It then plays with the transport. Returns what is wrong with it."""
        from plugwire.engine.audio.kept_input import KeptInput

        clock, rate, channels = self._clock, round(self.audio.rate), self.audio.c.input_count
        start, sound, notices = 0, np.zeros((0, channels), np.float32), tuple[str, ...]()
        if clips and channels:
            kept = await asyncio.to_thread(KeptInput, clips)
            start, sound = await asyncio.to_thread(kept.held, rate, channels)
            notices = kept.notices
        async with self._manager.lock:
            if self._clock is clock:
                await self.audio.replace_file(start, sound)
        return notices

    async def command(self, messages: list[Message]) -> None:
        """Sets up the transport before audio starts."""
        self.audio.send(*messages)
        await self.audio.applied()

    async def start(self, *, fade_in: bool = False) -> str | None:
        """Returns once audio runs, with the reason if real-time priority was refused."""
        assert self._clock
        blocks = self.audio.shared.blocks
        if fade_in:
            async with self._manager.lock:
                await self._manager.start_afresh(fade_in=True)
        self.audio.flush(last=True)
        self._clock.start()
        self.audio.running = True
        self._watch = DeviceWatch(self.audio, self._clock, self._emit)
        try:
            async with asyncio.timeout(_FIRST_BLOCK_SECONDS):
                while self.audio.shared.blocks == blocks:
                    await asyncio.sleep(0.001)
        except TimeoutError:
            raise PlugwireError(f"{self._clock.report.device!r} asks for no audio") from None
        return await ask_for_realtime(self.audio)

    async def fade_out(self) -> None:
        """Stops the audio without a click."""
        if self.audio.running:
            await self.audio.fade_out()
        self.stop_audio()

    def stop_audio(self) -> None:
        for part in (self._watch, self._clock):
            if part:
                part.close()
        self._watch, self._clock, self.audio.running = None, None, False

    def close(self) -> None:
        self.stop_audio()
        self._manager.close()

    def _slot(self, slot_id: int) -> Slot:
        if slot_id not in self._manager.slots:
            raise PlugwireError("that plug-in has been unloaded; try again")
        return self._manager.slots[slot_id]

    async def load(
        self,
        slot_id: int,
        info: PluginInfo,
        state: State | None,
        saved_class: str,
        saved_ids: Collection[int],
        dual_mono: bool = False,
    ) -> Loaded:
        slot = self._manager.slots[slot_id] = Slot(slot_id, info, self.audio, dual_mono)
        return slot.restore(state, saved_class, saved_ids)

    async def settle(self, slot_id: int, settings: SlotSettings) -> list[Reading]:
        return self._slot(slot_id).settle(settings)

    async def discard(self, slot_id: int) -> None:
        """For a slot that was loaded and never placed."""
        if slot := self._manager.slots.pop(slot_id, None):
            slot.close()

    async def arrange(self, topology: Topology, essential: Collection[int] = ()) -> None:
        """Raises, with nothing changed, if one of the `essential` slots will not start."""
        async with self._manager.lock:
            self._manager.activate(topology, essential)
            await self._manager.arrange(topology)

    async def set_lanes(
        self, slot_id: int, lanes: dict[int, Points | None], sketch: bool = False
    ) -> None:
        if (slot := self._slot(slot_id)).handed_over:
            await slot.set_lanes(lanes, sketch)
        else:
            slot.preset_lanes(lanes)

    async def set_score(self, slot_id: int, score: Score) -> None:
        await self._slot(slot_id).set_score(score)

    async def mirror(self) -> None:
        """Sends every change so far ahead of the reply."""
        await self.audio.glided()
        with self._unhindered():
            self.dispatcher.mirror()
        await self.dispatcher.switch_programs()

    @contextmanager
    def _unhindered(self) -> Iterator[None]:
        """If this thread lost its core while it held the GIL, a Python processor would wait too."""
        if hurry := self._manager.runs_python:
            lib.pw_hurry(True)
        try:
            yield
        finally:
            if hurry:
                lib.pw_hurry(False)

    async def get_state(self, slot_id: int) -> State:
        await self.mirror()
        return self._slot(slot_id).get_state()

    async def set_state(self, slot_id: int, state: State) -> None:
        await self.mirror()
        async with self._manager.lock, self._manager.muting(slot := self._slot(slot_id)):
            held = slot.controller.pressed()
            try:
                slot.set_state(state)
            finally:
                self.dispatcher.reread(slot, everything=True)
                slot.lift_pedals(held)
        await self.mirror()

    async def set_file(self, slot_id: int, file_id: str, path: str | None) -> list[FileProperty]:
        """Returns the slot's files. Allowed from `load` on."""
        async with self._manager.lock, self._manager.muting(slot := self._slot(slot_id)):
            return slot.set_file(file_id, path)

    async def to_text(self, slot_id: int, param: int, value: float) -> str:
        with (slot := self._slot(slot_id)).calling():
            return slot.plugin.to_text(param, value)

    async def from_text(self, slot_id: int, param: int, text: str) -> float | None:
        with (slot := self._slot(slot_id)).calling():
            return slot.plugin.from_text(param, text)

    async def convert(
        self, slot_id: int, param: int, values: NDArray[np.float64], *, to_plain: bool
    ) -> NDArray[np.float64]:
        """Between normalized and plain values, in pieces that let the regular round go on."""
        converted: list[float] = []
        for start in range(0, len(values), _CONVERSIONS_AT_ONCE):
            if start:
                await asyncio.sleep(0)
            with (slot := self._slot(slot_id)).calling():
                convert = slot.plugin.to_plain if to_plain else slot.plugin.from_plain
                piece = values[start : start + _CONVERSIONS_AT_ONCE].tolist()
                converted += [convert(param, value) for value in piece]
        return np.array(converted, np.float64)

    async def render(self, job: RenderJob) -> None:
        """Raises PlugwireError if a plug-in stops, since the file would be missing its work."""
        from plugwire.engine.audio.offline import Render, RestartedEarlyError
        from plugwire.engine.audio.settling import settle

        next_progress = 0.0

        async def attend(done: float, total: float) -> None:
            await self.audio.applied()
            self.dispatcher.mirror(rendering=True)
            if restarting := self.dispatcher.start_restarts():
                await restarting
            for slot in self._manager.placed:
                if slot.fault:
                    cause = slot.fault.strip().rpartition("\n")[2]
                    raise PlugwireError(f"{slot.info.name} stopped the render: {cause}")
            nonlocal next_progress
            if done >= total or time.monotonic() > next_progress:
                next_progress = time.monotonic() + _PROGRESS_SECONDS
                self._emit(Progress(done, total))
                await asyncio.sleep(0)

        async def attempt(*, last: bool) -> None:
            self.audio.flush(last=True)
            # Tails are read, and smoothers reset, on activation: only now do they know the values.
            async with self._manager.lock:
                await self._manager.reactivate_all()
            await attend(0, 0)
            if not last:
                await settle(self.audio, self._manager, lambda: attend(0, 0))
            await Render(self.audio, self._manager, self._input, job, last).run(attend)

        try:
            await attempt(last=False)
        except RestartedEarlyError:
            self.audio.send(Message(0, lib.PW_STOP), Message(0, lib.PW_LOCATE))
            await attempt(last=True)
