"""The controller's half of a plug-in: parameters, their text, units and mappings."""

import math
from contextlib import ExitStack
from ctypes import byref, c_double, c_uint32
from functools import partial

from plugwire.formats import typed
from plugwire.formats.scales import Scale, scale_of
from plugwire.formats.text import BOUNDLESS, tidy
from plugwire.formats.vst3 import interfaces, structs
from plugwire.formats.vst3.module import query_into
from plugwire.formats.vst3.objects import Reference
from plugwire.formats.vst3.structs import String128, normalized, wide_text
from plugwire.hosting import (
    MAX_PARAMETER_ID,
    MIDI_CHANNELS,
    PITCH_BEND,
    ParameterFlags,
    ParameterGroup,
    ParameterInfo,
)
from plugwire.system.vst3 import OK, uid_bytes

_NO_PARAMETER = 0xFFFFFFFF
_KNOWN_FLAGS = sum(ParameterFlags)
_NO_HOST_EDITING = (
    ParameterFlags.CAN_AUTOMATE | ParameterFlags.IS_READ_ONLY | ParameterFlags.IS_HIDDEN
)
# What Steinberg's SDK writes for the ends of a parameter that was given no scale.
_UNSCALED = {0.0: "0.0000", 1.0: "1.0000"}


class Controls:
    """A plug-in's parameters, read and set through its edit controller.

    A plug-in with no controller has no parameters, and its conversions change nothing.
    """

    def __init__(self, controller: Reference | None, cleanup: ExitStack) -> None:
        def optional(interface: interfaces.Interface) -> Reference | None:
            return query_into(cleanup, controller, interface) if controller else None

        self._controller = controller
        self._units = optional(interfaces.UNIT_INFO)
        self._midi = optional(interfaces.MIDI_MAPPING)
        self._remap = optional(interfaces.REMAP)
        self._host_editing = optional(interfaces.HOST_EDITING)
        self._infos: dict[int, ParameterInfo] | None = None
        self._scales: dict[int, Scale] = {}
        self._maximum_texts: dict[int, str] = {}
        """Of the parameters whose plain values are not the controller's own."""

    def parameters(self) -> list[ParameterInfo]:
        if not self._controller:
            return []
        found: dict[int, ParameterInfo] = {}
        for index in range(self._controller.get_parameter_count()):
            record = structs.ParameterRecord()
            if self._controller.get_parameter_info(index, byref(record)) != OK:
                continue
            if record.id <= MAX_PARAMETER_ID and record.id not in found:
                found[record.id] = ParameterInfo(
                    id=record.id,
                    title=wide_text(record.title),
                    units=self._true_units(record.id, wide_text(record.units)),
                    step_count=max(record.step_count, 0),
                    default=normalized(record.default),
                    flags=ParameterFlags(record.flags & _KNOWN_FLAGS),
                    group_id=record.unit_id,
                )
        self._infos, self._scales, self._maximum_texts = found, {}, {}
        return list(found.values())

    def _true_units(self, param: int, units: str) -> str:
        """None for a text that is only the normalized value. Seconds may well end at 1."""
        if units.strip() in ("", "s", "sec"):
            return units
        unscaled = all(self._own_text(param, end) == text for end, text in _UNSCALED.items())
        return "" if unscaled else units

    def _info(self, param: int) -> ParameterInfo:
        if self._infos is None:
            self.parameters()
        return (self._infos or {}).get(param) or ParameterInfo(param, "")

    def groups(self) -> list[ParameterGroup]:
        if not self._units:
            return []
        programs = _program_lists(self._units)
        found: dict[int, ParameterGroup] = {}
        for index in range(self._units.get_unit_count()):
            record = structs.UnitRecord()
            if self._units.get_unit_info(index, byref(record)) == OK:
                names = programs.get(record.program_list, ())
                unit = ParameterGroup(record.id, record.parent_id, wide_text(record.name), names)
                found.setdefault(unit.id, unit)
        return list(found.values())

    def midi_map(self) -> dict[tuple[int, int], int]:
        if not self._midi:
            return {}
        assigned = {}
        for channel in range(MIDI_CHANNELS):
            for number in range(PITCH_BEND + 1):
                param = c_uint32(_NO_PARAMETER)
                result = self._midi.get_assignment(0, channel, number, byref(param))
                if result == OK and param.value <= MAX_PARAMETER_ID:
                    assigned[channel, number] = param.value
        return assigned

    def get_value(self, param: int) -> float:
        return normalized(self._controller.get_value(param)) if self._controller else 0.0

    def set_value(self, param: int, value: float) -> None:
        if not self._controller:
            return
        # The result is ignored: many controllers answer false for a value that did not change.
        if self._host_editing and not self._info(param).flags & _NO_HOST_EDITING:
            self._host_editing.begin(param)
            self._controller.set_value(param, normalized(value))
            self._host_editing.end(param)
        else:
            self._controller.set_value(param, normalized(value))

    def to_text(self, param: int, value: float) -> str:
        return tidy(self._own_text(param, value))

    def _own_text(self, param: int, value: float) -> str:
        """Falls back on the plain value when the plug-in has no text."""
        text = String128()
        if self._controller and self._controller.to_text(param, normalized(value), text) == OK:
            return wide_text(text)
        return f"{self._own_plain(param, value):.6g}"

    def from_text(self, param: int, text: str) -> float | None:
        parse, show = partial(self._parse, param), partial(self._own_text, param)
        return typed.read(text, self._info(param), parse, show)

    def _parse(self, param: int, text: str) -> float | None:
        # A buffer of full size, as plug-ins copy all of it or edit it in place.
        buffer = String128.from_buffer_copy(structs.wide_bytes(text, 128).ljust(256, b"\0"))
        value = c_double(math.nan)
        if not self._controller or self._controller.from_text(param, buffer, byref(value)) != OK:
            return None
        return None if math.isnan(value.value) else normalized(value.value)

    def to_plain(self, param: int, value: float) -> float:
        return _bounded(self._scale(param).to_plain(normalized(value)))

    def from_plain(self, param: int, plain: float) -> float:
        return self._scale(param).from_plain(plain)

    def _scale(self, param: int) -> Scale:
        if param not in self._scales:
            own = Scale(partial(self._own_plain, param), partial(self._own_value, param))
            scale = scale_of(self._info(param), own, partial(self._own_text, param))
            self._scales[param] = scale
            if scale is not own:
                self._maximum_texts[param] = self._own_text(param, 1)
        return self._scales[param]

    def _ranges_moved(self) -> bool:
        return any(self._own_text(param, 1) != text for param, text in self._maximum_texts.items())

    def _own_plain(self, param: int, value: float) -> float:
        value = normalized(value)
        plain: float = self._controller.to_plain(param, value) if self._controller else value
        return value if math.isnan(plain) else _bounded(plain)

    def _own_value(self, param: int, plain: float) -> float:
        return normalized(self._controller.from_plain(param, plain) if self._controller else plain)

    def remap(self, old_class_id: str, old_param: int) -> int | None:
        try:
            old_uid = uid_bytes(old_class_id)
        except ValueError:
            return None  # A Python processor's ID, which no VST3 plug-in can know.
        param = c_uint32(_NO_PARAMETER)
        if not self._remap or self._remap.get_compatible_id(old_uid, old_param, byref(param)) != OK:
            return None
        return param.value if param.value <= MAX_PARAMETER_ID else None


def _bounded(plain: float) -> float:
    return max(-BOUNDLESS, min(plain, BOUNDLESS))


def _program_lists(units: Reference) -> dict[int, tuple[str, ...]]:
    def name(program_list: int, index: int) -> str:
        text = String128()
        named = units.get_program_name(program_list, index, text) == OK
        return (wide_text(text) if named else "") or f"Program {index + 1}"

    lists = {}
    for index in range(units.get_program_list_count()):
        record = structs.ProgramListRecord()
        if units.get_program_list_info(index, byref(record)) == OK:
            lists[record.id] = tuple(name(record.id, program) for program in range(record.count))
    return lists
