"""Which machines may use OSC and OSCQuery, which have no login."""

import hashlib
import json
import logging
import time
from collections.abc import Callable, Iterable
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network

from plugwire.errors import PlugwireError
from plugwire.remote.access import private

MOST_DEVICES = 256
MOST_REFUSED = 64
# A stranger keeps its place this long, so a flood of forged addresses cannot fill the log.
_REFUSED_SECONDS = 60
_FILE = "devices.json"
_APPROVED = "approved"

_log = logging.getLogger(__name__)


class Devices:
    def __init__(self, networks: Iterable[str], warn: Callable[[str], None]) -> None:
        self._networks = [_network(text) for text in networks]
        self._warn = warn
        self._always = lru_cache(maxsize=1024)(self._is_named)
        self._pairing = ""
        self._known: dict[str, str] = {}
        """Each host's ground: approved, or a digest of the token that it paired with."""
        self._refused: dict[str, float] = {}

    def refresh(self, token: str) -> None:
        """Takes in what other servers wrote. Pairings with another token count no longer."""
        self._pairing = hashlib.sha256(token.encode()).hexdigest()
        self._known = self._valid(self._known)
        self._known = self._valid(_read())

    def admits(self, host: str) -> bool:
        return host in self._known or self._always(host)

    def refusal(self, host: str) -> str | None:
        """Why a request or a packet from that IP address is refused, if it is."""
        if self.admits(host):
            return None
        refusal = (
            f"{host} may not use OSC or OSCQuery; open the LAN address on it, "
            f"press Allow in the console's Surfaces tab, or start with --osc-allow {host}"
        )
        if self._is_news(host):
            _log.warning("%s", refusal)
            self._warn(refusal)
        return refusal

    def pair(self, host: str) -> None:
        if not self.admits(host):
            try:
                self._set(host, self._pairing)
            except PlugwireError as error:
                self._warn(f"{host} is not paired for OSC: {error}")

    def allow(self, host: str, allowed: bool) -> None:
        try:
            IPv4Address(host)
        except ValueError:
            raise PlugwireError(f"{host!r} is not an address like 192.168.1.20") from None
        if not allowed and self._always(host):
            raise PlugwireError(f"{host} is this machine or in --osc-allow, so it stays allowed")
        self._set(host, _APPROVED if allowed else None)

    def listed(self) -> list[dict[str, str]]:
        status = {host: "refused" for host in sorted(self._refused) if not self.admits(host)}
        for host, ground in self._known.items():
            status[host] = _APPROVED if ground == _APPROVED else "paired"
        return [{"host": host, "status": each} for host, each in status.items()]

    def _is_named(self, host: str) -> bool:
        address = IPv4Address(host)
        return address.is_loopback or any(address in network for network in self._networks)

    def _is_news(self, host: str) -> bool:
        now, refused = time.monotonic(), self._refused
        news = refused.pop(host, None) is None
        if len(refused) >= MOST_REFUSED:
            quietest = next(iter(refused))
            if now - refused[quietest] < _REFUSED_SECONDS:
                return False
            del refused[quietest]
        refused[host] = now
        return news

    def _valid(self, known: dict[str, str]) -> dict[str, str]:
        return {host: why for host, why in known.items() if why in (_APPROVED, self._pairing)}

    def _set(self, host: str, ground: str | None) -> None:
        known = self._valid(_read())
        known.pop(host, None)
        if ground:
            if len(known) >= MOST_DEVICES:
                raise PlugwireError(f"{MOST_DEVICES} devices are allowed already; revoke one")
            known[host] = ground
        private.write(_FILE, json.dumps(known, indent=2))
        self._known = known
        self._refused.pop(host, None)


def _read() -> dict[str, str]:
    """A damaged file allows nobody."""
    try:
        known = json.loads(private.read(_FILE) or "{}")
    except (ValueError, RecursionError):
        return {}
    return known if isinstance(known, dict) else {}


def _network(text: str) -> IPv4Network:
    try:
        return IPv4Network(text, strict=False)
    except ValueError:
        raise PlugwireError(
            f"--osc-allow takes an IPv4 address or a network like 192.168.1.0/24, not {text!r}"
        ) from None
