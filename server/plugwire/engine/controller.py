"""Keeps a plug-in's controller in step with what its processor was really sent."""

import numpy as np

from plugwire import midi
from plugwire.engine.component_handler import ComponentHandler
from plugwire.engine.ipc.messages import ParameterReport, PluginEdit, Reading, SlotReport
from plugwire.hosting import (
    HOST_BYPASS,
    ParameterFlags,
    ParameterGroup,
    ParameterInfo,
    Plugin,
    snap,
)

_MOST_LABELS = 128
_MOST_LIST_LABELS = 4096
# No plug-in assigns this many of its real parameters to MIDI controllers.
_FEWEST_STAND_INS = 120
# Many controllers keep their values as 32-bit floats.
_ROUNDING = 1e-6
# A bend's centre may be 8192 of 16383, or 64 of 127.
_NEAR_REST = 0.005


class Controller:
    """The engine's view of one plug-in's edit controller.

    Parameters go by index, in the order of their IDs. Call it inside running_plugin_code.
    """

    def __init__(self, plugin: Plugin, handler: ComponentHandler) -> None:
        self._plugin = plugin
        self._handler = handler
        self._declared = plugin.parameters()
        self.infos = sorted(self._declared, key=lambda info: info.id)
        self.index_of = {info.id: index for index, info in enumerate(self.infos)}
        self.shown = np.array([plugin.get_value(info.id) for info in self.infos], np.float64)
        """What the controller is known to hold."""
        self.read_midi_map()

    def read_midi_map(self) -> None:
        self._controllers = {
            source: self.index_of[param]
            for source, param in self._plugin.midi_map().items()
            if param in self.index_of
        }
        self._midi_targets = set(self._controllers.values())
        self._stand_ins = self._midi_targets if len(self._midi_targets) >= _FEWEST_STAND_INS else ()
        self.springs = self._find_springs()
        """By index, where each parameter that is a pedal, a bend or pressure rests."""
        self.targets = {
            source: (index, self._is_listed(index))
            for source, index in self._controllers.items()
            if not self.is_program(index)
        }
        """The index that each channel's controller moves, and whether that is listed."""

    def _find_springs(self) -> dict[int, float]:
        """A knob that merely listens to one of those is a setting, and does not rest there."""
        rests: dict[int, set[float | None]] = {}
        for (_, controller), index in self._controllers.items():
            rests.setdefault(index, set()).add(midi.AT_REST.get(controller))
        return {
            index: rest
            for index, (rest, *others) in rests.items()
            if rest is not None and not others and self.is_setting(index)
            if not self._is_listed(index) or abs(self.infos[index].default - rest) < _NEAR_REST
        }

    def pressed(self) -> dict[int, float]:
        """The springs that are not at rest."""
        return {
            index: rest
            for index, rest in self.springs.items()
            if min(abs(self.shown[index] - at) for at in (rest, self.infos[index].default))
            > _ROUNDING
        }

    def read_infos(self) -> bool:
        """Returns False, and keeps the old ones, if the set of parameters is another."""
        declared = self._plugin.parameters()
        if {info.id for info in declared} != self.index_of.keys():
            return False
        self._declared = declared
        self.infos = sorted(declared, key=lambda info: info.id)
        return True

    def show(self, index: int, value: float) -> None:
        self._handler.answering = param = self.infos[index].id
        try:
            self._plugin.set_value(param, value)
        finally:
            self._handler.answering = None
        self.shown[index] = value

    def reread(self, *, everything: bool) -> list[int]:
        """Returns the parameters that the plug-in moved by itself.

        The others are left alone, as an edit may have reached the processor and not yet the
        controller.
        """
        values = np.array([self._plugin.get_value(info.id) for info in self.infos], np.float64)
        moved = np.abs(values - self.shown) > (-1 if everything else _ROUNDING)
        # The host's bypass is no part of the plug-in's state.
        moved &= np.array([info is not HOST_BYPASS for info in self.infos], bool)
        self.shown[moved] = values[moved]
        return [int(index) for index in np.flatnonzero(moved)]

    def is_program(self, index: int) -> bool:
        return ParameterFlags.IS_PROGRAM_CHANGE in self.infos[index].flags

    def is_meter(self, index: int) -> bool:
        return ParameterFlags.IS_READ_ONLY in self.infos[index].flags and not self.is_program(index)

    def is_setting(self, index: int) -> bool:
        """Whether a processor can be told its value again and nothing else comes of it."""
        return not (
            ParameterFlags.IS_READ_ONLY in self.infos[index].flags or self.is_program(index)
        )

    def _is_offered(self, index: int) -> bool:
        flags = self.infos[index].flags
        stands_for_midi = index in self._midi_targets and ParameterFlags.CAN_AUTOMATE not in flags
        return ParameterFlags.IS_HIDDEN not in flags and not stands_for_midi

    def _is_listed(self, index: int) -> bool:
        """Stand-ins for MIDI controllers are at most reported, for rigs that have their lanes."""
        return self._is_offered(index) and index not in self._stand_ins

    def _is_reported(self, index: int) -> bool:
        # DPF hides its program parameter, which is the only way to its programs.
        return self._is_offered(index) or self.is_program(index)

    def unreported(self, edits: list[PluginEdit]) -> dict[int, float]:
        """By index, the values that these edits give to parameters that only the engine knows."""
        return {
            index: snap(edit.value, self.infos[index].step_count)
            for edit in edits
            if edit.phase == "perform" and edit.param != edit.answers
            if (index := self.index_of.get(edit.param)) is not None and not self._is_reported(index)
        }

    def readings(self, indices: list[int]) -> list[Reading]:
        return [self._reading(index) for index in indices if self._is_reported(index)]

    def _reading(self, index: int) -> Reading:
        param, value = self.infos[index].id, float(self.shown[index])
        return Reading(
            param, value, self._plugin.to_text(param, value), self._plugin.to_plain(param, value)
        )

    def _labels(self, info: ParameterInfo, groups: list[ParameterGroup]) -> tuple[str, ...]:
        if ParameterFlags.IS_PROGRAM_CHANGE in info.flags:
            for group in groups:
                if group.id == info.group_id and len(group.programs) == info.step_count + 1:
                    return group.programs
        is_list = info.flags & (ParameterFlags.IS_LIST | ParameterFlags.IS_PROGRAM_CHANGE)
        steps = info.step_count
        if not (steps or is_list) or steps >= (_MOST_LIST_LABELS if is_list else _MOST_LABELS):
            return ()
        return tuple(self._plugin.to_text(info.id, n / (steps or 1)) for n in range(steps + 1))

    def report(self) -> SlotReport:
        groups = self._plugin.groups()
        parameters = [
            ParameterReport(
                info,
                index,
                self._is_listed(index),
                self._reading(index),
                self._plugin.to_plain(info.id, 0.0),
                self._plugin.to_plain(info.id, 1.0),
                self._labels(info, groups),
                self._plugin.to_text(info.id, 0.0),
                self._plugin.to_text(info.id, 1.0),
            )
            for info in self._declared
            if self._is_reported(index := self.index_of[info.id])
        ]
        return SlotReport(parameters, groups, self._controllers, self._plugin.files(), self.springs)
