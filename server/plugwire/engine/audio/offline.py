"""Renders to a file: the same engine, asked for blocks as fast as it gives them."""

import itertools
import math
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import soundfile

from plugwire._core import ffi, lib
from plugwire.engine.active_plugin import main_bus
from plugwire.engine.audio import files, tails
from plugwire.engine.audio.files import Frames, InputFile
from plugwire.engine.audio.kept_input import KeptInput
from plugwire.engine.audio_thread import AudioThread
from plugwire.engine.graph_manager import GraphManager
from plugwire.engine.ipc import shared
from plugwire.engine.ipc.messages import RenderJob
from plugwire.engine.ipc.shared import Message
from plugwire.hosting import INFINITE_TAIL

LONGEST_TAIL_SECONDS = 30


class RestartedEarlyError(Exception):
    """A plug-in restarted early in a render, which should be tried again.

    Many plug-ins tell their latency only once they have run, so a second try comes out whole.
    """


def _regroup(chunks: Iterator[Frames], channels: int, size: int) -> Iterator[Frames]:
    """Pieces of one size, so that blocks do not depend on the decoder. Silence follows."""
    rest = np.zeros((0, channels), np.float32)
    for chunk in itertools.chain(chunks, itertools.repeat(np.zeros((size, channels), np.float32))):
        rest = np.concatenate([rest, chunk]) if len(rest) else chunk
        while len(rest) >= size:
            yield rest[:size]
            rest = rest[size:]


def _declared_tail(manager: GraphManager, longest: int) -> tuple[int, bool]:
    """The frames that plug-ins say they ring on for, and whether one calls its tail endless."""
    chains = [
        [
            active.activation.tail
            for place in track.slots
            if (active := manager.slots[place.id].active)
        ]
        for track in manager.topology
    ]
    known = max((sum(t for t in chain if t != INFINITE_TAIL) for chain in chains), default=0)
    return min(known, longest), any(INFINITE_TAIL in chain for chain in chains)


def _has_instrument(manager: GraphManager) -> bool:
    activations = [slot.active.activation for slot in manager.placed if slot.active]
    return any(each.takes_notes and not main_bus(each.inputs) for each in activations)


def _channels(manager: GraphManager) -> int:
    widths = manager.graph.widths
    needs = [max(t.outputs) + 1 if t.outputs else widths[t.id] for t in manager.topology]
    return min(max(needs, default=2), int(lib.PW_MAX_CHANNELS))


class Render:
    """One offline render of the graph to a sound file."""

    def __init__(
        self,
        audio: AudioThread,
        manager: GraphManager,
        source: InputFile | KeptInput | None,
        job: RenderJob,
        last_try: bool,
    ) -> None:
        self._may_start_over = not last_try
        self._audio, self._manager, self._source, self._job = audio, manager, source, job
        self._rate = rate = round(audio.rate)
        self._channels = _channels(manager)
        longest = LONGEST_TAIL_SECONDS * rate
        tail, self._endless = _declared_tail(manager, longest)
        body = source.frames_at(rate) if source else 0
        if not isinstance(source, InputFile):
            body = max(body, round(job.least_seconds * rate))
        self._least = body + tail if job.seconds is None else round(job.seconds * rate)
        self._most = body + longest if job.seconds is None else self._least
        # An instrument that follows the transport would play on through the whole tail.
        stops = job.seconds is None and _has_instrument(manager)
        self._until_stop = max(body, round(job.least_seconds * rate)) if stops else math.inf

    async def run(self, attend: Callable[[float, float], Awaitable[None]]) -> None:
        """`attend` gets the seconds done and due. A render that fails leaves no file."""
        job = self._job
        with files.writing(job.output, job.subtype, self._rate, self._channels, self._most) as file:
            await self._write(file, attend)

    async def _write(
        self, file: soundfile.SoundFile, attend: Callable[[float, float], Awaitable[None]]
    ) -> None:
        audio, done, skip = self._audio, 0, self._manager.graph.latency
        size = max(files.CHUNK // audio.max_block, 1) * audio.max_block
        chunks = self._source.chunks(self._rate) if self._source else iter(())
        inputs = _regroup(chunks, audio.c.input_count, size)
        audio.c.output_count = self._channels
        await self._manager.start_afresh()
        audio.send(Message(0, lib.PW_PLAY))
        # Files are read and written beside the rendering, one chunk ahead and one behind.
        rendered = np.empty((0, self._channels), np.float32)

        # What follows the least length is held back, until it is known where its sound ends.
        held: list[Frames] = []

        def exchange(finished: Frames) -> Frames:
            file.write(finished)
            return next(inputs)

        with ThreadPoolExecutor(1) as disk:
            reading = disk.submit(next, inputs)
            while done < self._most:
                chunk, reading = reading.result(), disk.submit(exchange, rendered)
                rendered = self._render(chunk, self._most - done + skip)
                rendered, skip = rendered[skip:], max(skip - len(rendered), 0)
                done += len(rendered)
                graph = self._manager.graph
                await attend(min(done, self._least) / self._rate, self._least / self._rate)
                if self._may_start_over and self._manager.graph is not graph:
                    raise RestartedEarlyError
                self._may_start_over = False
                skip += self._manager.graph.latency - graph.latency
                if skip < 0:
                    gap = min(-skip, self._most - done)
                    rendered, done, skip = np.pad(rendered, [(0, gap), (0, 0)]), done + gap, 0
                if done > self._least:
                    due = max(len(rendered) - (done - self._least), 0)
                    held.append(rendered[due:])
                    rendered = rendered[:due]
            reading.result()
        file.write(rendered)
        for piece in tails.sounding(
            held, self._rate, fed=bool(self._source), endless=self._endless
        ):
            file.write(piece)

    def _render(self, chunk: Frames, frames: int) -> Frames:
        """Gives the first `frames` of it, but renders them in whole blocks."""
        audio = self._audio
        chunk = chunk[: math.ceil(frames / audio.max_block) * audio.max_block]
        if self._until_stop < len(chunk):
            stop = Message(audio.shared.frame + int(self._until_stop), lib.PW_STOP)
            # No remote writes to this ring in a render, and only it takes a time.
            shared.write(audio.shared.commands, [stop])
            self._until_stop = math.inf
        self._until_stop -= len(chunk)
        rendered = np.empty((len(chunk), self._channels), np.float32)
        source, target = ffi.from_buffer("float[]", chunk), ffi.from_buffer("float[]", rendered)
        lib.pw_render(audio.c, source, target, len(chunk))
        return rendered[:frames]
