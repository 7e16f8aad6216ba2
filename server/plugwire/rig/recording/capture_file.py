"""Writes the sound files of a capture, and moves older ones aside so that none is lost."""

import itertools
import os
from pathlib import Path

import soundfile

from plugwire.engine.audio import files
from plugwire.engine.audio.files import Frames
from plugwire.errors import PlugwireError
from plugwire.system.files import read_at, write_at

# libsndfile's commands, for which soundfile has no calls of its own.
_UPDATE_HEADER_AUTO, _SET_COMPRESSION_LEVEL, _SET_BITRATE_MODE = 0x1061, 0x1301, 0x1305
_CONSTANT_BITRATE, _LEAST_COMPRESSION = 0, 0.0

# What each format's header can count, less room for one more write.
_USUAL_BYTES = 0x7F00_0000
_LARGEST_BYTES = {
    **dict.fromkeys(("RF64", "W64", "CAF", "FLAC", "RAW"), 1 << 62),
    **dict.fromkeys(("WAV", "WAVEX"), 0xFF00_0000),
    "VOC": 1 << 23,
    "SDS": 1 << 21,
}
_FLAC_FRAMES = 0xF_FF00_0000
# Places in a FLAC file. The length takes the low 36 bits of its five bytes.
_FLAC_BLOCK_AT, _FLAC_LENGTH_AT = 8, 21


def part_path(path: Path, number: int) -> Path:
    """NAME.wav, then NAME-2.wav, and so on."""
    return path if number == 1 else path.with_stem(f"{path.stem}-{number}")


def holds_something(path: Path) -> bool:
    return path.exists() and not (path.is_file() and path.stat().st_size == 0)


def move_aside(parts: list[Path]) -> dict[Path, Path]:
    """Renames a recording's files to NAME.1.wav, NAME.1-2.wav and so on, with a free number.

    Returns where each went. A link stays, and its target moves. After a failure none has moved.
    """
    parts = [Path(os.path.realpath(part)) if part.is_symlink() else part for part in parts]
    moved: dict[Path, Path] = {}
    if not parts:
        return moved
    try:
        for number in itertools.count(1):
            first = parts[0].with_stem(f"{parts[0].stem}.{number}")
            targets = [part_path(first, at) for at in range(1, len(parts) + 2)]
            if not any(map(os.path.lexists, targets)):
                break
        for part, target in zip(parts, targets, strict=False):
            moved[part] = part.rename(target)
    except OSError as error:
        move_back(moved)
        cure = "move it yourself, or give --capture another name"
        raise PlugwireError(
            f"cannot move {error.filename} aside: {error.strerror}; {cure}"
        ) from None
    return moved


def move_back(moved: dict[Path, Path]) -> None:
    for old, new in moved.items():
        new.replace(old)


class CaptureFile:
    """One file of a capture, readable after every write. Use it from one thread at a time."""

    def __init__(self, path: Path, rate: int, channels: int, form: tuple[str, str]) -> None:
        self.path, self.shape, self._kind = path, (rate, channels), form[0]
        self._frames = 0
        self._sound = files.open_output(path, rate, channels, form)
        self._descriptor = os.open(path, os.O_RDWR)
        # An encoder that is asked for this begins its stream anew at every write.
        if self._kind not in ("FLAC", "OGG", "MP3"):
            self._command(_UPDATE_HEADER_AUTO, soundfile._ffi.NULL, 1)
        if self._kind == "MP3":
            # Its length is written only at the end. At a constant bit rate, the size tells it.
            self._set(_SET_COMPRESSION_LEVEL, "double", _LEAST_COMPRESSION)
            self._set(_SET_BITRATE_MODE, "int", _CONSTANT_BITRATE)

    def _command(self, command: int, data: object, size: int) -> None:
        soundfile._snd.sf_command(self._sound._file, command, data, size)

    def _set(self, command: int, c_type: str, value: float) -> None:
        ffi = soundfile._ffi
        self._command(command, ffi.new(f"{c_type} *", value), ffi.sizeof(c_type))

    @property
    def full(self) -> bool:
        largest = _LARGEST_BYTES.get(self._kind, _USUAL_BYTES)
        return os.fstat(self._descriptor).st_size > largest or self._frames > _FLAC_FRAMES

    @property
    def deleted(self) -> bool:
        return os.fstat(self._descriptor).st_nlink == 0

    def write(self, frames: Frames) -> None:
        self._sound.write(frames)
        self._frames += len(frames)
        if self._kind == "FLAC" and self._frames:
            self._note_flac_length()

    def _note_flac_length(self) -> None:
        """The encoder does so only at the end. It writes a block once the next one has begun."""
        header = read_at(self._descriptor, _FLAC_LENGTH_AT + 1, 0)
        block = int.from_bytes(header[_FLAC_BLOCK_AT : _FLAC_BLOCK_AT + 2])
        length = (header[_FLAC_LENGTH_AT] >> 4 << 36) | (self._frames - 1) // block * block
        write_at(self._descriptor, length.to_bytes(5), _FLAC_LENGTH_AT)

    def sync(self) -> None:
        os.fsync(self._descriptor)

    def close(self) -> None:
        if self._sound.closed:
            return
        try:
            self._sound.close()
        finally:
            os.close(self._descriptor)
