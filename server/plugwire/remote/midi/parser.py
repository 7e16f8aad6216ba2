"""Parses MIDI 1.0 bytes into channel messages. It does no I/O, and accepts any bytes."""

from enum import IntEnum
from typing import NamedTuple

_STATUS, _SYSTEM, _REAL_TIME = 0x80, 0xF0, 0xF8


class Kind(IntEnum):
    """The type of a MIDI channel message."""

    NOTE_OFF = 0x80
    NOTE_ON = 0x90
    KEY_PRESSURE = 0xA0
    CONTROLLER = 0xB0
    PROGRAM = 0xC0
    PRESSURE = 0xD0
    BEND = 0xE0

    @property
    def data_bytes(self) -> int:
        return 1 if self in (Kind.PROGRAM, Kind.PRESSURE) else 2


class Message(NamedTuple):
    """One MIDI channel message."""

    kind: Kind
    channel: int
    number: int
    """The pitch or the controller, or else 0."""
    value: int
    """14 bits for a bend, and 7 for the others."""


class Parser:
    """Parses one port's byte stream.

    A message may come in pieces. System messages are skipped, with their data.
    """

    def __init__(self) -> None:
        self._running: tuple[Kind, int] | None = None
        self._data: list[int] = []

    def feed(self, data: bytes) -> list[Message]:
        messages = []
        for byte in data:
            if byte >= _REAL_TIME:
                continue  # These may fall inside any other message.
            if byte >= _STATUS:
                self._running = (Kind(byte & 0xF0), byte & 0x0F) if byte < _SYSTEM else None
                self._data.clear()
            elif self._running:
                kind, channel = self._running
                self._data.append(byte)
                if len(self._data) == kind.data_bytes:
                    messages.append(_message(kind, channel, self._data))
                    self._data.clear()
        return messages


def _message(kind: Kind, channel: int, data: list[int]) -> Message:
    if kind is Kind.BEND:
        return Message(kind, channel, 0, data[0] | data[1] << 7)
    return Message(kind, channel, data[0] if len(data) == 2 else 0, data[-1])
