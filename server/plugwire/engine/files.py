"""Reading and writing sound files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from plugwire.engine._core import lib
from plugwire.errors import PlugwireError

Frames = NDArray[np.float32]
"""Interleaved audio: frames by channels."""

CHUNK = 1 << 15


class InputFile:
    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise PlugwireError(f"cannot read {path}: there is no such file")
        self.path = path
        with self._open() as file:
            self.rate: int = file.samplerate
            self.channels: int = file.channels
            self._frames: int = file.frames
        if self.channels > lib.PW_MAX_CHANNELS:
            raise PlugwireError(f"{path} has more than {lib.PW_MAX_CHANNELS} channels")

    def _open(self) -> soundfile.SoundFile:
        try:
            return soundfile.SoundFile(self.path)
        except (soundfile.LibsndfileError, TypeError) as error:
            raise self._unreadable(error) from None

    def _unreadable(self, error: Exception) -> PlugwireError:
        cause = str(getattr(error, "error_string", error)).rstrip(".")
        return PlugwireError(f"cannot read {self.path}: {cause}; use WAV, FLAC, AIFF, Ogg or MP3")

    def frames_at(self, rate: int) -> int:
        return round(self._frames * rate / self.rate)

    def chunks(self, rate: int) -> Iterator[Frames]:
        if rate == self.rate:
            yield from self._decoded()
            return
        import soxr

        resampler = soxr.ResampleStream(self.rate, rate, self.channels, "float32", "VHQ")
        yield from map(resampler.resample_chunk, self._decoded())
        yield resampler.resample_chunk(np.zeros((0, self.channels), np.float32), last=True)

    def _decoded(self) -> Iterator[Frames]:
        frames = CHUNK * max(8 // self.channels, 1)
        with self._open() as file:
            try:
                while len(chunk := file.read(frames, "float32", always_2d=True)):
                    if not np.isfinite(chunk).all():
                        np.nan_to_num(chunk, copy=False, posinf=0, neginf=0)
                    yield chunk
            except soundfile.LibsndfileError as error:
                raise self._unreadable(error) from None

    def whole(self, rate: int) -> Frames:
        audio, filled = np.zeros((self.frames_at(rate), self.channels), np.float32), 0
        for chunk in self.chunks(rate):
            part = chunk[: len(audio) - filled]
            audio[filled : filled + len(part)] = part
            filled += len(part)
        return audio


def output_format(path: Path, subtype: str | None) -> tuple[str, str]:
    """By the file's ending. Samples are 32-bit floats wherever the format allows."""
    ending = path.suffix[1:].upper()
    kind = {"AIF": "AIFF"}.get(ending, ending)
    if kind not in soundfile.available_formats():
        raise PlugwireError(f"cannot tell a sound format from {path.name}; end it in .wav or .flac")
    offered = soundfile.available_subtypes(kind)
    best = next((name for name in ("FLOAT", "PCM_24") if name in offered), None)
    chosen: str = subtype or best or soundfile.default_subtype(kind)
    if chosen not in offered:
        raise PlugwireError(f"{kind} files cannot hold {chosen} samples; leave out --bits")
    return kind, chosen


def open_output(path: Path, rate: int, channels: int, form: tuple[str, str]) -> soundfile.SoundFile:
    if not path.parent.is_dir():
        raise PlugwireError(f"cannot write in {path.parent}: there is no such folder")
    try:
        return soundfile.SoundFile(path, "w", rate, channels, form[1], format=form[0])
    except soundfile.LibsndfileError as error:
        raise PlugwireError(f"cannot write {path}: {error.error_string}") from None
