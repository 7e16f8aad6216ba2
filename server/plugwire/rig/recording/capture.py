"""Writes what went to the card to a file, off the event loop."""

import asyncio
import contextlib
import itertools
import logging
import os
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from plugwire.engine.audio import files
from plugwire.engine.audio.files import Frames
from plugwire.engine.ipc.messages import AudioReport
from plugwire.errors import PlugwireError
from plugwire.rig.link import Tap
from plugwire.rig.model.events import Events, Level
from plugwire.rig.recording.capture_file import (
    CaptureFile,
    holds_something,
    move_aside,
    move_back,
    part_path,
)

_log = logging.getLogger(__name__)


class Capture:
    """A recording of the output. An earlier one of its name is moved aside, never emptied.

    Past its format's size, or on a card at another rate, it goes on in NAME-2.wav, and so on.
    """

    def __init__(
        self,
        path: Path,
        subtype: str | None,
        audio: AudioReport,
        tap: Tap,
        events: Events,
        input_file: Path | None = None,
    ) -> None:
        self._tap, self._events = tap, events
        self._form = files.output_format(path, subtype)
        # The engine opens its input again after each restart, so that file must stay.
        in_use = input_file and os.path.realpath(input_file)
        names = (part_path(path, number) for number in itertools.count(1))
        self._names, earlier = itertools.tee(n for n in names if os.path.realpath(n) != in_use)
        self._was_there = path.exists()
        self._moved = move_aside(list(itertools.takewhile(holds_something, earlier)))
        self._first = Path(os.path.realpath(path))
        try:
            self._file = CaptureFile(next(self._names), audio.rate, audio.outputs, self._form)
        except BaseException:
            self._restore()
            raise
        self._stopped = False
        self._disk = ThreadPoolExecutor(1, "capture")
        self._loop = asyncio.get_running_loop()

    @contextlib.asynccontextmanager
    async def starting(self) -> AsyncIterator[None]:
        """For the rest of a start. If that fails, the folder is left as it was before."""
        try:
            yield
        except BaseException:
            await self.close()
            self._restore()
            raise
        if self._moved:
            self._events.notice("info", _moves(self._moved))

    def _restore(self) -> None:
        if not self._was_there:
            with contextlib.suppress(OSError):
                self._first.unlink()
        move_back(self._moved)

    def write(self, frames: Frames) -> None:
        if not self._stopped:
            self._disk.submit(self._write, frames, self._tap.rate)

    def tell_gap(self, seconds: float) -> None:
        if not self._stopped:
            cause = "the server was stopped or held up"
            message = (
                f"{cause}, so {self._file.path} has {seconds:.1f} s of silence in place of sound"
            )
            self._events.notice("warning", message)

    def _write(self, frames: Frames, rate: int) -> None:
        if self._stopped:
            return
        try:
            file, shape = self._file, (rate, frames.shape[1])
            if file.deleted:
                self._begin_part(shape, "warning", f"{file.path} was deleted or replaced")
            elif file.full:
                self._begin_part(shape, "info", f"{file.path} is as large as its format allows")
            elif shape != file.shape:
                self._begin_part(shape, "info", "the device's rate or channels changed")
            self._file.write(frames)
        except Exception as error:
            self._stopped = True
            _log.info("The capture failed: %r", error)
            cause = error if isinstance(error, PlugwireError) else "is the disk full?"
            message = f"the capture to {self._file.path} stopped; {cause}"
            self._loop.call_soon_threadsafe(self._events.problem, "capture", "error", message)

    def _begin_part(self, shape: tuple[int, int], level: Level, reason: str) -> None:
        self._file.close()
        path = next(self._names)
        if holds_something(path):
            self._tell("info", _moves(move_aside([path])))
        self._file = CaptureFile(path, *shape, self._form)
        self._tell(level, f"{reason}, so the capture goes on in {path}")

    def _tell(self, level: Level, message: str) -> None:
        self._loop.call_soon_threadsafe(self._events.notice, level, message)

    async def close(self) -> None:
        """What is queued is written first."""
        await self._loop.run_in_executor(self._disk, self._finish)

    def _finish(self) -> None:
        self._stopped = True
        try:
            self._file.close()
        except (OSError, RuntimeError):
            self._tell("error", f"the end of {self._file.path} was not written; is the disk full?")


def _moves(moved: dict[Path, Path]) -> str:
    return "; ".join(f"the earlier {old} was moved to {new}" for old, new in moved.items())
