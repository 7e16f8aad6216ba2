"""OSC over TCP."""

import asyncio
import contextlib
import socket
from asyncio import StreamReader, StreamWriter
from collections.abc import Callable

from plugwire.remote.osc.core import Core
from plugwire.remote.osc.wire.framing import Framing, FramingError
from plugwire.remote.osc.wire.peers import Connection, End
from plugwire.system import sockets
from plugwire.tasks import Tasks

MOST_CONNECTIONS = 128

# Small enough that a flood leaves the event loop to others between reads.
_READ_BYTES = 4096
_UNSENT_BYTES = 64 * 1024
_DIAL_SECONDS = 5


class Tcp:
    """The OSC server's TCP connections: those that it accepts and those that it dials."""

    def __init__(
        self,
        core: Core,
        admitted: Callable[[End], bool],
        deliver: Callable[[list[tuple[bytes, End]]], None],
    ) -> None:
        self._core, self._admitted, self._deliver = core, admitted, deliver
        self._server: asyncio.Server | None = None
        self._open: dict[Connection, tuple[StreamWriter, Framing]] = {}
        self._dialling: set[Connection] = set()
        self._silent: dict[Connection, None] = {}
        """Those that called and have yet to send a packet, oldest first."""
        self._tasks = Tasks()

    async def bind(self, host: str, port: int) -> None:
        listener = socket.create_server((host, port))
        self._server = await asyncio.start_server(self._accept, sock=listener, start_serving=False)

    async def start(self) -> None:
        assert self._server
        await self._server.start_serving()

    async def close(self) -> None:
        if self._server:
            self._server.close()
        for writer, _ in self._open.values():
            writer.transport.abort()
        await self._tasks.cancel()

    def ready(self, connection: Connection) -> bool:
        """Whether it has room for feedback. If it is a port that listens, it is called first."""
        if link := self._open.get(connection):
            return link[0].transport.get_write_buffer_size() < _UNSENT_BYTES
        if connection not in self._dialling:
            self._dialling.add(connection)
            self._tasks.start(self._dial(connection))
        return False

    def send(self, packet: bytes, connection: Connection) -> None:
        if connection in self._open and self.ready(connection):
            writer, framing = self._open[connection]
            if not writer.is_closing():
                writer.write(framing.wrap(packet))

    def _accept(self, reader: StreamReader, writer: StreamWriter) -> None:
        if peer := writer.get_extra_info("peername"):
            connection = Connection(*peer)
            if self._admitted(connection) and self._has_room(connection):
                self._adopt(connection, reader, writer, Framing())
                self._silent[connection] = None
                return
        writer.transport.abort()

    def _has_room(self, connection: Connection) -> bool:
        if self._silent and len(self._open) + len(self._dialling) >= MOST_CONNECTIONS:
            del self._silent[oldest := next(iter(self._silent))]
            self._open[oldest][0].transport.abort()
            return True
        if not (room := len(self._open) + len(self._dialling) < MOST_CONNECTIONS):
            reason = f"{MOST_CONNECTIONS} connections are open; close some"
            self._core.monitors.tell(connection, "", (), reason)
        return room

    async def _dial(self, connection: Connection) -> None:
        subscriber = self._core.surfaces.at(connection)
        asker = subscriber and subscriber.source
        link = self._open.get(asker) if isinstance(asker, Connection) else None
        try:
            if not self._has_room(connection):
                raise ConnectionRefusedError
            async with asyncio.timeout(_DIAL_SECONDS):
                streams = await asyncio.open_connection(connection.host, connection.port)
        except OSError:
            self._core.surfaces.disconnected(connection, passing=True)
            if asker:
                reason = f"TCP port {connection.port} takes no connection; listen there first"
                self._core.feedback.refuse(asker, reason, "/subscribe")
        else:
            self._adopt(connection, *streams, Framing(bool(link and link[1].is_slip)))
        finally:
            self._dialling.discard(connection)

    def _adopt(
        self, connection: Connection, reader: StreamReader, writer: StreamWriter, framing: Framing
    ) -> None:
        tcp = writer.get_extra_info("socket")
        with contextlib.suppress(OSError):
            tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            sockets.keep_alive(tcp)
        self._open[connection] = (writer, framing)
        self._tasks.start(self._read(connection, reader))

    async def _read(self, connection: Connection, reader: StreamReader) -> None:
        writer, framing = self._open[connection]
        count = 0
        try:
            while (data := await reader.read(_READ_BYTES)) and self._admitted(connection):
                packets: list[tuple[bytes, End]] = []
                try:
                    packets.extend((packet, connection) for packet in framing.unwrap(data))
                finally:
                    if count := count + len(packets):
                        self._silent.pop(connection, None)
                    self._deliver(packets)
                await asyncio.sleep(0)
        except FramingError as error:
            self._core.feedback.refuse(connection, str(error))
        except OSError:
            pass
        finally:
            del self._open[connection]
            self._silent.pop(connection, None)
            self._core.surfaces.disconnected(connection, passing=count <= 1)
            # Closing would wait for a peer that may never read.
            writer.transport.abort()
