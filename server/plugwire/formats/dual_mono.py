"""Presents two linked copies of a mono plug-in, of any format, as one stereo plug-in."""

from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from typing import Any

from plugwire import formats
from plugwire._core import ffi, lib
from plugwire.hosting import (
    Activation,
    Bus,
    Host,
    PluginInfo,
    RestartFlags,
    Setup,
    State,
    is_mono,
)


class _QuietHost:
    """The right copy's host. The left copy speaks for both, except of a failure."""

    def __init__(self, host: Host) -> None:
        self._host = host

    def begin_edit(self, param: int) -> None: ...
    def perform_edit(self, param: int, value: float) -> None: ...
    def end_edit(self, param: int) -> None: ...
    def start_group_edit(self) -> None: ...
    def finish_group_edit(self) -> None: ...
    def set_dirty(self) -> None: ...
    def restart(self, flags: RestartFlags) -> None: ...

    def fail(self, details: str) -> None:
        self._host.fail(details)

    def running_plugin_code(self) -> AbstractContextManager[None]:
        return self._host.running_plugin_code()


class DualMono:
    """A hosting.Plugin. Whatever changes a copy goes to both, and the left answers questions.

    On a track that is not stereo, or if the plug-in is no longer mono, the left copy runs alone.
    """

    def __init__(self, info: PluginInfo, host: Host, setup: Setup) -> None:
        mono = replace(setup, channels=1)
        with ExitStack() as cleanup:
            self._left = left = formats.load(info, host, mono)
            cleanup.callback(left.close)
            self._right = formats.load(info, _QuietHost(host), mono)
            cleanup.callback(self._right.close)
            self.close = cleanup.pop_all().close
        self._right_is_behind = False
        """Whether it has missed queues."""
        self._memory: list[Any] = []
        """What the audio thread runs the pair by. It is empty while the left copy runs alone."""
        self.parameters, self.groups, self.midi_map = left.parameters, left.groups, left.midi_map
        self.get_value, self.get_state, self.files = left.get_value, left.get_state, left.files
        self.to_text, self.from_text, self.remap = left.to_text, left.from_text, left.remap
        self.to_plain, self.from_plain = left.to_plain, left.from_plain

    def set_value(self, param: int, value: float) -> None:
        self._left.set_value(param, value)
        self._right.set_value(param, value)

    def set_file(self, file_id: str, path: str | None) -> None:
        self._left.set_file(file_id, path)
        self._right.set_file(file_id, path)

    def set_state(self, state: State) -> None:
        self._left.set_state(state)
        self._right.set_state(state)

    def activate(self, setup: Setup) -> Activation:
        self.deactivate()
        left = self._left.activate(setup)
        if setup.channels != 2 or not is_mono(left.inputs, left.outputs):
            self._right_is_behind = True
            return left
        if self._right_is_behind:
            self._right.set_state(self._left.get_state())
            self._right_is_behind = False
        right = self._right.activate(setup)
        dual = ffi.new("pw_dual_mono *")
        self._memory.append(dual)
        for copy, activation in zip(dual.copies, (left, right), strict=True):
            copy.process = ffi.cast(ffi.typeof(copy.process), activation.process_address)
            copy.instance = ffi.cast("void *", activation.instance_address)
            buses = [ffi.new("pw_bus[]", len(each)) for each in (left.inputs, left.outputs)]
            copy.inputs, copy.outputs = buses
            self._memory += buses
        return replace(
            left,
            inputs=_doubled(left.inputs),
            outputs=_doubled(left.outputs),
            process_address=int(ffi.cast("uintptr_t", ffi.addressof(lib, "pw_dual_mono_process"))),
            instance_address=int(ffi.cast("uintptr_t", dual)),
        )

    def buses(self) -> tuple[tuple[Bus, ...], tuple[Bus, ...]]:
        inputs, outputs = self._left.buses()
        return (_doubled(inputs), _doubled(outputs)) if self._memory else (inputs, outputs)

    def deactivate(self) -> None:
        self._left.deactivate()
        self._right.deactivate()
        self._memory = []


def _doubled(buses: tuple[Bus, ...]) -> tuple[Bus, ...]:
    return tuple(replace(bus, channels=2 * bus.channels) for bus in buses)
