"""OSC over UDP."""

import socket

from plugwire.rig.rig import Rig


class OscServer:
    """Call `bind`, then `start`, and at last `close`."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._socket: socket.socket | None = None

    async def bind(self, host: str, port: int) -> int:
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind((host, port))
        return int(self._socket.getsockname()[1])

    async def start(self) -> None:
        pass

    async def close(self) -> None:
        if self._socket:
            self._socket.close()
