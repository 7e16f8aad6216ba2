"""The block of memory that both processes map, and the rings in it."""

import mmap
import os
import struct
import tempfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from plugwire._core import ffi, lib

_MESSAGE = struct.Struct("qIIiidd")


class Message(NamedTuple):
    """A pw_message. shared.h says what each kind makes of the fields."""

    time: int
    kind: int
    slot: int = 0
    target: int = 0
    length: int = 0
    value: float = 0.0
    extra: float = 0.0


def new_shared_file() -> int:
    """A descriptor with no name, so that no crash can leave it behind."""
    if hasattr(os, "memfd_create"):
        descriptor = os.memfd_create("plugwire")
    else:
        with tempfile.TemporaryFile() as file:
            descriptor = os.dup(file.fileno())
    os.ftruncate(descriptor, ffi.sizeof("pw_shared"))
    return descriptor


def map_shared(descriptor: int) -> Any:
    """A `pw_shared *` that keeps its mapping alive. Every page is in place before audio runs."""
    flags = mmap.MAP_SHARED | getattr(mmap, "MAP_POPULATE", 0)
    return ffi.from_buffer("pw_shared *", mmap.mmap(descriptor, ffi.sizeof("pw_shared"), flags))


def space(ring: Any) -> int:
    return int(lib.pw_ring_space(ffi.addressof(ring)))


def write(ring: Any, messages: Iterable[Message]) -> bool:
    """Writes all of the messages or, if they do not fit, none. A ring is, say, `.commands`."""
    packed = b"".join([_MESSAGE.pack(*message) for message in messages])
    array = ffi.from_buffer("pw_message[]", packed)
    return bool(lib.pw_ring_write(ffi.addressof(ring), array, len(array)))


def read(ring: Any) -> Iterator[Message]:
    batch = ffi.new("pw_message[512]")
    while count := lib.pw_ring_read(ffi.addressof(ring), batch, len(batch)):
        yield from map(
            Message._make, _MESSAGE.iter_unpack(ffi.buffer(batch, count * _MESSAGE.size))
        )
