"""Reads OSC packets strictly, in time and memory that are linear in their size."""

import struct
from typing import NamedTuple

from plugwire.errors import PlugwireError

BUNDLE = b"#bundle\0"
BUNDLE_HEADER_BYTES = 16
DEEPEST = 8
MOST_ARGUMENTS = 64
LONGEST_STRING = 1024

Argument = float | str | None
"""Every kind of number is a float. None stands for a kind that no address takes."""

_IMMEDIATELY = 1
_SIZE = struct.Struct(">i")
_FLOAT = struct.Struct(">f")
_NUMBERS = {"f": _FLOAT, "i": _SIZE, "d": struct.Struct(">d"), "h": struct.Struct(">q")}
_CONSTANTS = {"T": 1.0, "F": 0.0, "N": None, "I": None}
_SKIPPED_BYTES = {"c": 4, "r": 4, "m": 4, "t": 8}


class Message(NamedTuple):
    """One decoded OSC message."""

    address: str
    arguments: tuple[Argument, ...]
    time_tag: int = 0
    """Of its bundle, as NTP counts. 0 is now."""


class MalformedError(PlugwireError):
    """A packet is not valid OSC."""

    def __init__(self, fault: str) -> None:
        super().__init__(f"a packet was dropped: {fault}; send OSC 1.0")


def decode(packet: bytes, depth: int = 0, time_tag: int = 0) -> list[Message]:
    """Its messages in order, however they were nested. One fault refuses them all."""
    if len(packet) % 4:
        raise MalformedError("its size is no multiple of 4")
    if packet.startswith(b"/"):
        return [_message(packet, time_tag)]
    if not packet.startswith(BUNDLE) or len(packet) < BUNDLE_HEADER_BYTES:
        raise MalformedError("it is neither a message nor a bundle")
    if depth == DEEPEST:
        raise MalformedError(f"its bundles nest over {DEEPEST} deep")
    if (own := int.from_bytes(packet[len(BUNDLE) : BUNDLE_HEADER_BYTES])) > _IMMEDIATELY:
        time_tag = max(time_tag, own)
    messages, at = [], BUNDLE_HEADER_BYTES
    while at < len(packet):
        element, at = _sized(packet, at)
        messages += decode(element, depth + 1, time_tag)
    return messages


def _message(data: bytes, time_tag: int) -> Message:
    address, at = _string(data, 0)
    if at == len(data):
        return Message(address, (), time_tag)
    if data[at:-4] == b",f\0\0":
        # What every fader sends, so it skips even the named tuple's constructor.
        return tuple.__new__(Message, (address, _FLOAT.unpack_from(data, at + 4), time_tag))
    tags, at = _string(data, at)
    if not tags.startswith(","):
        raise MalformedError("it has data but no type tags")
    if len(tags) > MOST_ARGUMENTS + 1:
        raise MalformedError(f"it has over {MOST_ARGUMENTS} arguments")
    arguments = []
    for tag in tags[1:]:
        argument, at = _argument(tag, data, at)
        arguments.append(argument)
    if at != len(data):
        raise MalformedError("its data do not match its type tags")
    return Message(address, tuple(arguments), time_tag)


def _argument(tag: str, data: bytes, at: int) -> tuple[Argument, int]:
    if number := _NUMBERS.get(tag):
        if at + number.size > len(data):
            raise MalformedError("a number is cut short")
        return float(number.unpack_from(data, at)[0]), at + number.size
    if tag in "sS":
        return _string(data, at)
    if tag in _CONSTANTS:
        return _CONSTANTS[tag], at
    if tag in _SKIPPED_BYTES:
        return None, at + _SKIPPED_BYTES[tag]
    if tag == "b":
        return None, _sized(data, at)[1]
    raise MalformedError(f"the type tag {tag!r} is unknown")


def _string(data: bytes, at: int) -> tuple[str, int]:
    end = data.find(0, at, at + LONGEST_STRING + 1)
    if end < 0:
        raise MalformedError(f"a string does not end within {LONGEST_STRING} bytes")
    return data[at:end].decode("utf-8", "replace"), (end | 3) + 1


def _sized(data: bytes, at: int) -> tuple[bytes, int]:
    """A blob or a bundle's element, and where its padding ends."""
    size: int = _SIZE.unpack_from(data, at)[0] if at < len(data) else -1
    if not 0 <= size <= len(data) - at - 4:
        raise MalformedError("a size in it does not fit")
    end = at + 4 + size
    return data[at + 4 : end], end + -size % 4
