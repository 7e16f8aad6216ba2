"""The process function that the core calls for a Python processor, on the audio thread."""

from types import CoroutineType, GeneratorType
from typing import Any

import numpy as np

from plugwire._core import ffi, lib
from plugwire.formats.python.loader import traceback_of
from plugwire.formats.python.queues import QueueReader
from plugwire.hosting import Host
from plugwire.sdk import Block, Note, Parameter, Processor, Setup, Transport
from plugwire.sdk._block import Audio, Curve
from plugwire.sdk._declaration import Values

FAILED: int = lib.PW_PROCESS_FAILED
"""Tells the core to pass the slot through."""
# What a `process` gives that returns or yields its audio, or that is `async`.
_MISTAKEN_RESULTS = (np.ndarray, GeneratorType, CoroutineType)


class ProcessFunction:
    """The process callback for one activation, during which the core moves none of the memory that
    it passes.
    """

    def __init__(
        self, processor: Processor, values: Values, setup: Setup, host: Host, failed: bool
    ) -> None:
        self.failed = failed
        self._processor = processor
        self._selectors = tuple(processor._declaration.programs)
        self._values = values
        self._setup = setup
        self._host = host
        self._block = Block(values, self._transport, self._put)
        self._queues = QueueReader(processor._declaration.by_id, self._block, setup.max_block)
        self._counts = np.arange(1.0, setup.max_block + 1)
        self._views: dict[int, tuple[Audio, Audio, Audio, Curve]] = {}
        self._notes: list[Note] = []
        self._data: Any = None
        self._input_bus: Any = None
        self._side_bus: Any = None
        self._output_bus: Any = None
        self._input_mask = (1 << setup.input_channels) - 1
        self._side_mask = (1 << setup.side_chain_channels) - 1
        self._output_mask = (1 << setup.output_channels) - 1
        self._callback = ffi.callback("int32_t(void *, pw_process_data *)", self._call, FAILED)
        self.address = int(ffi.cast("uintptr_t", self._callback))

    def _call(self, _instance: object, data: Any) -> int:
        try:
            self._data = data
            # Also after a failure, so that the saved state keeps up with the user's edits.
            self._queues.read(data.input_changes, data.frames)
            for selector in self._selectors:
                if selector in self._block.queues:
                    self._load_program(selector)
            if self.failed:
                return FAILED
            events = data.input_events
            if events and events.count:
                self._read_notes(events, data.frames)
            if data.frames:
                self._process(data.frames)
        except BaseException as error:
            if not self.failed:
                self.failed = True
                self._host.fail(traceback_of(error))
            return FAILED
        return 0

    def _process(self, frames: int) -> None:
        block = self._block
        views = self._views.get(frames) or self._make_views(frames)
        block.frames = frames
        block.input, block.side_chain, output, block._counts = views
        block.output = output
        bus, mask = self._input_bus, self._input_mask
        block.input_silent = bus is None or bus.silence & mask == mask
        bus, mask = self._side_bus, self._side_mask
        block.side_chain_silent = bus is None or bus.silence & mask == mask
        block.output_silent = False
        if self._notes:
            block.notes, self._notes = self._notes, []
        else:
            block.notes = ()
        output.fill(0)
        result = self._processor.process(block)  # type: ignore[func-returns-value]
        if block.output is not output or isinstance(result, _MISTAKEN_RESULTS):
            raise TypeError("process must be a plain def that writes: block.output[:] = ...")
        if block.output_silent:
            output.fill(0)
        self._output_bus.silence = self._output_mask if block.output_silent else 0

    def _load_program(self, selector: Parameter) -> None:
        """Makes a program's values jump on the selector's sample. Their own queues win."""
        queues, starts, values = self._block.queues, self._block._starts, self._values
        chosen = queues[selector][-1][1]
        program = self._processor._declaration.program_change(selector, starts[selector], chosen)
        offset = next(at for at, value in queues[selector] if value == chosen)
        for parameter, new in program.items():
            old = values[parameter]
            if parameter not in queues and new != old:
                queues[parameter] = [(offset - 1, old), (offset, new)] if offset else [(0, new)]
                starts[parameter], values[parameter] = old, new

    def _read_notes(self, events: Any, frames: int) -> None:
        """A flush has no frame to play them on, so its notes wait for the next block's first."""
        for event in events.events[0 : events.count]:
            offset = event.offset if frames else 0
            if event.type == lib.PW_POLY_PRESSURE:
                raw = event.pressure
                note = Note("pressure", offset, raw.pitch, raw.amount, raw.channel, raw.id)
            elif event.type in (lib.PW_NOTE_ON, lib.PW_NOTE_OFF):
                raw = event.on if event.type == lib.PW_NOTE_ON else event.off
                note = Note(
                    "on" if event.type == lib.PW_NOTE_ON else "off",
                    offset,
                    raw.pitch,
                    raw.velocity,
                    raw.channel,
                    raw.id,
                    raw.tuning,
                )
            else:
                continue
            self._notes.append(note)

    def _make_views(self, frames: int) -> tuple[Audio, Audio, Audio, Curve]:
        data, setup = self._data, self._setup
        if not self._views:
            inputs = iter([data.inputs[index] for index in range(data.input_count)])
            self._input_bus = next(inputs, None) if setup.input_channels else None
            self._side_bus = next(inputs, None) if setup.side_chain_channels else None
            self._output_bus = data.outputs[0]
            self._buffers = (
                self._whole(self._input_bus, setup.input_channels, writeable=False),
                self._whole(self._side_bus, setup.side_chain_channels, writeable=False),
                self._whole(self._output_bus, setup.output_channels, writeable=True),
            )
        main, side, output = (buffer[:, :frames] for buffer in self._buffers)
        self._views[frames] = views = (main, side, output, self._counts[:frames])
        return views

    def _whole(self, bus: Any, channels: int, writeable: bool) -> Audio:
        shape = (channels, self._setup.max_block)
        if bus is None:
            audio = np.zeros(shape, np.float32)
        else:
            memory = ffi.buffer(bus.buffers[0], bus.channels * shape[1] * ffi.sizeof("float"))
            audio = np.frombuffer(memory, np.float32).reshape(shape)
        audio.flags.writeable = writeable
        return audio

    def _transport(self) -> Transport:
        context = self._data.context
        if not context:
            return Transport()
        state = context.state
        return Transport(
            bool(state & lib.PW_CONTEXT_PLAYING),
            bool(state & lib.PW_CONTEXT_RECORDING),
            bool(state & lib.PW_CONTEXT_LOOPING),
            context.position,
            context.quarter_notes,
            context.bar_start,
            context.tempo,
            (context.numerator, context.denominator),
        )

    def _put(self, param: int, offset: int, value: float) -> None:
        if changes := self._data.output_changes:
            lib.pw_changes_put(changes, param, offset, value)
