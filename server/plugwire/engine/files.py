"""Reading and writing sound files."""

import os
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
_UNKNOWN_LENGTH = (1 << 63) - 1
_SYSTEM_ERROR = 2
# Above this, libsndfile opens the file and then crashes in the encoder.
_HIGHEST_OGG_RATE = 200_000


class InputFile:
    def __init__(self, path: Path) -> None:
        if not path.is_file():
            cause = "it is a folder or a stream" if path.exists() else "there is no such file"
            raise PlugwireError(f"cannot read {path}: {cause}; name a sound file")
        self.path = path
        with self._open() as file:
            self.rate: int = file.samplerate
            self.channels: int = file.channels
            self._frames: int = file.frames
        if self.channels > lib.PW_MAX_CHANNELS:
            raise PlugwireError(f"{path} has more than {lib.PW_MAX_CHANNELS} channels")
        if self._frames == _UNKNOWN_LENGTH:
            raise PlugwireError(f"{path} does not say how long it is; convert it to WAV")

    def _open(self) -> soundfile.SoundFile:
        try:
            # As bytes, since soundfile refuses a name that is not UTF-8.
            return soundfile.SoundFile(os.fsencode(self.path))
        except (soundfile.LibsndfileError, TypeError) as error:
            cause = str(getattr(error, "error_string", error)).rstrip(".")
            raise PlugwireError(
                f"cannot read {self.path}: {cause}; use WAV, FLAC, AIFF, Ogg or MP3"
            ) from None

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
            except soundfile.LibsndfileError:
                raise PlugwireError(
                    f"cannot read {self.path}: it is damaged or cut short; copy or export it again"
                ) from None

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
    # SD2 keeps its header in a second file, which would not follow a rename.
    if kind not in soundfile.available_formats() or kind == "SD2":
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
    kind, subtype = form
    if kind != "OGG" or rate <= _HIGHEST_OGG_RATE:
        try:
            return soundfile.SoundFile(os.fsencode(path), "w", rate, channels, subtype, format=kind)
        except soundfile.LibsndfileError as error:
            if error.code == _SYSTEM_ERROR:
                cure = "check that there is room, and that you may"
                raise PlugwireError(f"cannot write in {path.parent}; {cure}") from None
    sound = "mono" if channels == 1 else f"{channels} channels"
    raise PlugwireError(f"{kind} files cannot hold {sound} at {rate} Hz; end the name in .wav")
