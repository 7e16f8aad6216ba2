"""Keeps the live input of takes, and gives it back to the engine for replays."""

import asyncio
import contextlib
import itertools
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from plugwire._core import lib
from plugwire.engine.audio_thread import FADE_SECONDS
from plugwire.engine.ipc.messages import AudioReport, Clip
from plugwire.engine.service import Service
from plugwire.errors import PlugwireError
from plugwire.rig.link import EngineLostError, Link
from plugwire.rig.model import Document, Step
from plugwire.rig.model.events import InputGrew, RigChanged
from plugwire.rig.playing import Transport
from plugwire.tasks import Tasks

if TYPE_CHECKING:
    from plugwire.rig.recording.input_writer import InputWriter

Clips = tuple[Clip, ...]

_LONGEST_WAIT_SECONDS = 0.5
_WRITING, _READING = "keeping input", "kept input"


def layered(clips: Clips, new: Clip) -> Clips:
    """Puts a clip on top, and drops those that can no longer be heard."""

    def hidden(old: Clip) -> bool:
        # Another take sounds on under the fades, but a take's own earlier pass never did.
        fade = 0 if old.file == new.file else FADE_SECONDS
        return new.begin + fade * new.fades_in <= old.begin and old.end + fade <= new.end

    return (*itertools.filterfalse(hidden, clips), new)


class InputTakes:
    """Writes what the input's tap brings to a file for each take, and notes where it belongs."""

    def __init__(self, document: Document, link: Link, transport: Transport) -> None:
        self._model, self._history, self._events = document.model, document.history, document.events
        self._link, self._tap, self._transport = link, link.input_tap, transport
        self._before: Clips | None = None
        """What the running take began with, until it is in the history."""
        self._writer: InputWriter | None = None
        self._failed: InputWriter | None = None
        self._disk = ThreadPoolExecutor(1, "kept-input")
        self._sent: tuple[AudioReport | None, Clips] = None, ()
        self._sending, self._in_turn = Tasks(), asyncio.Lock()
        self._hinted = False
        self._tap.add(self._hear)
        self._tap.on_gap = self._tell_gap

    def begin_take(self) -> None:
        model, audio = self._model, self._model.audio
        live = audio.inputs and not audio.input_seconds and any(t.inputs for t in model.tracks)
        if live and not (self._hinted or model.settings.keep_input or model.kept_input):
            self._hinted = True
            self._events.notice("info", "Takes hold the live input only if Keep input is on")

    def tick(self) -> None:
        link, audio = self._link, self._model.audio
        link.shared.keeps_input = self._model.settings.keep_input
        # Read first, so that the frames up to here are among those that follow.
        faded = link.shared.frame > self._transport.changed_frame + FADE_SECONDS * audio.rate + 1
        self._tap.tick()
        if self._transport.state != "recording" and (faded or not link.outbox.attached):
            self._close_file()
        clips = self._model.kept_input if self._before is None else self._before
        if self._sent[0] is not audio:
            self._sent = audio, ()
        ready = link.outbox.attached and not audio.input_seconds
        if ready and clips != self._sent[1] and (clips is self._before or not self._writer):
            self._sent = audio, clips
            self._sending.start(self._send(clips))

    async def _send(self, clips: Clips) -> None:
        async with self._in_turn:
            if clips is not self._sent[1]:
                return
            await self._flushed()
            try:
                notices = await self._link.call(Service.set_kept_input, clips)
            except EngineLostError:
                return
            except PlugwireError as error:
                notices = (str(error),)
            if notices:
                self._events.problem(_READING, "warning", ". ".join(notices))
            else:
                self._events.solved(_READING)

    def look_again(self, name: str) -> None:
        """For a file that has come into the library."""
        if any(clip.file == name for clip in self._model.kept_input):
            self._sent = None, ()

    async def _flushed(self) -> None:
        await asyncio.get_running_loop().run_in_executor(self._disk, lambda: None)

    async def delivered(self) -> None:
        """Waits until a take that has ended is on disk, and the audio thread has it."""
        self.tick()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_WAIT_SECONDS):
                while self._writer and self._transport.state != "recording":
                    await asyncio.sleep(0.002)
                    self.tick()
        await self._sending.finished()

    def _hear(self, frames: NDArray[np.float32]) -> None:
        """Each frame ends in a stamp of its position, which shared.h describes."""
        positions = frames[:, -2:].astype(np.int64) @ (lib.PW_STAMP_BASE, 1) - 1
        shape = self._tap.rate, frames.shape[1] - 2
        if self._writer and self._writer.shape != shape:
            self._close_file()
        if self._writer is None and positions.max() >= 0:
            # Only now, since it loads libsndfile.
            from plugwire.rig.recording.input_writer import InputWriter

            self._writer = InputWriter(*shape, self._disk, self._fail)
            self._events.solved(_WRITING)
        if (writer := self._writer) is None or writer is self._failed:
            return
        kept = np.flatnonzero(positions >= 0)
        breaks = (np.diff(kept) != 1) | (np.diff(positions[kept]) != 1)
        for run in np.split(kept, np.flatnonzero(breaks) + 1) if len(kept) else ():
            start, offset = int(positions[run[0]]), writer.frames + int(run[0])
            faded_in = bool(frames[run[0], -2] % 1)
            self._add(Clip(writer.name, *shape, start, offset, len(run), faded_in))
        writer.write(np.ascontiguousarray(frames[:, :-2]))

    def _add(self, clip: Clip) -> None:
        clips = self._model.kept_input
        if self._before is None:
            self._before = clips
        if clips and clip.follows(last := clips[-1]):
            clip = last._replace(frames=last.frames + clip.frames)
        elif any(old.begin < clip.begin <= old.end for old in clips):
            clip = clip._replace(fades_in=True)
        self._model.kept_input = layered(clips, clip)
        self._events.emit(InputGrew())

    def _close_file(self) -> None:
        writer, self._writer = self._writer, None
        if writer:
            writer.close()

    def _fail(self, writer: "InputWriter", frames: int) -> None:
        self._failed = writer
        cut = (
            clip._replace(frames=min(clip.frames, frames - clip.offset))
            if clip.file == writer.name
            else clip
            for clip in self._model.kept_input
        )
        self._put(tuple(clip for clip in cut if clip.frames > 0))
        message = f"The take's input was kept for only {frames / writer.shape[0]:.1f} s"
        self._events.problem(_WRITING, "error", f"{message}; is the library's disk full?")

    def _tell_gap(self, seconds: float) -> None:
        message = f"the server was stopped or held up, so {seconds:.1f} s of the input was not kept"
        self._events.notice("warning", message)

    def remember_take(self) -> None:
        """Makes a step of the history out of what has been kept, once a take has ended."""
        self._tap.tick()
        before, self._before = self._before, None
        if before is not None:
            self._remember("Take", before)
            self._events.emit(RigChanged())

    async def clear(self) -> None:
        """One step of the history. The files stay in the library."""
        if self._transport.state == "recording" or self._before is not None:
            raise PlugwireError("a take is running; stop it first")
        before = self._model.kept_input
        self._put(())
        self._remember("Clear the kept input", before)
        await self.delivered()

    def _remember(self, label: str, before: Clips) -> None:
        if (after := self._model.kept_input) != before:
            undo, redo = partial(self._restore, before), partial(self._restore, after)
            self._history.add(Step(label, undo, redo))

    async def _restore(self, clips: Clips) -> None:
        self._put(clips)
        await self.delivered()

    def _put(self, clips: Clips) -> None:
        self._model.kept_input = clips
        self._events.emit(RigChanged())

    async def close(self) -> None:
        await self._sending.cancel()
        self._tap.tick()
        self._close_file()
        await self._flushed()
        self._disk.shutdown()
