"""OSC over UDP."""

import asyncio
import contextlib
import socket
import time
from collections.abc import Callable

from plugwire.remote.osc.wire.peers import End, Peer
from plugwire.system import sockets

# How long a flood may keep the event loop from other work.
_TURN_SECONDS = 0.002
# Datagrams that were waiting together share one write to the audio thread, and so one sample.
_BURST = 8
_LARGEST_DATAGRAM = 65536
_BUFFER_BYTES = 2**21
_SEND_ATTEMPTS = 3


class Udp:
    """The OSC server's UDP socket. Making it raises OSError if it cannot have that port."""

    def __init__(self, host: str, port: int, refused: Callable[[Peer], None]) -> None:
        self._socket = udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._refused = refused
        try:
            udp.bind((host, port))
        except OSError:
            udp.close()
            raise
        udp.setblocking(False)
        with contextlib.suppress(OSError):
            sockets.queue_refusals(udp)
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER_BYTES)
        self.port: int = udp.getsockname()[1]

    def close(self) -> None:
        self._socket.close()

    async def read(self, deliver: Callable[[list[tuple[bytes, End]]], None]) -> None:
        """Takes many datagrams in each turn of the loop, where asyncio's transport takes one."""
        loop, udp = asyncio.get_running_loop(), self._socket
        while True:
            try:
                deliver([await loop.sock_recvfrom(udp, _LARGEST_DATAGRAM)])
                until = time.monotonic() + _TURN_SECONDS
                while time.monotonic() < until:
                    burst = []
                    try:
                        for _ in range(_BURST):
                            burst.append(udp.recvfrom(_LARGEST_DATAGRAM))
                    finally:
                        deliver(burst)
            except BlockingIOError:
                pass
            except OSError:
                sockets.take_refusals(self._socket, self._refused)
            await asyncio.sleep(0)

    def send(self, data: bytes, destination: Peer) -> None:
        """An error may be about an earlier datagram, and must not cost another surface this one."""
        for _ in range(_SEND_ATTEMPTS):
            try:
                self._socket.sendto(data, destination)
            except OSError:
                sockets.take_refusals(self._socket, self._refused)
            else:
                return
