"""OSC over UDP."""

import asyncio
import contextlib
import logging
import socket
import time
from collections.abc import Callable

from plugwire.remote.osc.core import Core
from plugwire.remote.osc.monitor import Heard, Surface
from plugwire.remote.osc.surfaces import Peer
from plugwire.rig.rig import Rig
from plugwire.rig.tasks import Tasks

_ROUND_SECONDS = 0.01
# How long a flood may keep the event loop from other work.
_TURN_SECONDS = 0.002
# Datagrams that were waiting together share one write to the audio thread, and so one sample.
_BURST = 8
_LARGEST_DATAGRAM = 65536
_BUFFER_BYTES = 2**21

_log = logging.getLogger(__name__)


class OscServer:
    """Call `bind`, then `start`, and at last `close`."""

    def __init__(self, rig: Rig) -> None:
        self._socket: socket.socket | None = None
        self._outbox = rig.outbox
        self._awake = asyncio.Event()
        self._core = Core(rig, self._send, self._awake.set)
        self._tasks = Tasks()
        self.port = 0
        self.admit: Callable[[str], str | None] = lambda host: None
        """Gives None, or why that host is refused. It is asked for every packet."""
        self.monitors: set[Callable[[Heard], None]] = self._core.monitors

    def surfaces(self) -> list[Surface]:
        return self._core.surfaces.listed()

    def receive(self, data: bytes, source: Peer) -> None:
        """Acts on one packet, whatever carried it."""
        try:
            if self._admitted(source):
                self._core.receive(data, source)
        except Exception:
            _log.exception("Could not act on an OSC packet")

    def _admitted(self, source: Peer) -> bool:
        if (refusal := self.admit(source[0])) is not None:
            self._core.monitors.tell(source, "", (), refusal)
        return refusal is None

    async def bind(self, host: str, port: int) -> int:
        """Returns the real port, or raises OSError."""
        udp = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
        try:
            udp.bind((host, port))
        except OSError:
            udp.close()
            raise
        udp.setblocking(False)
        with contextlib.suppress(OSError):
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
        self._socket = udp
        self.port = udp.getsockname()[1]
        return self.port

    async def start(self) -> None:
        assert self._socket
        self._tasks.start(self._read(self._socket))
        self._tasks.start(self._write())

    async def close(self) -> None:
        await self._tasks.cancel()
        await self._core.close()
        if self._socket:
            self._socket.close()

    async def _read(self, udp: socket.socket) -> None:
        """Takes many datagrams in each turn of the loop, where asyncio's transport takes one."""
        loop = asyncio.get_running_loop()
        while True:
            # Drained; or, on Windows, feedback met a closed port.
            with contextlib.suppress(BlockingIOError, ConnectionError):
                self._handle([await loop.sock_recvfrom(udp, _LARGEST_DATAGRAM)])
                until = time.monotonic() + _TURN_SECONDS
                while time.monotonic() < until:
                    burst = []
                    try:
                        for _ in range(_BURST):
                            burst.append(udp.recvfrom(_LARGEST_DATAGRAM))
                    finally:
                        self._handle(burst)
            await asyncio.sleep(0)

    def _handle(self, datagrams: list[tuple[bytes, Peer]]) -> None:
        with self._outbox.moment():
            for data, source in datagrams:
                self.receive(data, source[:2])

    async def _write(self) -> None:
        while True:
            await self._awake.wait()
            self._awake.clear()
            if self._core.feedback.flush():
                self._awake.set()
            await asyncio.sleep(_ROUND_SECONDS)

    def _send(self, data: bytes, destination: Peer) -> None:
        assert self._socket
        # A surface that is gone or out of reach must not disturb the others.
        with contextlib.suppress(OSError):
            self._socket.sendto(data, destination)
