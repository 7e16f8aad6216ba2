"""Every port that remotes come in by."""

import errno
import os
from collections.abc import Awaitable
from dataclasses import dataclass

from plugwire.errors import PlugwireError
from plugwire.remote.osc.server import OscServer
from plugwire.remote.web import WebServer
from plugwire.rig.rig import Rig

_LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Options:
    port: int = 8765
    osc_port: int = 9000
    oscquery_port: int = 9001


async def _bound(binding: Awaitable[int], port: int, flag: str) -> int:
    try:
        return await binding
    except OSError as error:
        cause = os.strerror(error.errno or errno.EINVAL).lower()
        cure = "stop what uses it, or choose" if error.errno == errno.EADDRINUSE else "choose"
        raise PlugwireError(
            f"cannot open port {port}: {cause}; {cure} another with {flag}"
        ) from None


class Remotes:
    def __init__(self, rig: Rig, options: Options) -> None:
        self.addresses: dict[str, str] = {}
        """What to print, by label."""
        self._options = options
        self._web = WebServer(rig)
        self._osc = OscServer(rig)

    async def bind(self) -> None:
        """Takes the ports. Nothing is answered until `start`."""
        options = self._options
        port = await _bound(self._web.bind(_LOOPBACK, options.port), options.port, "--port")
        self.addresses["Console"] = f"http://{_LOOPBACK}:{port}/"
        binding = self._osc.bind(_LOOPBACK, options.osc_port)
        port = await _bound(binding, options.osc_port, "--osc-port")
        self.addresses["OSC"] = f"udp://{_LOOPBACK}:{port}"

    async def start(self) -> None:
        await self._web.start()
        await self._osc.start()

    async def close(self) -> None:
        await self._osc.close()
        await self._web.close()
