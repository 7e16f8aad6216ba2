"""Opens and closes every port that remotes come in by."""

import asyncio
import errno
import gc
import os
import sys
from collections.abc import Awaitable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from plugwire.errors import PlugwireError
from plugwire.remote import announce
from plugwire.remote.access import tls
from plugwire.remote.access.devices import Devices
from plugwire.remote.access.keys import Keys
from plugwire.remote.access.sites import Sites
from plugwire.remote.midi.inputs import MidiInputs
from plugwire.remote.midi.port_spec import PortSpec
from plugwire.remote.osc.server import OscServer
from plugwire.remote.oscquery.server import OscQueryServer
from plugwire.remote.rpc.surfaces import Overview
from plugwire.remote.web import WebServer
from plugwire.rig.rig import Rig
from plugwire.tasks import Tasks

_SWITCH_SECONDS = 0.0005
_LOOPBACK = "127.0.0.1"
_EVERY_INTERFACE = "0.0.0.0"
_RECHECK_SECONDS = 0.5


@dataclass(frozen=True)
class Options:
    """The ports, MIDI inputs and access rules to serve with."""

    port: int = 8765
    osc_port: int = 9000
    oscquery_port: int = 9001
    midi: tuple[PortSpec, ...] = ()
    lan: bool = False
    osc_feedback_port: int | None = None
    osc_allow: tuple[str, ...] = ()
    allow_hosts: tuple[str, ...] = ()
    tls_cert: Path | None = None
    tls_key: Path | None = None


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
    """All of a rig's servers and MIDI inputs. Call `bind`, then `start`, and at last `close`."""

    def __init__(self, rig: Rig, options: Options) -> None:
        self.addresses: dict[str, str] = {}
        """What to print, by label."""
        self._options = options
        self._devices = Devices(options.osc_allow, partial(rig.events.notice, "warning"))
        self._sites = Sites(options.lan, options.allow_hosts)
        # A proxy brings strangers to loopback, so naming one calls for the token too.
        self._keys = Keys(options.lan or bool(options.allow_hosts), self._devices)
        secure = tls.context(options.tls_cert, options.tls_key)
        self._web = WebServer(rig, self._keys, self._sites, secure)
        self._osc = OscServer(rig, options.osc_feedback_port)
        self._midi = MidiInputs(rig, options.midi)
        self._overview = Overview(rig, self._web.feeds, self._osc, self._midi, self._devices)
        self._osc.admit = self._devices.refusal
        self._oscquery = OscQueryServer(rig, self._osc, self._devices, self._sites)
        self._events = rig.events
        self._lan = announce.lan_addresses() if options.lan else []
        self._ports: dict[str, int] = {}
        """By mDNS service type."""
        self._tasks = Tasks()

    async def bind(self) -> None:
        """Takes the ports. Nothing is answered until `start`."""
        # Or each full collection would walk every module, and stall the remotes for 40 ms.
        gc.freeze()
        # How long an edit may wait for the GIL while the rig file is written.
        sys.setswitchinterval(_SWITCH_SECONDS)
        options = self._options
        await self._midi.check()
        host = _EVERY_INTERFACE if options.lan else _LOOPBACK
        web = await _bound(self._web.bind(host, options.port), options.port, "--port")
        osc = await _bound(self._osc.bind(host, options.osc_port), options.osc_port, "--osc-port")
        binding = self._oscquery.bind(host, options.oscquery_port)
        query = await _bound(binding, options.oscquery_port, "--oscquery-port")
        self._oscquery.name = announce.server_name(web)
        self._ports = {
            f"_{self._web.scheme}._tcp": web,
            "_osc._udp": osc,
            "_osc._tcp": osc,
            "_oscjson._tcp": query,
        }
        token = self._keys.tokens.get("full")
        login = f"?token={token}" if token else ""
        self.addresses["Console"] = self._console(_LOOPBACK) + login
        self.addresses["OSC"] = f"udp://{_LOOPBACK}:{osc}"
        self.addresses["OSCQuery"] = f"http://{_LOOPBACK}:{query}/"
        if self._lan:
            # A certificate is for a name, so that comes first.
            hosts = [*(options.allow_hosts if options.tls_cert else ()), *self._lan]
            self.addresses["LAN"] = " ".join(self._console(each) + login for each in hosts)

    def _console(self, host: str) -> str:
        scheme = self._web.scheme
        return f"{scheme}://{host}:{self._ports[f'_{scheme}._tcp']}/"

    async def start(self) -> None:
        await self._midi.start()
        if ports := self._midi.ports():
            names = (p.name if p.connected else f"{p.name} (not connected yet)" for p in ports)
            self.addresses["MIDI"] = ", ".join(names)
        await self._web.start()
        await self._osc.start()
        await self._oscquery.start()
        if self._keys.tokens:
            self._tasks.start(self._expel_the_revoked())
        if self._options.lan:
            self._tasks.start(self._follow_the_network())

    async def _follow_the_network(self) -> None:
        """A box on stage may be up before its router, and nobody is there to start it again."""
        name, ports, lan, announcing = self._oscquery.name, self._ports, self._lan, Tasks()
        try:
            while True:
                if lan:
                    self._sites.names.add(announce.host_name(ports, lan))
                    announcing.start(announce.announce(name, ports, lan, self._events))
                else:
                    waiting = "this machine is on no network; waiting for one"
                    self._events.problem("network", "warning", waiting)
                lan = await announce.addresses_changed(lan)
                await announcing.cancel()
                if lan:
                    self._events.solved("network")
                    urls = " ".join(map(self._console, lan))
                    hint = "`plugwire token` prints its token"
                    self._events.notice("info", f"the console is now at {urls} ({hint})")
        finally:
            await announcing.cancel()

    async def _expel_the_revoked(self) -> None:
        while True:
            await asyncio.sleep(_RECHECK_SECONDS)
            await self._keys.refresh()
            self._web.expel()
            self._oscquery.expel()
            self._osc.expel(self._devices.admits)

    async def close(self) -> None:
        await self._tasks.cancel()
        await self._oscquery.close()
        self._overview.close()
        await self._midi.close()
        await self._osc.close()
        await self._web.close()
        await self._devices.close()
