"""Every port that remotes come in by."""

import errno
import os
from collections.abc import Awaitable
from dataclasses import dataclass

from plugwire.errors import PlugwireError
from plugwire.remote import access, announce
from plugwire.remote.midi.choice import Choice
from plugwire.remote.midi.inputs import MidiInputs
from plugwire.remote.osc.server import OscServer
from plugwire.remote.oscquery.server import OscQueryServer
from plugwire.remote.rpc.surfaces import Overview
from plugwire.remote.web import WebServer
from plugwire.rig.rig import Rig
from plugwire.rig.tasks import Tasks

_LOOPBACK = "127.0.0.1"
_EVERY_INTERFACE = "0.0.0.0"


@dataclass(frozen=True)
class Options:
    port: int = 8765
    osc_port: int = 9000
    oscquery_port: int = 9001
    midi: tuple[Choice, ...] = ()
    lan: bool = False
    osc_feedback_port: int | None = None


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
        self._osc = OscServer(rig, options.osc_feedback_port)
        self._midi = MidiInputs(rig, options.midi)
        self._overview = Overview(rig, self._web.feeds, self._osc, self._midi)
        self._osc.admit = access.refusal
        self._oscquery = OscQueryServer(rig, self._osc)
        self._events = rig.events
        self._lan = announce.lan_addresses() if options.lan else []
        self._ports: dict[str, int] = {}
        """By mDNS service type."""
        self._tasks = Tasks()

    async def bind(self) -> None:
        """Takes the ports. Nothing is answered until `start`."""
        options = self._options
        await self._midi.check()
        host = _EVERY_INTERFACE if options.lan else _LOOPBACK
        web = await _bound(self._web.bind(host, options.port), options.port, "--port")
        osc = await _bound(self._osc.bind(host, options.osc_port), options.osc_port, "--osc-port")
        binding = self._oscquery.bind(host, options.oscquery_port)
        query = await _bound(binding, options.oscquery_port, "--oscquery-port")
        self._oscquery.name = announce.server_name(web)
        self._ports = {
            "_http._tcp": web,
            "_osc._udp": osc,
            "_osc._tcp": osc,
            "_oscjson._tcp": query,
        }
        self.addresses["Console"] = f"http://{_LOOPBACK}:{web}/"
        self.addresses["OSC"] = f"udp://{_LOOPBACK}:{osc}"
        self.addresses["OSCQuery"] = f"http://{_LOOPBACK}:{query}/"
        if self._lan:
            self.addresses["LAN"] = " ".join(f"http://{address}:{web}/" for address in self._lan)

    async def start(self) -> None:
        await self._midi.start()
        if ports := self._midi.ports():
            names = (p.name if p.connected else f"{p.name} (not connected yet)" for p in ports)
            self.addresses["MIDI"] = ", ".join(names)
        await self._web.start()
        await self._osc.start()
        await self._oscquery.start()
        if self._options.lan:
            name = self._oscquery.name
            self._tasks.start(announce.announce(name, self._ports, self._lan, self._events))

    async def close(self) -> None:
        await self._tasks.cancel()
        await self._oscquery.close()
        self._overview.close()
        await self._midi.close()
        await self._osc.close()
        await self._web.close()
