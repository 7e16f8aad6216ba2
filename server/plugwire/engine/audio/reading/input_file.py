"""The sound file that `--input` names."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from plugwire._core import lib
from plugwire.engine.audio.reading import ffmpeg, sndfile
from plugwire.engine.audio.reading.stream import Frames, Stream
from plugwire.errors import PlugwireError


class InputFile:
    """A sound file that is read as the rig's input.

    A chained or joined file has the rate of its first stream, and the width of its widest.
    """

    def __init__(self, path: Path) -> None:
        if not path.is_file():
            cause = "it is a folder or a stream" if path.exists() else "there is no such file"
            raise PlugwireError(f"cannot read {path}: {cause}; name a sound file")
        self.path = path
        try:
            self._streams = _streams(path)
        except OSError as error:
            raise PlugwireError(f"cannot read {path}: {error.strerror}") from None
        self.rate = self._streams[0].rate
        self.channels = max(stream.channels for stream in self._streams)
        if self.channels > lib.PW_MAX_CHANNELS:
            raise PlugwireError(f"{path} has more than {lib.PW_MAX_CHANNELS} channels")

    @property
    def notices(self) -> tuple[str, ...]:
        if not any(stream.damaged for stream in self._streams):
            return ()
        seconds = self.frames_at(self.rate) / self.rate
        return (f"{self.path} is damaged or cut short; {seconds:.1f} s of it could be read",)

    def frames_at(self, rate: int) -> int:
        return sum(round(stream.frames * rate / stream.rate) for stream in self._streams)

    def chunks(self, rate: int) -> Iterator[Frames]:
        for stream in self._streams:
            for chunk in _resampled(stream, rate):
                if not (missing := self.channels - stream.channels):
                    yield chunk
                else:
                    mode = "edge" if stream.channels == 1 else "constant"
                    yield np.pad(chunk, [(0, 0), (0, missing)], mode)  # type: ignore[call-overload]

    def whole(self, rate: int) -> Frames:
        audio, filled = np.zeros((self.frames_at(rate), self.channels), np.float32), 0
        for chunk in self.chunks(rate):
            part = chunk[: len(audio) - filled]
            audio[filled : filled + len(part)] = part
            filled += len(part)
        return audio


def _streams(path: Path) -> list[Stream]:
    # Neither decoder would say that it is the permissions.
    path.open("rb").close()
    streams: list[Stream] = []
    try:
        for stream in sndfile.streams(path):
            # Only the first keeps what it has decoded, which bounds the memory.
            if streams:
                stream.forget()
            streams.append(stream)
    except sndfile.NotWholeError as error:
        streams = [ffmpeg.stream(path)]
        streams[0].damaged |= isinstance(error, sndfile.DamagedError)
    return streams


def _resampled(stream: Stream, rate: int) -> Iterator[Frames]:
    chunks = map(_finite, stream.chunks())
    if rate == stream.rate:
        yield from chunks
        return
    import soxr

    resampler = soxr.ResampleStream(stream.rate, rate, stream.channels, "float32", "VHQ")
    yield from map(resampler.resample_chunk, chunks)
    yield resampler.resample_chunk(np.zeros((0, stream.channels), np.float32), last=True)


def _finite(chunk: Frames) -> Frames:
    """Also contiguous, as the core needs it."""
    if not np.isfinite(chunk).all():
        np.nan_to_num(chunk, copy=False, posinf=0, neginf=0)
    return np.ascontiguousarray(chunk)
