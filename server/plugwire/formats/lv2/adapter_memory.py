"""The memory that the C adapter works in: its struct, its controls and the ports' buffers."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from plugwire.formats.lv2 import uris
from plugwire.formats.lv2._adapter import ffi, lib
from plugwire.formats.lv2.description import Description
from plugwire.hosting import Setup
from plugwire.system import c_library

SLEEP = ffi.cast("int (*)(uint32_t)", c_library.address_of("usleep"))
SEQUENCE_SIZE = 1 << 17
"""The least that an atom port gets, which is room for PW_LV2_MOST_MIDI messages and more."""
_RING_SIZE = 1 << 20
_ALIGNMENT = 64
_LATENCY_PATIENCE_SECONDS = 0.05


class AdapterMemory:
    """One plug-in's `pw_lv2_instance`. It outlives the LV2 instances that it runs."""

    def __init__(self, description: Description) -> None:
        self._description = description
        self._kept: list[Any] = []
        self.c = c = ffi.new("pw_lv2_instance *")
        self.connections: dict[int, Any] = dict.fromkeys(description.unknown_ports, ffi.NULL)
        """What each port is connected to, by its index."""
        self.controls: dict[str, Any] = {}
        """The `pw_lv2_control` of each key, in the order of the C array."""
        uris.fill_urids(c.urids)
        for ring in (c.requests, c.responses, c.files):
            ring.capacity = _RING_SIZE
            ring.bytes, ring.message = (_aligned("uint8_t", _RING_SIZE, self._kept) for _ in "ab")
        self._add_controls()
        self._add_atom_ports()
        self._offline = _aligned("float", 1, self._kept)
        c.tempo_port = 120
        for index, kind in description.host_ports.items():
            own = kind == "offline"
            self.connections[index] = self._offline if own else ffi.addressof(c, f"{kind}_port")

    def _add_controls(self) -> None:
        controls = sorted(self._description.controls, key=lambda control: control.id)
        self.c.control_count = len(controls)
        self.c.controls = _aligned("pw_lv2_control", len(controls), self._kept)
        for place, control in enumerate(controls):
            declared = control.declared
            self.controls[control.key] = c = self.c.controls + place
            c.id, c.scale, c.output = control.id, control.scale[0], declared.output
            c.trigger, c.inverted = control.is_trigger, control.is_bypass
            c.initial = c.value = c.port = control.initial
            if declared.port is None:
                c.property, c.type = uris.urid(control.key), uris.urid(declared.atom_type)
            else:
                self.connections[declared.port] = ffi.addressof(c, "port")

    def _add_atom_ports(self) -> None:
        ports = self._description.atom_ports
        self.c.atom_port_count = len(ports)
        self.c.atom_ports = _aligned("pw_lv2_atom_port", len(ports), self._kept)
        for place, port in enumerate(ports):
            size = max(port.least_size + 16, SEQUENCE_SIZE)
            # Some plug-ins take the room that is stated for the body, and add the header to it.
            buffer = self.connections[port.index] = _aligned("lv2_atom", size // 8 + 8, self._kept)
            takes = port.takes_midi, port.takes_time, port.takes_patches
            self.c.atom_ports[place] = (buffer, size, port.output, *takes)

    def resize(self, setup: Setup) -> None:
        """Makes the buffers for a rate and a block size, while nothing is connected."""
        description, c = self._description, self.c
        self._buffers: list[Any] = []

        def connect(index: int) -> Any:
            self.connections[index] = _aligned("float", setup.max_block, self._buffers)
            return self.connections[index]

        inputs, outputs = (
            [connect(index) for _, ports in layout for index in ports]
            for layout in (description.inputs, description.outputs)
        )
        c.input_count, c.output_count = len(inputs), len(outputs)
        c.inputs, c.outputs = self._arrays = [ffi.new("float *[]", b) for b in (inputs, outputs)]
        for index in description.cv_outputs:
            connect(index)
        for control in description.controls:
            own = self.controls[control.key]
            own.least, own.most = control.bounds(setup.rate)
            if control.declared.is_cv and control.declared.port is not None:
                own.cv = connect(control.declared.port)
        c.latency_patience = int(_LATENCY_PATIENCE_SECONDS * setup.rate)

    def prepare(self, setup: Setup) -> None:
        """Readies it for an activation, in which plug-ins may already read their ports."""
        c = self.c
        self._offline[0] = c.offline = setup.offline
        c.knows_time, c.midi_count, c.latency_differs_for = False, 0, 0
        for control in self.controls.values():
            control.reported = math.nan
            if not control.output and not control.property:
                control.port = min(max(control.value, control.least), control.most)

    def reset_ports(self) -> None:
        """A new instance knows neither the time nor the properties."""
        self.c.knows_time = False
        for control in self.controls.values():
            if control.property:
                control.port = control.initial

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keeps the audio thread and the worker out of the plug-in."""
        lib.pw_lv2_hold(self.c, SLEEP)
        try:
            yield
        finally:
            lib.pw_lv2_release(self.c)


def _aligned(kind: str, count: int, owner: list[Any]) -> Any:
    """Zeroed memory that suits any vector instruction, and lasts as long as `owner`."""
    owner.append(memory := ffi.new("char[]", count * ffi.sizeof(kind) + 2 * _ALIGNMENT))
    return ffi.cast(f"{kind} *", memory + -int(ffi.cast("uintptr_t", memory)) % _ALIGNMENT)
