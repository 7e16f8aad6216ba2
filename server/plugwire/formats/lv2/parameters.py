"""An LV2 plug-in's controls, programs and MIDI controllers, as one list of parameters."""

import math
from collections.abc import Mapping

from plugwire.errors import PlugwireError
from plugwire.formats.lv2._adapter import lib
from plugwire.formats.lv2.control import Control, Declaration
from plugwire.formats.lv2.description import Description
from plugwire.hosting import (
    MIDI_CHANNELS,
    PITCH_BEND,
    ParameterFlags,
    ParameterGroup,
    ParameterInfo,
)

PROGRAM: int = lib.PW_LV2_PROGRAM_ID
_PROGRAM_FLAGS = ParameterFlags.IS_LIST | ParameterFlags.IS_PROGRAM_CHANGE


class Parameters:
    """The part of `hosting.Plugin` that VST3 calls the controller. It runs no plug-in code."""

    def __init__(self, description: Description, programs: tuple[str, ...]) -> None:
        self._controls = description.controls
        self._by_key = {control.key: control for control in self._controls}
        self._by_id = {control.id: control for control in self._controls}
        self._programs = programs if len(programs) > 1 else ()
        names = dict.fromkeys(["", *(control.declared.group for control in self._controls)])
        self._group_ids = {name: number for number, name in enumerate(names)}
        self._midi = {
            (channel, number): lib.PW_LV2_FIRST_MIDI_ID + 256 * channel + number
            for channel in range(MIDI_CHANNELS if description.takes_midi else 0)
            for number in range(PITCH_BEND + 1)
        }
        self._by_id |= dict.fromkeys(self._midi.values(), Control(Declaration("", ""), 0))
        if self._programs:
            points = {float(index): name for index, name in enumerate(programs)}
            choice = Declaration("", "", traits={"enumeration"}, points=points)
            self._by_id[PROGRAM] = Control(choice, PROGRAM)
        self._values = {info.id: info.default for info in self.parameters()}

    def _show(self, held: Mapping[str, float]) -> None:
        """Takes on the values that ports and properties hold."""
        for key, value in held.items():
            if (control := self._by_key.get(key)) and not control.declared.output:
                self._values[control.id] = control.from_port(value)

    def parameters(self) -> list[ParameterInfo]:
        infos = [
            ParameterInfo(
                control.id,
                control.title,
                control.declared.units,
                control.steps,
                control.from_port(control.initial),
                control.flags,
                self._group_ids[control.declared.group],
            )
            for control in self._controls
        ]
        if self._programs:
            infos.append(
                ParameterInfo(PROGRAM, "Program", "", len(self._programs) - 1, 0, _PROGRAM_FLAGS)
            )
        return infos + [
            ParameterInfo(
                param,
                f"MIDI {channel + 1} controller {number}",
                default=0.5 if number == PITCH_BEND else 0.0,
                flags=ParameterFlags.IS_HIDDEN,
            )
            for (channel, number), param in self._midi.items()
        ]

    def groups(self) -> list[ParameterGroup]:
        named = [ParameterGroup(id, 0, name) for name, id in self._group_ids.items() if id]
        return [ParameterGroup(0, -1, "Root", self._programs), *named]

    def midi_map(self) -> dict[tuple[int, int], int]:
        return self._midi

    def get_value(self, param: int) -> float:
        self._control(param)
        return self._values[param]

    def set_value(self, param: int, value: float) -> None:
        self._control(param)
        self._values[param] = _clamped(value)

    def to_text(self, param: int, value: float) -> str:
        return self._control(param).to_text(_clamped(value))

    def from_text(self, param: int, text: str) -> float | None:
        return self._control(param).from_text(text)

    def to_plain(self, param: int, value: float) -> float:
        return self._control(param).to_plain(_clamped(value))

    def from_plain(self, param: int, plain: float) -> float:
        return self._control(param).from_plain(plain)

    def _control(self, param: int) -> Control:
        if param not in self._by_id:
            raise PlugwireError(f"the plug-in has no parameter with the ID {param}")
        return self._by_id[param]


def _clamped(value: float) -> float:
    if math.isnan(value):
        raise PlugwireError("a parameter's value cannot be NaN; use 0 to 1")
    return min(max(float(value), 0.0), 1.0)
