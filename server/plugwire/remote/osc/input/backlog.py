"""Queues OSC packets that must wait while a plug-in answers a question."""

from collections import deque
from typing import NamedTuple

from plugwire.remote.osc.wire.decoder import Message
from plugwire.remote.osc.wire.peers import End

MOST_BYTES = 256 * 1024


class Packet(NamedTuple):
    """A packet that waits its turn."""

    source: End
    messages: list[Message]
    size: int


def _note(message: Message) -> object:
    """A later note makes up only for one of the same pitch and channel."""
    return message.arguments[::2] if len(message.arguments) > 1 else None


class Backlog:
    """One host's waiting packets, in order and in bounded memory."""

    def __init__(self) -> None:
        self._packets: deque[Packet] = deque()
        self._size = 0

    def __bool__(self) -> bool:
        return bool(self._packets)

    def add(self, packet: Packet) -> bool:
        """False if a packet had to go that no later one makes up for."""
        self._packets.append(packet)
        self._size += packet.size
        if self._size <= MOST_BYTES:
            return True
        self._merge()
        merged = len(self._packets)
        # Leaves room enough that merging stays rare.
        while self._size > MOST_BYTES // 2:
            self._pop()
        return len(self._packets) == merged

    def take(self, messages: int) -> list[Packet]:
        """The oldest, until they hold that many messages."""
        taken = []
        while self._packets and messages > 0:
            taken.append(packet := self._pop())
            messages -= len(packet.messages)
        return taken

    def _pop(self) -> Packet:
        packet = self._packets.popleft()
        self._size -= packet.size
        return packet

    def _merge(self) -> None:
        """Keeps the last of the packets that go to the same addresses."""
        last: dict[object, Packet] = {}
        for packet in reversed(self._packets):
            addresses = tuple((m.address, len(m.arguments), _note(m)) for m in packet.messages)
            last.setdefault((packet.source, addresses), packet)
        self._packets = deque(reversed(last.values()))
        self._size = sum(packet.size for packet in self._packets)
