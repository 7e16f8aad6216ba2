"""Writing sound files. `reading` reads them."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from plugwire.atomic_write import replacing
from plugwire.engine.audio.reading.input_file import InputFile
from plugwire.engine.audio.reading.speakers import FROM_VORBIS
from plugwire.engine.audio.reading.stream import CHUNK, Frames
from plugwire.errors import PlugwireError

__all__ = ["CHUNK", "Frames", "InputFile", "open_output", "output_format", "writing"]

_SYSTEM_ERROR = 2
_WAV_LIMIT = 0xFFFF0000
# Above this, libsndfile opens the file and then crashes in the encoder.
_HIGHEST_OGG_RATE = 200_000
# libsndfile clips plain integers. Its other encoders wrap, some of them at exactly 1.
_CLIPPED_BY_LIBSNDFILE = {"WAV", "WAVEX", "RF64", "W64", "AIFF", "CAF", "FLAC"}
_HIGHEST_SAMPLE = 1 - 2**-15


class _OutputFile(soundfile.SoundFile):  # type: ignore[misc]
    """A sound file being written. It takes any floats, with the channels in WAV's order."""

    def write(self, data: Frames) -> None:
        if self.subtype != "FLOAT":
            if np.isnan(data).any():
                data = np.nan_to_num(data)
            if self.format not in _CLIPPED_BY_LIBSNDFILE:
                data = data.clip(-_HIGHEST_SAMPLE, _HIGHEST_SAMPLE)
        if self.format == "OGG" and (order := FROM_VORBIS.get(self.channels)):
            data = data[:, np.argsort(order)]
        super().write(data)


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
            return _OutputFile(os.fsencode(path), "w", rate, channels, subtype, format=kind)
        except soundfile.LibsndfileError as error:
            if error.code == _SYSTEM_ERROR:
                cure = "check that there is room, and that you may"
                raise PlugwireError(f"cannot write in {path.parent}; {cure}") from None
    sound = "mono" if channels == 1 else f"{channels} channels"
    raise PlugwireError(f"{kind} files cannot hold {sound} at {rate} Hz; end the name in .wav")


@contextlib.contextmanager
def writing(
    path: Path, subtype: str | None, rate: int, channels: int, most_frames: int
) -> Iterator[soundfile.SoundFile]:
    """A sound file that takes its name only once it is whole."""
    kind, subtype = output_format(path, subtype)
    if kind == "WAV" and most_frames * channels * 4 > _WAV_LIMIT:
        kind = "RF64"
    try:
        with replacing(path) as draft, open_output(draft, rate, channels, (kind, subtype)) as file:
            yield file
    except (OSError, soundfile.LibsndfileError) as error:
        cause = getattr(error, "strerror", None) or "is the disk full?"
        raise PlugwireError(f"cannot write {path}: {cause}") from None
