"""Packets in a TCP stream: after a length, as in OSC 1.0, or in SLIP, as in OSC 1.1."""

from collections.abc import Iterator

from pythonosc import slip

from plugwire.errors import PlugwireError

LARGEST_PACKET = 65536

_LENGTH_BYTES = 4


class FramingError(PlugwireError):
    """A TCP stream cannot be split into packets."""

    def __init__(self, fault: str) -> None:
        super().__init__(f"the connection was closed: {fault}")


class Framing:
    """Splits one TCP stream into packets. Its first byte decides between lengths and SLIP."""

    def __init__(self, is_slip: bool | None = None) -> None:
        self.is_slip = is_slip
        self._buffer = bytearray()

    def wrap(self, packet: bytes) -> bytes:
        return slip.encode(packet) if self.is_slip else len(packet).to_bytes(_LENGTH_BYTES) + packet

    def unwrap(self, data: bytes) -> Iterator[bytes]:
        if self.is_slip is None:
            # This also keeps out a web page, whose request could carry OSC in its body.
            if data[0] not in b"\0/#" + slip.END:
                raise FramingError("it is not OSC; frame packets by length or by SLIP")
            self.is_slip = data[0] != 0
        return self._slipped(data) if self.is_slip else self._counted(data)

    def _counted(self, data: bytes) -> Iterator[bytes]:
        self._buffer += data
        while len(self._buffer) >= _LENGTH_BYTES:
            size = int.from_bytes(self._buffer[:_LENGTH_BYTES])
            _check(size)
            if len(self._buffer) < (end := _LENGTH_BYTES + size):
                return
            packet = bytes(self._buffer[_LENGTH_BYTES:end])
            del self._buffer[:end]
            if packet:
                yield packet

    def _slipped(self, data: bytes) -> Iterator[bytes]:
        *ended, rest = data.split(slip.END)
        for piece in ended:
            frame, self._buffer = bytes(self._buffer) + piece, bytearray()
            frame = frame.replace(slip.ESC + slip.ESC_END, slip.END)
            if packet := frame.replace(slip.ESC + slip.ESC_ESC, slip.ESC):
                _check(len(packet))
                yield packet
        self._buffer += rest
        _check(len(self._buffer) // 2)  # Each byte may be escaped.


def _check(size: int) -> None:
    if size > LARGEST_PACKET:
        raise FramingError(f"a packet has over {LARGEST_PACKET} bytes; send smaller ones")
