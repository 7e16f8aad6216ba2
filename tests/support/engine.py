"""Drives the engine in this process, with the test as its clock. All times are in frames.

async with Engine.opened(block=128) as engine:
    slot = await engine.add(probe_info(), lanes={probe.LEVEL: [(0, 0.0), (480, 1.0)]})
    engine.send(lib.PW_PLAY)
    slot.set(probe.OTHER, 0.5, at=100, glide=48)
    left, right = engine.render(1000, blocks=[37, 128]).T
"""

import asyncio
import contextlib
import functools
import itertools
import os
from dataclasses import dataclass

import numpy as np
import soundfile
from plugwire._core import ffi, lib

from plugwire.engine.ipc import shared
from plugwire.engine.ipc.messages import (
    AudioRequest,
    RenderJob,
    SlotSettings,
    SlotTopology,
    TrackTopology,
)
from plugwire.engine.ipc.shared import Message
from plugwire.engine.service import Service
from plugwire.formats.python import loader as python_loader
from plugwire.formats.vst3.discovery import describe
from support import probe, processors

RATE = 48000


@functools.cache
def probe_info(name="Probe", variant="v1"):
    return next(info for info in describe(probe.build(variant)) if info.name == name)


def python_info(folder, source):
    """Of the class P that the source defines."""
    return python_loader.describe(processors.write(folder, source))[0]


def track(*slots, id=1, channels=2, inputs=None, outputs=None):
    """Takes slots, or `slot.placed(...)` for a split or a side-chain."""
    places = tuple(slot.placed() if isinstance(slot, Slot) else slot for slot in slots)
    inputs = tuple(range(channels)) if inputs is None else inputs
    return TrackTopology(id, channels, inputs, outputs, places)


def ideal(points, positions, steps=0):
    """A lane's value at each position, worked out by the rules alone."""
    curve = np.full(len(positions), points[0][1], np.float64)
    for (start, low), (end, high) in itertools.pairwise([*points, (np.inf, points[-1][1])]):
        inside = (positions >= start) & (positions < end)
        along = 0 if steps else (positions[inside] - start) / (end - start)
        curve[inside] = low + (high - low) * along
    return np.minimum(steps, np.floor(curve * (steps + 1))) / steps if steps else curve


@dataclass
class Slot:
    """Parameters go by ID or by title. Commands with no `at` act on the next frame."""

    engine: "Engine"
    id: int
    parameters: list

    def find(self, param):
        return next(each for each in self.parameters if param in (each.info.id, each.info.title))

    def placed(self, **options):
        return SlotTopology(self.id, **options)

    def send(self, kind, param, **fields):
        self.engine.send(kind, slot=self.id, target=self.find(param).index, **fields)

    def begin(self, param, at=None):
        self.send(lib.PW_BEGIN, param, at=at)

    def set(self, param, value, at=None, glide=1, back=0):
        self.send(lib.PW_SET, param, at=at, value=value, length=glide, extra=back)

    def end(self, param, at=None, back=0):
        self.send(lib.PW_END, param, at=at, length=back)

    def midi(self, at, kind, number, value, channel=0):
        fields = {"target": number, "length": channel, "value": value, "extra": kind}
        self.engine.send(lib.PW_NOTE, at, slot=self.id, **fields)

    async def set_lane(self, param, points):
        lanes = {self.find(param).index: points and self.engine.in_seconds(points)}
        await self.engine.service.set_lanes(self.id, lanes)


class Engine:
    def __init__(self):
        descriptor = shared.new_shared_file()
        self.shared = shared.map_shared(descriptor)
        os.close(descriptor)
        self.events = []
        self.service = Service(self.shared, self.events.append)
        self.chain = []
        self._slot_ids = itertools.count(1)

    @classmethod
    @contextlib.asynccontextmanager
    async def opened(cls, **request):
        engine = cls()
        try:
            await engine.open(**request)
            yield engine
        finally:
            engine.service.close()

    async def open(self, **request):
        """Takes AudioRequest's fields. May be called again."""
        request = AudioRequest(**{"offline": True, "rate": RATE} | request)
        self.report = report = await self.service.open(request)
        if request.offline and not request.input_file:
            # Gives `render` the two inputs that a sound card would have.
            self.service.audio.configure(report.rate, report.block, 2, report.outputs)
        return report

    def in_seconds(self, points):
        frames, values = np.array(points, np.float64).T
        return frames / self.report.rate, values

    async def load(self, info, values=(), lanes=(), modes=(), state=None):
        """A slot that is not yet placed. A lane is (frame, value) pairs, and read by default."""
        slot_id = next(self._slot_ids)
        loaded = await self.service.load(slot_id, info, state, info.class_id, ())
        slot = Slot(self, slot_id, loaded.report.parameters)

        def by_id(given):
            return {slot.find(param).info.id: value for param, value in dict(given).items()}

        points = {param: self.in_seconds(lane) for param, lane in by_id(lanes).items()}
        modes = dict.fromkeys(points, lib.PW_READ) | by_id(modes)
        await self.service.settle(slot_id, SlotSettings(by_id(values), modes, points))
        return slot

    async def add(self, info, values=(), *, split=0, channels=2, **settings):
        """Loads a plug-in at the end of the only track."""
        slot = await self.load(info, values, **settings)
        self.chain.append(slot.placed(split=split))
        await self.arrange(track(*self.chain, channels=channels))
        return slot

    async def arrange(self, *tracks):
        await self.service.arrange(tracks)

    def send(self, kind, at=None, **fields):
        """Takes Message's fields; shared.h says what each kind makes of them."""
        message = Message(self.shared.frame if at is None else at, kind, **fields)
        assert shared.write(self.shared.commands, [message])

    def render(self, audio, blocks=None):
        """Takes frames by channels, or a length of silence. Asks in `blocks` sizes, by turns."""
        c = self.service.audio.c
        if isinstance(audio, int):
            audio = np.zeros((audio, c.input_count))
        source = np.ascontiguousarray(audio, np.float32)
        assert source.shape[1] == c.input_count
        output = np.full((len(source), c.output_count), np.nan, np.float32)
        start, sizes = 0, itertools.cycle(blocks or [len(source)])
        while start < len(source):
            part = slice(start, start := start + next(sizes))
            buffers = [ffi.from_buffer("float[]", array[part]) for array in (source, output)]
            lib.pw_render(c, *buffers, len(output[part]))
        return output

    async def render_during(self, request, block, after=0):
        """Renders `block` over and over, as a clock would, until `after` blocks past the request.

        How many blocks that takes varies from run to run.
        """
        self.service.audio.running = True
        task, rendered = asyncio.ensure_future(request), []
        try:
            while not task.done():
                rendered.append(self.render(block))
                await asyncio.sleep(0.0005)
        finally:
            self.service.audio.running = False
        task.result()
        return np.concatenate(rendered + [self.render(block) for _ in range(after)])

    async def render_file(self, path, seconds=None, least_seconds=0.0, subtype=None):
        """Runs Service.render, and returns what it wrote as frames by channels."""
        await self.service.render(RenderJob(path, subtype, seconds, least_seconds))
        return soundfile.read(path, dtype="float32", always_2d=True)[0]

    def reports(self):
        """What takes have written since the last call, without the progress reports."""
        return [each for each in shared.read(self.shared.reports) if each.kind != lib.PW_PROGRESS]

    def emitted(self, kind):
        return [event for event in self.events if isinstance(event, kind)]


def family_info(family, kind=""):
    """Of a Probe class, or of the Python twin that stands for it."""
    if family == "Probe":
        return probe_info(f"Probe {kind}".strip())
    return python_loader.describe(f"support.twin:{kind.replace(' ', '') or 'Twin'}")[0]
