"""Builds the buffers, queues and event lists for one activation of a plug-in."""

from typing import Any

from plugwire._core import ffi, lib
from plugwire.engine.memory import Arena
from plugwire.errors import PlugwireError
from plugwire.hosting import INFINITE_TAIL, Activation, Bus, Setup

MAX_NOTES = 1024
MAX_LATENCY_SECONDS = 30
# Enough for this many parameters to have a point on every sample of a block.
_DENSE_QUEUES = 256
_OUTPUT_POINTS = 4
# A processor may report on parameters that no controller lists.
_SPARE_QUEUES = 16


def main_bus(buses: tuple[Bus, ...]) -> Bus | None:
    return next((bus for bus in buses if bus.main and bus.channels), None)


class ActivePlugin:
    """The memory that the audio thread uses to call one activated plug-in."""

    def __init__(self, setup: Setup, activation: Activation, param_count: int) -> None:
        if any(
            bus.channels > lib.PW_MAX_CHANNELS for bus in activation.inputs + activation.outputs
        ):
            raise PlugwireError(f"the plug-in has a bus of over {lib.PW_MAX_CHANNELS} channels")
        self.setup = setup
        self.activation = activation
        self.latency = min(activation.latency, int(MAX_LATENCY_SECONDS * setup.rate))
        self._arena = Arena()
        self.c = c = self._arena.new("pw_plugin")
        c.process = ffi.cast("int32_t (*)(void *, pw_process_data *)", activation.process_address)
        c.instance = ffi.cast("void *", activation.instance_address)
        c.latency = self.latency
        c.tail = 1 << 62 if activation.tail == INFINITE_TAIL else activation.tail + self.latency
        c.data.mode = setup.process_mode
        self._add_buses()
        self._add_queues(param_count)
        c.events.events = self._arena.new("pw_event", MAX_NOTES)
        c.control_points = self._arena.new("pw_point", MAX_NOTES)
        lib.pw_plugin_init(c)

    @property
    def output_channels(self) -> int:
        bus = main_bus(self.activation.outputs)
        return bus.channels if bus else 0

    def _add_buses(self) -> None:
        c, inputs, outputs = self.c, self.activation.inputs, self.activation.outputs
        c.data.input_count, c.data.inputs = len(inputs), self._buffers(inputs)
        c.data.output_count, c.data.outputs = len(outputs), self._buffers(outputs)
        if bus := main_bus(inputs):
            c.main_in = c.data.inputs + inputs.index(bus)
        if bus := main_bus(outputs):
            c.main_out = c.data.outputs + outputs.index(bus)
        side = next((bus for bus in inputs if not bus.main), None)
        if side and side.channels and self.setup.side_chain:
            c.side_in = c.data.inputs + inputs.index(side)

    def _buffers(self, buses: tuple[Bus, ...]) -> Any:
        """Every bus gets real memory, used or not."""
        array = self._arena.new("pw_bus", len(buses))
        for index, bus in enumerate(buses):
            samples = self._arena.new("float", bus.channels * self.setup.max_block)
            array[index].channels = bus.channels
            array[index].silence = (1 << bus.channels) - 1
            array[index].buffers = self._arena.new("float *", bus.channels)
            for channel in range(bus.channels):
                array[index].buffers[channel] = samples + channel * self.setup.max_block
        return array

    def _add_queues(self, param_count: int) -> None:
        size = min(param_count, _DENSE_QUEUES) * self.setup.max_block + 4 * param_count
        queue_count = param_count + _SPARE_QUEUES
        for store in (self.c.whole, self.c.part):
            store.changes.queues = self._arena.new("pw_queue", queue_count)
            store.pool = self._arena.new("pw_point", size + 2 * param_count)
            store.pool_size = size
        output = self.c.output_changes
        output.capacity = queue_count
        output.queues = self._arena.new("pw_queue", queue_count)
        points = self._arena.new("pw_point", queue_count * _OUTPUT_POINTS)
        for index in range(queue_count):
            output.queues[index].capacity = _OUTPUT_POINTS
            output.queues[index].points = points + index * _OUTPUT_POINTS
