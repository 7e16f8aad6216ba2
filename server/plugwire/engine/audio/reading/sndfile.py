"""Decodes with libsndfile, and checks that it got to the end of the file."""

import functools
import io
import mmap
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from plugwire.engine.audio.reading import containers, speakers
from plugwire.engine.audio.reading.containers import SLACK, Content
from plugwire.engine.audio.reading.stream import Frames, Stream, chunk_frames
from plugwire.errors import PlugwireError

_UNKNOWN_LENGTH = (1 << 63) - 1
_PLAIN = {"PCM_S8", "PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW"}
_NEEDS_BYTE_SWAP = 0x1110
# An MP3 frame's bit rate is at most 20 times another's.
_MPEG_OVERSTATEMENT = 32
# The frames that an encoder and a decoder add around the sound, at most.
_MPEG_PADDING = 5 * 1152
_FLAC_LENGTH_BYTES = range(22, 26)


class NotWholeError(Exception):
    """libsndfile cannot read this file, or would leave some of it out."""


class DamagedError(NotWholeError):
    """libsndfile stopped at damage, which ffmpeg may pass over without a word."""


class _Forward(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile otherwise seeks after each read, which leaves holes in an MP3."""

    def seekable(self) -> bool:
        return False


class _Excerpt(io.RawIOBase):
    """A span of a file, as a file. It may claim to be `padding` longer, and zero some bytes."""

    def __init__(
        self, path: Path, start: int, end: int, padding: int = 0, zeroed: range = range(0)
    ) -> None:
        self._file = path.open("rb")
        self._start, self._size, self._padding, self._zeroed = start, end - start, padding, zeroed
        self._at = 0

    @property
    def unread(self) -> int:
        return self._size - self._at

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = max(offset + (0, self._at, self._size + self._padding)[whence], 0)
        return self._at

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer)
        if self._padding and self.unread < 0:
            # The MP3 decoder looks for a tag at the end, and takes the file for a pipe if it fails.
            view[:] = bytes(len(view))
            return len(view)
        self._file.seek(self._start + self._at)
        count = self._file.readinto(view[: max(self.unread, 0)])
        for at in self._zeroed:
            if 0 <= at - self._at < count:
                view[at - self._at] = 0
        self._at += count
        return count

    def close(self) -> None:
        self._file.close()
        super().close()


class _Decoder:
    """Decodes a span until libsndfile stops, and notes how it stopped."""

    def __init__(self, path: Path, *span: Any, **raw_format: Any) -> None:
        self._excerpt, self._raw_format = functools.partial(_Excerpt, path, *span), raw_format
        self.failed, self.unread = False, 0
        with self._excerpt() as excerpt, _Forward(excerpt, **raw_format) as file:
            self.stated: int = file.frames
            self.stream = Stream(file.samplerate, file.channels, self._decode, self.stated)
        self.order: list[int] | None = None

    def _decode(self) -> Iterator[Frames]:
        with self._excerpt() as excerpt, _Forward(excerpt, **self._raw_format) as file:
            try:
                yield from _chunks(file, self.order)
            except soundfile.LibsndfileError:
                self.failed = True
            self.unread = excerpt.unread


def _chunks(file: soundfile.SoundFile, order: list[int] | None) -> Iterator[Frames]:
    """What was decoded before an error still comes out."""
    columns, done = order or slice(None), 0
    while True:
        room = np.full((chunk_frames(file.channels), file.channels), np.nan, np.float32)
        try:
            chunk = file.read(out=room)
        except soundfile.LibsndfileError:
            # At an MP3's cut last frame, libsndfile counts none of what it has just decoded.
            filled = np.count_nonzero(~np.isnan(room[:, -1]))
            yield room[: filled if file.subtype.startswith("MPEG") else file.tell() - done, columns]
            raise
        if not len(chunk):
            return
        done += len(chunk)
        yield chunk[:, columns]


def streams(path: Path) -> Iterator[Stream]:
    """The file's streams in turn, each with its true length. Raises NotWholeError."""
    try:
        with path.open("rb") as raw, mmap.mmap(raw.fileno(), 0, access=mmap.ACCESS_READ) as content:
            yield from _streams(path, content)
    # soundfile wants the format of a file named .raw, and mmap refuses an empty one.
    except (soundfile.LibsndfileError, TypeError, ValueError):
        raise NotWholeError from None


def _streams(path: Path, content: Content) -> Iterator[Stream]:
    if len(spans := containers.wav_links(content)) > 1:
        yield from (_Decoder(path, *span).stream for span in spans)
        return
    # As bytes, since soundfile refuses a name that is not UTF-8.
    with _Forward(os.fsencode(path)) as file:
        if file.format == "OGG":
            yield from (_ogg(path, content, *span) for span in containers.ogg_links(content))
        elif file.format == "FLAC":
            yield from _flac(path, content, file)
        elif file.subtype.startswith("MPEG"):
            yield from _mpeg(path, content)
        else:
            yield _uncompressed(path, content, file)


def _as_stated(path: Path, file: soundfile.SoundFile) -> Stream:
    """The file as libsndfile sees it, where any error in decoding is fatal."""
    order = speakers.labelled_order(file)

    def decode() -> Iterator[Frames]:
        try:
            with _Forward(os.fsencode(path)) as file:
                yield from _chunks(file, order)
        except soundfile.LibsndfileError:
            raise PlugwireError(
                f"cannot read {path}: it is damaged or cut short; copy or export it again"
            ) from None

    return Stream(file.samplerate, file.channels, decode, file.frames)


def _uncompressed(path: Path, content: Content, file: soundfile.SoundFile) -> Stream:
    """Here libsndfile checks a header against the file's size, so it can only be too short."""
    samples = containers.samples(content)
    if not (samples and samples.understated):
        if file.frames == _UNKNOWN_LENGTH or (not samples and _holds_more(file, len(content))):
            raise NotWholeError
        stream = _as_stated(path, file)
        stream.damaged = bool(samples and samples.damaged)
        return stream
    if file.subtype not in _PLAIN:
        raise NotWholeError
    # Plugwire's machines are all little-endian.
    swapped = soundfile._snd.sf_command(file._file, _NEEDS_BYTE_SWAP, soundfile._ffi.NULL, 0)
    decoder = _Decoder(
        path,
        samples.start,
        samples.end,
        format="RAW",
        subtype=file.subtype,
        endian="BIG" if swapped else "LITTLE",
        samplerate=file.samplerate,
        channels=file.channels,
    )
    decoder.order = speakers.labelled_order(file)
    decoder.stream.damaged = samples.damaged
    return decoder.stream


def _holds_more(file: soundfile.SoundFile, size: int) -> bool:
    """Whether the header of a rarer format says that there is no sound, in a file full of it."""
    return not file.frames and size > 2 * SLACK


def _flac(path: Path, content: Content, file: soundfile.SoundFile) -> Iterator[Stream]:
    links = containers.flac_links(content)
    for link in links:
        span = containers.without_tags(content, *link)
        stated = _Decoder(path, *span).stated
        # With its length zeroed, libsndfile reads on to the end.
        decoder = _Decoder(path, *span, 0, _FLAC_LENGTH_BYTES)
        stream = decoder.stream
        stream.measure()
        lacks_some = stream.frames < stated < _UNKNOWN_LENGTH
        if decoder.failed and lacks_some and len(links) == 1:
            yield _as_stated(path, file)
            return
        if decoder.unread and stream.frames != stated:
            raise DamagedError
        stream.damaged = lacks_some or (decoder.failed and stream.frames != stated)
        yield stream


def _mpeg(path: Path, content: Content) -> Iterator[Stream]:
    in_wav = containers.samples(content)
    start, end = in_wav[:2] if in_wav else containers.without_tags(content, 0, len(content))
    while True:
        start, statement = containers.first_mpeg_frame(content, start)
        if not statement:
            break
        decoder = _Decoder(path, start, end)
        stream = decoder.stream
        stream.measure()
        stream.damaged = stream.frames < decoder.stated
        if decoder.unread <= SLACK:
            yield stream
            return
        if decoder.failed or not stream.frames:
            raise DamagedError
        following = containers.next_mp3(content, end - decoder.unread)
        if following is None or following >= end:
            break
        yield stream
        start = following
    # With no stated length, libsndfile guesses one from the file's size, and stops there.
    decoder = _Decoder(path, start, end, (end - start) * _MPEG_OVERSTATEMENT, statement)
    decoder.stream.measure()
    if statement and decoder.stream.frames < stream.frames + _MPEG_PADDING:
        # The stated length was right, and what follows is not sound.
        yield stream
    elif decoder.unread > SLACK:
        raise DamagedError
    else:
        yield decoder.stream


def _ogg(path: Path, content: Content, start: int, end: int) -> Stream:
    decoder = _Decoder(path, start, end)
    stream = decoder.stream
    if containers.ogg_has_speakers(content, start):
        decoder.order = speakers.FROM_VORBIS.get(stream.channels)
    stream.measure()
    if decoder.failed:
        raise DamagedError
    lacks_some = stream.frames < decoder.stated < _UNKNOWN_LENGTH
    stream.damaged = lacks_some or not containers.ogg_is_closed(content, start, end)
    return stream
