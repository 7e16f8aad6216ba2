"""Hands a Python processor its parameter queues, with the core drawing most of their curves."""

import struct
from typing import Any

import numpy as np

from plugwire._core import ffi, lib
from plugwire.sdk import Block, Parameter
from plugwire.sdk._block import Curve

_TRACE = struct.Struct("ddiIii")
_MOST_ROWS = 32


class QueueReader:
    """Reads each block's parameter queues for one processor."""

    def __init__(self, by_id: dict[int, Parameter], block: Block, max_block: int) -> None:
        self._by_id, self._block = by_id, block
        scales = [
            (p.id, bool(p.steps), p.log, p._origin, p._span, block._values[p])
            for _, p in sorted(by_id.items())
        ]
        self._table = np.full((min(len(scales), _MOST_ROWS), max_block), 0.0)
        self._memory = (
            ffi.new("pw_scale[]", scales),
            ffi.new("pw_trace[]", len(scales)),
            ffi.from_buffer("double[]", self._table),
        )
        self._c = ffi.new("pw_tracer *", (len(scales), *self._table.shape, *self._memory))
        self._traces = memoryview(ffi.buffer(self._memory[1]))
        self._table.flags.writeable = False
        self._rows: list[Curve] = []
        self._frames = -1

    def read(self, changes: Any, frames: int) -> None:
        block = self._block
        queues, starts, values, drawn = block.queues, block._starts, block._values, block._drawn
        queues.clear()
        drawn.clear()
        if not (changes and changes.count):
            return
        if frames != self._frames:
            self._frames, self._rows = frames, list(self._table[:, :frames])
        by_id, rows = self._by_id, self._rows
        traces = self._traces[: lib.pw_trace_queues(self._c, changes, frames) * _TRACE.size]
        for start, end, offset, param, index, row in _TRACE.iter_unpack(traces):
            parameter = by_id[param]
            if index < 0:
                queues[parameter] = [(offset, end)]
            else:
                queue = changes.queues[index]
                queues[parameter] = [(p.offset, p.value) for p in queue.points[0 : queue.count]]
            starts[parameter] = before = values[parameter]
            values[parameter] = end
            # The core does not see what a state or a program sets.
            if row >= 0 and start == before:
                drawn[parameter] = rows[row]
