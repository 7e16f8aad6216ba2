"""Writes a take's live input into the library, off the event loop."""

import asyncio
import contextlib
import errno
import logging
import secrets
import shutil
import time
from collections.abc import Callable
from concurrent.futures import Executor

from plugwire import library
from plugwire.engine.audio.files import Frames
from plugwire.rig.recording.capture_file import CaptureFile
from plugwire.system.files import sync_folder

_SYNC_SECONDS = 0.5

_log = logging.getLogger(__name__)


class InputWriter:
    """One new file, which is readable after every write.

    `on_failure` hears of it, with the number of frames that the file does hold.
    """

    def __init__(
        self,
        rate: int,
        channels: int,
        disk: Executor,
        on_failure: Callable[["InputWriter", int], None],
    ) -> None:
        self.name = f"input-{time.strftime('%Y-%m-%d-%H%M%S')}-{secrets.token_hex(2)}.wav"
        self.shape = rate, channels
        self.frames = 0
        """With those that wait for the disk."""
        self._disk, self._on_failure, self._loop = disk, on_failure, asyncio.get_running_loop()
        self._file: CaptureFile | None = None
        self._written = self._next_sync = 0
        self._failed = False

    def write(self, frames: Frames) -> None:
        self.frames += len(frames)
        self._disk.submit(self._guarded, lambda: self._write(frames))

    def close(self) -> None:
        self._disk.submit(self._guarded, self._close)

    def _guarded(self, work: Callable[[], None]) -> None:
        if self._failed:
            return
        try:
            work()
        except Exception as error:
            self._failed = True
            _log.info("Keeping the input failed: %r", error)
            self._loop.call_soon_threadsafe(self._on_failure, self, self._written)
            with contextlib.suppress(OSError, RuntimeError):
                self._close()

    def _write(self, frames: Frames) -> None:
        if self._written >= self._next_sync:
            self._next_sync = self._written + round(_SYNC_SECONDS * self.shape[0])
            self._check_and_sync()
        assert self._file
        self._file.write(frames)
        self._written += len(frames)

    def _check_and_sync(self) -> None:
        folder = library.folder()
        folder.mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(folder).free < library.SPARE_BYTES:
            raise OSError(errno.ENOSPC, "the rest of the disk is left to the rig")
        if self._file is None:
            # Unlike a plain WAV file, it may pass 4 GB.
            self._file = CaptureFile(folder / self.name, *self.shape, ("RF64", "FLOAT"))
            sync_folder(folder)
        self._file.sync()

    def _close(self) -> None:
        file, self._file = self._file, None
        if file:
            with contextlib.closing(file):
                file.sync()
