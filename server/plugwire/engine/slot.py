"""One loaded plug-in: its life cycle, its lanes, and its values on both threads."""

import time
from collections.abc import Collection
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from plugwire import formats
from plugwire._core import ffi, lib
from plugwire.engine.active_plugin import MAX_NOTES, ActivePlugin, main_bus
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.component_handler import ComponentHandler
from plugwire.engine.controller import Controller
from plugwire.engine.ipc.messages import Loaded, Points, Reading, Score, SlotSettings
from plugwire.engine.ipc.shared import Message
from plugwire.engine.memory import Arena, address_of
from plugwire.engine.sequence import SampledSequence, targets_of
from plugwire.errors import PlugwireError
from plugwire.formats.dual_mono import DualMono
from plugwire.formats.host_bypass import WithBypass
from plugwire.hosting import (
    HOST_BYPASS,
    FileProperty,
    Plugin,
    PluginInfo,
    RestartFlags,
    Setup,
    State,
    snap,
)

# By then a plug-in's own edit has been to the control process and back.
_EDIT_ROUND_TRIP = 0.2


class SampledLane:
    """A lane as the audio thread reads it."""

    def __init__(self, points: Points, rate: float, steps: int) -> None:
        self.points = times, values = points
        if steps:
            values = np.minimum(steps, np.floor(values * (steps + 1))) / steps
        self._times = ffi.from_buffer("int64_t[]", np.rint(times * rate).astype(np.int64))
        self._values = ffi.from_buffer("double[]", np.ascontiguousarray(values))
        self.c = ffi.new("pw_lane *", [len(times), self._times, self._values])


class Slot:
    """The engine's side of a slot: the plug-in, its controller and its struct in the C core."""

    def __init__(self, slot_id: int, info: PluginInfo, audio: AudioThread, dual_mono: bool) -> None:
        self.id = slot_id
        self.info = info
        self.handler = ComponentHandler(slot_id, audio.shared)
        self.calling = self.handler.running_plugin_code
        self.active: ActivePlugin | None = None
        self.fault: str | None = None
        """Why it has stopped for good, if it has."""
        self.handed_over = False
        """Whether the audio thread has been given it."""
        self._audio = audio
        self._lanes: dict[int, SampledLane] = {}
        self._doubted: dict[int, float] = {}
        with self.calling(slow=True):
            setup = Setup(audio.rate, audio.max_block, 2, offline=audio.offline)
            load = DualMono if dual_mono else formats.load
            self.plugin: Plugin = WithBypass(load(info, self.handler, setup))

    def restore(self, state: State | None, saved_class: str, saved_ids: Collection[int]) -> Loaded:
        """Gives a newly loaded plug-in its saved state. Call `settle` next."""
        state_error = new_ids = None
        with self.calling(slow=True):
            try:
                if state:
                    self.set_state(state)
            except PlugwireError as error:
                state_error = str(error)
            if not (state or self._audio.offline):
                # Some sound otherwise once they have read their own state, as a replay's has.
                with suppress(PlugwireError):
                    self.set_state(self.plugin.get_state())
            raised = RestartFlags.PARAM_ID_MAPPING_CHANGED in self.handler.take_flags()
            if raised or saved_class != self.info.class_id:
                new_ids = {old: self.plugin.remap(saved_class, old) for old in saved_ids}
            self.controller = Controller(self.plugin, self.handler)
            return Loaded(self.controller.report(), new_ids, state_error)

    def settle(self, settings: SlotSettings) -> list[Reading]:
        """Builds the audio thread's side. Returns the values that were not the state's."""
        infos, index_of = self.controller.infos, self.controller.index_of
        self._arena = Arena()
        self.c = c = self._arena.new("pw_slot")
        c.id, c.param_count = self.id, len(infos)
        c.params = self._arena.new("pw_param", len(infos))
        if HOST_BYPASS in infos:
            c.bypass = c.params + index_of[HOST_BYPASS.id]
        c.engaged = self._arena.new("int32_t", len(infos))
        c.notes.events, c.notes.capacity = self._arena.new("pw_event", MAX_NOTES), MAX_NOTES
        c.controls = self._arena.new("pw_control", MAX_NOTES)
        c.sources, c.jumped = self._arena.new("pw_source", lib.PW_SOURCES), True
        self._targets = targets_of(self.controller)
        lib.pw_set_sequence(self._sample_score(settings.score))
        at_rest = {infos[index].id: rest for index, rest in self.controller.pressed().items()}
        known = self.controller.shown.copy()
        with self.calling():
            moved = self._show_values(at_rest | settings.values)
            readings = self.controller.readings(moved)
        self._values = self.controller.shown.copy()
        c.values = ffi.from_buffer("double[]", self._values)
        for index, info in enumerate(infos):
            param = c.params[index]
            param.id, param.steps, param.mode = info.id, info.step_count, lib.PW_OFF
            param.sent, param.value = known[index], self._values[index]
            param.picks_program = self.controller.is_program(index)
        self._programs = [c.params + i for i in range(len(infos)) if c.params[i].picks_program]
        for param_id, mode in settings.modes.items():
            c.params[index_of[param_id]].mode = mode
        for param_id in settings.held:
            param = c.params[index_of[param_id]]
            param.live = param.touched = True
        self.preset_lanes({index_of[param]: points for param, points in settings.lanes.items()})
        self.handler.take_edits()
        return readings

    def _show_values(self, values: dict[int, float]) -> list[int]:
        moved = []
        for param_id, value in values.items():
            index = self.controller.index_of[param_id]
            steps = self.controller.infos[index].step_count
            if abs(snap(value, steps) - snap(self.controller.shown[index], steps)) > 1e-7:
                self.controller.show(index, snap(value, steps))
                moved.append(index)
        return moved

    @property
    def is_effect(self) -> bool:
        """Whether its sound depends on what comes before it."""
        return bool(self.active and main_bus(self.active.activation.inputs))

    @property
    def awaits_program(self) -> bool:
        return any(param.withheld for param in self._programs)

    def resend_edits(self) -> None:
        """Sends again the edits that a withheld program overwrote when it was applied."""
        for index in np.flatnonzero(self._values != self.controller.shown).tolist():
            if self.controller.is_setting(index):
                self._audio.send(Message(0, lib.PW_RESEND, self.id, index))

    def activate(self, setup: Setup) -> None:
        with self.calling(slow=True):
            activation = self.plugin.activate(setup)
        self.active = ActivePlugin(setup, activation, len(self.controller.infos))

    def deactivate(self) -> None:
        with self.calling():
            self.plugin.deactivate()
        self.active = None

    def close(self) -> None:
        self.deactivate()
        with self.calling():
            self.plugin.close()

    def read_bus_names(self) -> None:
        if self.active:
            with self.calling():
                inputs, outputs = self.plugin.buses()
            self.active.activation = replace(self.active.activation, inputs=inputs, outputs=outputs)

    def _sample_lane(self, index: int, points: Points | None) -> Any:
        if not points:
            self._lanes.pop(index, None)
            return ffi.NULL
        steps = self.controller.infos[index].step_count
        self._lanes[index] = SampledLane(points, self._audio.rate, steps)
        return self._lanes[index].c

    def preset_lanes(self, lanes: dict[int, Points | None]) -> None:
        """Sets lanes by parameter index, while the slot is in no graph."""
        for index, points in lanes.items():
            self.c.params[index].lane = self._sample_lane(index, points)
        lib.pw_slot_init(self.c)

    async def set_lanes(self, lanes: dict[int, Points | None], sketch: bool = False) -> None:
        """Replaces lanes by parameter index, once the slot is in the graph."""
        retired = [self._lanes.get(index) for index in lanes]
        for index, points in lanes.items():
            steps = self.controller.infos[index].step_count
            address = address_of(self._sample_lane(index, points))
            self._audio.send(Message(address, lib.PW_LANE, self.id, index, steps, sketch))
        # A take that starts after this must not begin in the glide to a new lane.
        await self._audio.glided()
        retired.clear()

    async def resample_lanes(self) -> None:
        """Samples the lanes and notes anew, after a change of the rate or of the parameters."""
        infos = self.controller.infos
        changed = [i for i, info in enumerate(infos) if info.step_count != self.c.params[i].steps]
        lanes = {index: lane.points for index, lane in self._lanes.items()}
        await self.set_lanes(dict.fromkeys(changed) | lanes)
        self._targets = targets_of(self.controller)
        await self.set_score(self._sequence.score)

    def _sample_score(self, score: Score) -> Any:
        self._sequence = SampledSequence(self.c, score, self._targets, self._audio.rate)
        return self._sequence.c

    async def set_score(self, score: Score) -> None:
        """Replaces the notes and their mode, whether or not the slot is in the graph."""
        retired = self._sequence
        self._audio.send(Message(address_of(self._sample_score(score)), lib.PW_SEQUENCE))
        await self._audio.applied()
        del retired

    def lift_pedals(self, held: Collection[int]) -> None:
        """Those that a state has put down were being played when it was saved."""
        for index, rest in self.controller.pressed().items():
            if index not in held:
                self._send_adopt(index, rest)

    def doubt(self, param_id: int) -> None:
        """The controller moved by itself. If a lane or a hand overrules it, it must be told."""
        if (index := self.controller.index_of.get(param_id)) is not None:
            self._doubted[index] = time.monotonic() + _EDIT_ROUND_TRIP

    def adopt(self, param_id: int, value: float) -> None:
        """Gives the processor a value that the controller took by itself, unless a lane plays."""
        if (index := self.controller.index_of.get(param_id)) is not None:
            value = snap(value, self.controller.infos[index].step_count)
            self._send_adopt(index, value)

    def _send_adopt(self, index: int, value: float, *, processor_knows: bool = False) -> None:
        tell = not processor_knows and self.controller.is_setting(index)
        self._audio.send(Message(0, lib.PW_ADOPT, self.id, index, tell, value))

    def mirror(self, *, read: bool) -> tuple[list[Reading], bool]:
        """Tells the controller what moved. Also returns whether a program was among it."""
        values = self._values.copy()
        moved: list[int] = np.flatnonzero(values != self.controller.shown).tolist()
        for index in [index for index, due in self._doubted.items() if due < time.monotonic()]:
            del self._doubted[index]
            moved.append(index)
        if not moved:
            return [], False
        programs = [index for index in moved if self.controller.is_program(index)]
        with self.calling(), self.handler.loading() if programs else nullcontext():
            # A program goes alone: the values read back after it are what counts.
            for index in programs or moved:
                self.controller.show(index, float(values[index]))
            return self.controller.readings(programs or moved) if read else [], bool(programs)

    def reread(self, *, everything: bool = False) -> list[Reading]:
        with self.calling():
            moved = self.controller.reread(everything=everything)
            readings = self.controller.readings(moved)
        for index in moved:
            # A state reaches both halves. A program may have reached only the controller.
            self._send_adopt(index, self.controller.shown[index], processor_knows=everything)
        return readings

    def set_file(self, file_id: str, path: str | None) -> list[FileProperty]:
        with self.handler.loading():
            self.plugin.set_file(file_id, path)
            return self.plugin.files()

    def get_state(self) -> State:
        self._audio.flush()
        with self.calling():
            return self.plugin.get_state()

    def set_state(self, state: State) -> None:
        with self.handler.loading():
            self.plugin.set_state(state)
