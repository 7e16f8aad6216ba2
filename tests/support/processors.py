"""Drives a Python processor through its C function, as the core does."""

import contextlib
import textwrap

import numpy as np
from plugwire._core import ffi

from plugwire.formats.python import loader as python_loader
from plugwire.formats.python import plugin as python_plugin
from plugwire.hosting import Setup

HEADER = "import math\nimport numpy as np\nfrom plugwire.sdk import *\n"
CAPACITY = 64
PROCESS = "int32_t(*)(void *, pw_process_data *)"


class RecordingHost:
    def __init__(self):
        self.calls = []

    def __getattr__(self, name):
        return lambda *arguments: self.calls.append((name, *arguments))

    def running_plugin_code(self):
        return contextlib.nullcontext()


def write(folder, source, name="processor.py"):
    """Saves a source that defines the class P, and returns its spec."""
    path = folder / name
    path.write_text(HEADER + textwrap.dedent(source))
    return f"{path}:P"


class Bench:
    def __init__(self, location, channels=2, max_block=128, rate=48000, **setup):
        self.host = RecordingHost()
        self.info, _ = python_loader.describe(location)
        self.plugin = python_plugin.load(self.info, self.host)
        self.processor = self.plugin._processor
        self.activate(Setup(rate, max_block, channels, **setup))

    def activate(self, setup):
        self.activation = activation = self.plugin.activate(setup)
        self._kept = []
        self.data = data = ffi.new("pw_process_data *")
        data.inputs, self.inputs = self._buses(activation.inputs, setup.max_block)
        data.outputs, self.outputs = self._buses(activation.outputs, setup.max_block)
        data.input_changes, data.output_changes = self._changes(), self._changes()
        data.input_events = self._new("pw_events *")
        data.input_events.events = self._new("pw_event[]", CAPACITY)
        data.context = self._new("pw_context *")
        self.function = ffi.cast(
            "int32_t(*)(void *, pw_process_data *)", activation.process_address
        )

    def id(self, name):
        return getattr(self.processor, name).id

    def normalized(self, name, plain):
        return self.plugin.from_plain(self.id(name), plain)

    def run(self, audio=128, events=(), **queues):
        """Takes the input or a number of frames (0 flushes), and points by attribute name."""
        data = self.data
        data.frames = frames = audio if isinstance(audio, int) else audio.shape[1]
        data.input_count = len(self.inputs) if frames else 0
        data.output_count = len(self.outputs) if frames else 0
        if self.inputs:
            self.inputs[0][:, :frames] = 1 if isinstance(audio, int) else audio
        data.input_changes.count, data.output_changes.count = len(queues), 0
        for index, (name, points) in enumerate(queues.items()):
            queue = data.input_changes.queues[index]
            queue.id, queue.count = self.id(name), len(points)
            queue.points[0 : len(points)] = points
        data.input_events.count = len(events)
        data.input_events.events[0 : len(events)] = list(events)
        self.result = self.function(ffi.NULL, data)
        return self.outputs[0][:, :frames].copy()

    def reported(self, name):
        changes = self.data.output_changes
        (queue,) = (q for q in changes.queues[0 : changes.count] if q.id == self.id(name))
        return self.plugin.to_plain(queue.id, queue.points[queue.count - 1].value)

    def _new(self, *arguments):
        self._kept.append(ffi.new(*arguments))
        return self._kept[-1]

    def _buses(self, buses, max_block):
        raw = self._new("pw_bus[]", len(buses))
        arrays = [np.zeros((bus.channels, max_block), np.float32) for bus in buses]
        for bus, array in zip(raw, arrays, strict=True):
            bus.channels = len(array)
            bus.buffers = self._new(
                "float *[]", [ffi.cast("float *", r.ctypes.data) for r in array]
            )
        return raw, arrays

    def _changes(self):
        changes = self._new("pw_changes *")
        changes.capacity, changes.queues = CAPACITY, self._new("pw_queue[]", CAPACITY)
        for queue in changes.queues[0:CAPACITY]:
            queue.capacity, queue.points = CAPACITY, self._new("pw_point[]", CAPACITY)
        return changes


def note_on(offset, pitch, velocity=1.0):
    return {"offset": offset, "type": 0, "on": {"pitch": pitch, "velocity": velocity}}


def note_off(offset, pitch):
    return {"offset": offset, "type": 1, "off": {"pitch": pitch}}
