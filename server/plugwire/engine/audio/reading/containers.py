"""Finds where the sound lies among a file's bytes, which libsndfile takes on a header's word."""

import itertools
import mmap
import re
from typing import Literal, NamedTuple

Content = bytes | mmap.mmap

SLACK = 4096
"""So many bytes after the sound may be padding, or a tag of an unknown kind."""

# Programs that write to a pipe give a length of 0, or one near 2 or 4 GB.
_LEAST_PLACEHOLDER = 0x7E000000
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")
_MPEG_FRAME = re.compile(rb"\xff[\xe2-\xe7\xf2-\xf7\xfa-\xff][\x00-\xef]")
_ID3 = re.compile(rb"ID3[\x02-\x04]\x00")
_FLAC_START = re.compile(rb"fLaC[\x00\x80]\x00\x00\x22")
_FIRST_OGG_PAGE = re.compile(rb"OggS\x00\x02\x00{8}")
_LAST_OGG_PAGE = 4


class Samples(NamedTuple):
    """The range of a file's bytes that holds its sound."""

    start: int
    end: int
    understated: bool
    """They go on past the end that the header gives."""
    damaged: bool
    """The header has a real length, not a placeholder, and the file does not bear it out."""


def _number(content: Content, at: int, size: int, order: Literal["little", "big"]) -> int:
    return int.from_bytes(content[at : at + size], order)


def without_tags(content: Content, start: int, end: int) -> tuple[int, int]:
    """The span between leading ID3v2 tags and trailing ID3v1, APE and Lyrics3 tags."""
    while content[start : start + 3] == b"ID3":
        size = content[start + 6 : start + 10]
        start += 10 + sum(byte << 7 * place for place, byte in enumerate(reversed(size)))
    while end - start > 128:
        if content[end - 128 : end - 125] == b"TAG":
            end -= 128
        elif content[end - 32 : end - 24] == b"APETAGEX":
            has_header = content[end - 9] >> 7
            end -= max(_number(content, end - 20, 4, "little"), 32) + 32 * has_header
        elif re.fullmatch(rb"\d{6}LYRICS200", content[end - 15 : end]):
            end -= 15 + int(content[end - 15 : end - 9])
        else:
            break
    return start, max(start, end)


def samples(content: Content) -> Samples | None:
    """Where the samples of a WAV, RF64 or AIFF file are. None for any other file."""
    kind = content[:4]
    if kind not in (b"RIFF", b"RIFX", b"RF64", b"FORM"):
        return None
    order: Literal["little", "big"] = "little" if kind in (b"RIFF", b"RF64") else "big"
    at, total = 12, _number(content, 4, 4, order)
    while (name := content[at : at + 4]) not in (b"data", b"SSND"):
        if not _CHUNK_NAME.fullmatch(name):
            return None
        size = _number(content, at + 4, 4, order)
        at += 8 + size + size % 2
    start, size = at + 8, _number(content, at + 4, 4, order)
    if content[12:16] == b"ds64":
        total, size = _number(content, 20, 8, order), _number(content, 28, 8, order)
    end = start + size
    if name == b"SSND":
        start += 8 + _number(content, start, 4, order)
    if end > len(content):
        return Samples(start, len(content), False, size < _LEAST_PLACEHOLDER)
    last = without_tags(content, 0, len(content))[1]
    is_empty = end <= start
    # A writer that gave the whole file's length also knew that of the samples.
    finished = total + 8 == len(content) and not is_empty
    following = [at for at in (end, end + size % 2) if _is_chunk(content, at, order)]
    if finished or following or last - end <= (0 if is_empty else SLACK):
        return Samples(start, end, False, False)
    return Samples(start, last, True, not is_empty and size < _LEAST_PLACEHOLDER)


def _is_chunk(content: Content, at: int, order: Literal["little", "big"]) -> bool:
    name, size = content[at : at + 4], _number(content, at + 4, 4, order)
    fits = at + 8 + size <= len(content)
    return name in (b"ID3\3", b"ID3\4", b"LIST") or (fits and bool(_CHUNK_NAME.fullmatch(name)))


def first_mpeg_frame(content: Content, start: int) -> tuple[int, range]:
    """Where it is, and which of its bytes, if any, announce that it states the stream's length."""
    if found := _MPEG_FRAME.search(content, start):
        start = found.start()
    mark = re.search(b"Xing|Info", content[start : start + 48])
    return start, range(*mark.span()) if mark else range(0)


def next_mp3(content: Content, at: int) -> int | None:
    """Where the frames of another MP3 file start, if one was joined on near `at`."""
    if tag := _ID3.search(content, at, at + SLACK):
        return without_tags(content, tag.start(), len(content))[0]
    frames = (frame.start() for frame in _MPEG_FRAME.finditer(content, at, at + SLACK))
    return next((start for start in frames if first_mpeg_frame(content, start)[1]), None)


def _spans(starts: list[int], end: int) -> list[tuple[int, int]]:
    return list(itertools.pairwise([*(starts or [0]), end]))


def wav_links(content: Content) -> list[tuple[int, int]]:
    """The spans of WAV files that were joined end to end."""
    starts, at = [], 0
    while content[at : at + 4] == b"RIFF" and content[at + 8 : at + 12] == b"WAVE":
        starts.append(at)
        at += 8 + _number(content, at + 4, 4, "little")
    return _spans(starts, len(content))


def flac_links(content: Content) -> list[tuple[int, int]]:
    """The spans of FLAC files that were joined end to end."""
    return _spans([found.start() for found in _FLAC_START.finditer(content)], len(content))


def ogg_links(content: Content) -> list[tuple[int, int]]:
    """The spans of a chained Ogg file, each of which is an Ogg file by itself."""
    starts, page_end = [], -1
    for page in _FIRST_OGG_PAGE.finditer(content):
        # Streams that play together, such as a picture and its sound, start on adjacent pages.
        if page.start() != page_end:
            starts.append(page.start())
        page_end = _ogg_page_end(content, page.start())
    return _spans(starts, len(content))


def ogg_is_closed(content: Content, start: int, end: int) -> bool:
    page = content.rfind(b"OggS\0", start, end)
    flags = _number(content, page + 5, 1, "big")
    return bool(flags & _LAST_OGG_PAGE) and _ogg_page_end(content, page) <= end


def ogg_has_speakers(content: Content, start: int) -> bool:
    """Whether the channels are in Vorbis's order. Opus can also hold unrelated ones."""
    head = content[start + 28 : start + 47]
    return not head.startswith(b"OpusHead") or head[18:] == b"\1"


def _ogg_page_end(content: Content, page: int) -> int:
    body = page + 27 + _number(content, page + 26, 1, "big")
    return body + sum(content[page + 27 : body])
