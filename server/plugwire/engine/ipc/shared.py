"""The block of memory that both processes map, and the rings in it."""

import struct
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from plugwire._core import ffi, lib
from plugwire.system import shared_memory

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
    """The descriptor of new memory for a `pw_shared`."""
    return shared_memory.create(ffi.sizeof("pw_shared"))


def map_shared(descriptor: int) -> Any:
    """A `pw_shared *` that keeps its mapping alive. Every page is in place before audio runs."""
    return ffi.from_buffer("pw_shared *", shared_memory.attach(descriptor, ffi.sizeof("pw_shared")))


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
