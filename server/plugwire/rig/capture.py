"""Writes what went to the card to a file, off the event loop."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import soundfile

from plugwire.engine import files
from plugwire.engine.files import Frames
from plugwire.engine.messages import AudioReport
from plugwire.rig.events import Events
from plugwire.rig.tap import Tap

_WAV_SAMPLES = 0xFFF00000 // 4
_UPDATE_HEADER_AUTO = 0x1061


class Capture:
    """Past a WAV file's 4 GB, or on a card at another rate, it goes on in NAME-2.wav, and so on."""

    def __init__(
        self, path: Path, subtype: str | None, audio: AudioReport, tap: Tap, events: Events
    ) -> None:
        self._path, self._tap, self._events = path, tap, events
        self._form = files.output_format(path, subtype)
        self._parts = 1
        self._file = self._open(path, audio.rate, audio.outputs)
        self._failed = False
        self._disk = ThreadPoolExecutor(1, "capture")
        self._loop = asyncio.get_running_loop()

    def _open(self, path: Path, rate: int, channels: int) -> soundfile.SoundFile:
        file = files.open_output(path, rate, channels, self._form)
        # Keeps the file whole if the server is killed. soundfile has no call of its own for it.
        soundfile._snd.sf_command(file._file, _UPDATE_HEADER_AUTO, soundfile._ffi.NULL, 1)
        return file

    def write(self, frames: Frames) -> None:
        if not self._failed:
            self._disk.submit(self._write, frames, self._tap.rate)

    def _write(self, frames: Frames, rate: int) -> None:
        try:
            limited = self._form[0] in ("WAV", "AIFF")
            full = limited and self._file.frames * self._file.channels > _WAV_SAMPLES
            if full or (rate, frames.shape[1]) != (self._file.samplerate, self._file.channels):
                self._file.close()
                self._parts += 1
                path = self._path.with_stem(f"{self._path.stem}-{self._parts}")
                self._file = self._open(path, rate, frames.shape[1])
            self._file.write(frames)
        except Exception:
            if not self._failed:
                message = f"the capture to {self._path} stopped; is the disk full?"
                self._loop.call_soon_threadsafe(self._events.notice, "error", message)
            self._failed = True

    async def close(self) -> None:
        await self._loop.run_in_executor(self._disk, lambda: self._file.close())
        self._disk.shutdown()
