"""Tells the local network of the server's ports, by mDNS."""

import asyncio
import logging
import socket
from ipaddress import IPv4Address
from typing import TYPE_CHECKING

import ifaddr

if TYPE_CHECKING:
    from plugwire.rig.model.events import Events

_RECHECK_SECONDS = 1

_log = logging.getLogger(__name__)


def lan_addresses() -> list[str]:
    """This machine's, for IPv4. Those that no router handed out come last."""
    ips = (ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips if ip.is_IPv4)
    found = (address for address in map(IPv4Address, ips) if not address.is_loopback)
    return [str(address) for address in sorted(found, key=lambda each: each.is_link_local)]


async def addresses_changed(known: list[str]) -> list[str]:
    """Waits until this machine joins a network, leaves one or is given another address."""
    while set(found := lan_addresses()) == set(known):
        await asyncio.sleep(_RECHECK_SECONDS)
    return found


def server_name(console_port: int) -> str:
    """The port tells a machine's servers apart. An mDNS name holds 63 bytes and no dot."""
    machine = socket.gethostname().partition(".")[0].encode()[:32].decode(errors="ignore")
    return f"Plugwire on {machine}:{console_port}"


def host_name(ports: dict[str, int], addresses: list[str]) -> str:
    """One of its own, so that withdrawing it takes nothing from another responder."""
    return "-".join(["plugwire", *addresses[0].split("."), str(min(ports.values()))]) + ".local"


async def announce(
    name: str, ports: dict[str, int], addresses: list[str], events: "Events"
) -> None:
    """`ports` is by service type. They are withdrawn when this is cancelled."""
    try:
        await _announce(name, ports, addresses)
    except Exception as error:
        _log.exception("Could not announce by mDNS")
        cause = str(error) or type(error).__name__
        events.notice("warning", f"cannot announce by mDNS: {cause}; type the address into apps")


async def _announce(name: str, ports: dict[str, int], addresses: list[str]) -> None:
    from zeroconf.asyncio import AsyncServiceInfo, AsyncZeroconf

    services = [
        AsyncServiceInfo(
            f"{kind}.local.",
            f"{name}.{kind}.local.",
            port,
            properties={"txtvers": "1"},
            server=f"{host_name(ports, addresses)}.",
            parsed_addresses=addresses,
        )
        for kind, port in ports.items()
    ]
    async with AsyncZeroconf(addresses) as responder:
        claims = (responder.async_register_service(s, allow_name_change=True) for s in services)
        await asyncio.gather(*await asyncio.gather(*claims))
        await asyncio.Future()
