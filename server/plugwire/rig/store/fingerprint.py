"""Tells whether a file still holds what this process left in it."""

import os
import zlib
from dataclasses import dataclass

from plugwire.system.files import read_at

HEADER_BYTES = 100
"""SQLite's, in which every commit counts itself."""
_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Stamp:
    """The marks of a file's version that are quick to read.

    They also differ after a `touch`, a `chmod` or a rename.
    """

    header: bytes
    size: int
    inode: tuple[int, int]
    times: tuple[int, int]

    @property
    def commits(self) -> int:
        return int.from_bytes(self.header[24:28])

    @property
    def write_ahead(self) -> bool:
        return self.header[18:19] == b"\2"


def stamp(descriptor: int) -> Stamp:
    status = os.fstat(descriptor)
    header = read_at(descriptor, HEADER_BYTES, 0)
    times = status.st_mtime_ns, status.st_ctime_ns
    return Stamp(header, status.st_size, (status.st_dev, status.st_ino), times)


def checksum(descriptor: int) -> int:
    """The CRC of all that follows the header."""
    total, offset = 0, HEADER_BYTES
    while chunk := read_at(descriptor, _CHUNK_BYTES, offset):
        total, offset = zlib.crc32(chunk, total), offset + len(chunk)
    return total


def image_checksum(image: bytes) -> int:
    return zlib.crc32(memoryview(image)[HEADER_BYTES:])
