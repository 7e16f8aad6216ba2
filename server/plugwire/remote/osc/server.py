"""OSC over UDP and TCP, on one port."""

import asyncio
import errno
import logging
from collections.abc import Callable

from plugwire.remote.osc.core import Core
from plugwire.remote.osc.feedback.expiry import Expiry
from plugwire.remote.osc.feedback.monitor import Heard, Surface
from plugwire.remote.osc.tcp import Tcp
from plugwire.remote.osc.udp import Udp
from plugwire.remote.osc.wire.peers import Connection, End
from plugwire.rig.rig import Rig
from plugwire.tasks import Tasks

_ROUND_SECONDS = 0.01
_FREE_PORT_ATTEMPTS = 20

_log = logging.getLogger(__name__)


class OscServer:
    """The OSC port, which connects the UDP and TCP sockets to the core.

    Call `bind`, then `start`, and at last `close`.
    """

    def __init__(self, rig: Rig, feedback_port: int | None = None) -> None:
        self.port = 0
        self.admit: Callable[[str], str | None] = lambda host: None
        """Gives None, or why that host is refused. It is asked for every packet."""
        self._outbox = rig.outbox
        self._awake = asyncio.Event()
        self._core = core = Core(rig, self, feedback_port)
        self.monitors: set[Callable[[Heard], None]] = core.monitors
        self._expiry = Expiry(core.surfaces, self.send, rig.outbox.now)
        self._udp: Udp | None = None
        self._tcp = Tcp(core, self._admitted, self._deliver)
        self._tasks = Tasks()

    async def bind(self, host: str, port: int) -> int:
        """Returns the real port, or raises OSError."""
        attempts = 1 if port else _FREE_PORT_ATTEMPTS
        while self._udp is None:
            udp = Udp(host, port, self._expiry.refused)
            try:
                await self._tcp.bind(host, udp.port)
            except OSError as error:
                udp.close()
                # A port that is free for UDP may be taken for TCP.
                if not (attempts := attempts - 1) or error.errno != errno.EADDRINUSE:
                    raise
            else:
                self._udp, self.port = udp, udp.port
        return self.port

    async def start(self) -> None:
        assert self._udp
        await self._tcp.start()
        self._tasks.start(self._udp.read(self._deliver))
        self._tasks.start(self._write())
        self._tasks.start(self._expire())

    async def close(self) -> None:
        await self._tasks.cancel()
        await self._tcp.close()
        await self._core.close()
        if self._udp:
            self._udp.close()

    def surfaces(self) -> list[Surface]:
        return self._core.surfaces.listed()

    def expel(self, admits: Callable[[str], bool]) -> None:
        """Ends the feedback and the gestures of hosts that are no longer let in."""
        for host in {surface.host for surface in self.surfaces() if not admits(surface.host)}:
            self._core.surfaces.expel(host)

    def receive(self, data: bytes, source: End) -> None:
        """Acts on one packet, whatever carried it."""
        try:
            if self._admitted(source):
                self._core.receive(data, source)
        except Exception:
            _log.exception("Could not act on an OSC packet")

    def send(self, data: bytes, destination: End) -> None:
        if isinstance(destination, Connection):
            self._tcp.send(data, destination)
        elif self._udp:
            self._udp.send(data, destination)

    def ready(self, destination: End) -> bool:
        return not isinstance(destination, Connection) or self._tcp.ready(destination)

    def wake(self) -> None:
        self._awake.set()

    def _admitted(self, source: End) -> bool:
        if (refusal := self.admit(source[0])) is None:
            return True
        self._core.monitors.tell(source, "", (), refusal)
        self._core.surfaces.expel(source[0])
        return False

    def _deliver(self, packets: list[tuple[bytes, End]]) -> None:
        with self._outbox.moment():
            for data, source in packets:
                self.receive(data, source)

    async def _write(self) -> None:
        while True:
            await self._awake.wait()
            self._awake.clear()
            if self._core.feedback.flush():
                self._awake.set()
            await asyncio.sleep(_ROUND_SECONDS)

    async def _expire(self) -> None:
        while True:
            await asyncio.sleep(1)
            self._expiry.tick()
