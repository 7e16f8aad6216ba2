"""Keeps out pages from other sites, also those whose name has been rebound to this machine."""

import re
import socket
from collections.abc import Iterable
from urllib.parse import urlsplit

from websockets.datastructures import Headers

from plugwire.errors import PlugwireError
from plugwire.remote.announce import lan_addresses

_LOOPBACK_NAMES = ("127.0.0.1", "localhost", "::1")
_NAME = re.compile(r"[a-z0-9_][a-z0-9_.-]*")


def is_this_machine(host: str) -> bool:
    return host in _LOOPBACK_NAMES or host in lan_addresses()


class Sites:
    """Checks a request's Host and Origin headers against the names that are allowed."""

    def __init__(self, lan: bool, allowed: Iterable[str]) -> None:
        self._lan = lan
        self._allowed = {_checked(name) for name in allowed}
        self.names = {*_LOOPBACK_NAMES, *self._allowed}
        if lan:
            machine = socket.gethostname().lower()
            short = machine.partition(".")[0]
            self.names |= {machine, short, f"{short}.local"}

    def refusal(self, headers: Headers, scheme: str) -> str | None:
        host = ",".join(headers.get_all("Host")).lower()
        name = _name_in(host)
        # The addresses are read afresh, since a router may hand out a new one at any time.
        if name not in self.names and not (self._lan and name in lan_addresses()):
            return "Other sites may not use this server. If this name is yours, see --allow-host."
        # A proxy may have taken the TLS off.
        schemes = (scheme, "https") if name in self._allowed else (scheme,)
        own = [f"{each}://{host}" for each in schemes]
        if any(origin.lower() not in own for origin in headers.get_all("Origin")):
            return "Other sites may not use this server."
        return None


def _name_in(host: str) -> str:
    try:
        parts = urlsplit(f"//{host}")
        plain = parts.netloc == host and "@" not in host and parts.port != 0
    except ValueError:
        return ""
    return (parts.hostname or "").removesuffix(".") if plain else ""


def _checked(name: str) -> str:
    if not _NAME.fullmatch(name.lower()):
        raise PlugwireError(f"--allow-host takes a bare name like stage.example, not {name!r}")
    return name.lower().removesuffix(".")
